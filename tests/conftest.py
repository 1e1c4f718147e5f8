import contextlib
import gc
import os

import pytest
from hypothesis import HealthCheck, Phase, settings
from support import SMALL_SPACE, browser_path, write
from warm_start import CAN_FORK, warm_servers

import aad

gc.set_threshold(50_000)  # Compiling makes many objects and little garbage.

# The workers of pytest keep all cores busy. Each stays on one, so that aad starts no further processes for the others.
CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
if CORES and (worker := os.environ.get("PYTEST_XDIST_WORKER")):
    os.sched_setaffinity(0, {CORES[int(worker.removeprefix("gw")) % len(CORES)]})

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
# Shrinking a failing example can take minutes, so `make quick` shows the example as it was drawn.
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.explicit, Phase.generate])
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _warm_starts():
    with warm_servers() if CAN_FORK else contextlib.nullcontext():
        yield


@pytest.fixture(scope="session")
def hfsp():
    return aad.load_problem("hfsp_vs")


@pytest.fixture
def own_registry(request):
    """Afterwards, forget the components and slots that the test itself has registered."""
    from aad.registry.components import REGISTRY
    from aad.registry.slots import forget_slots

    before, module = list(REGISTRY), request.module.__name__
    yield
    REGISTRY[:] = [each for each in REGISTRY if each in before or each.function.__module__ != module]
    forget_slots([module])


@pytest.fixture
def small_space(tmp_path):
    return write(tmp_path / "space.json", SMALL_SPACE)


@pytest.fixture
def open_page():
    """Open a file in headless Chromium. An error or a request for anything else fails the test."""
    from playwright.sync_api import sync_playwright

    trouble = []
    with (
        sync_playwright() as playwright,
        contextlib.closing(playwright.chromium.launch(executable_path=browser_path())) as browser,
    ):

        def visit(path, width=1300, within=None, height=900):
            allowed = ((within or path).as_uri(), "data:")
            page = browser.new_page(viewport={"width": width, "height": height})
            page.on("pageerror", trouble.append)
            page.on("dialog", trouble.append)
            page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
            page.on("request", lambda asked: asked.url.startswith(allowed) or trouble.append(asked.url))
            page.goto(path.as_uri())
            return page

        yield visit
    assert trouble == []
