"""`aad assess`, and what `aad tune` says of a plugin's components."""

import numpy as np
import pytest
from support import ROOT, aad_command, read_json, refusal, stored_trials, write

import aad
from aad.analysis.statistics import crossed_half_width
from aad.registry.choices import configuration_of
from aad.registry.components import REGISTRY
from aad.registry.plugins import catalog_of
from aad.studies.plugged_in import space_without_plugins, starts_with_plugins

PROBLEM = ROOT / "tests/own_order.py"
SPACE = {"framework": "pareto_local_search"}
HELPFUL = """
import aad

@aad.component("order_initializer", problem="mine")
def by_due_date(instance, order):
    aad.sort_by(order, instance.due)
"""
HARMFUL = HELPFUL.replace("instance.due)", "-instance.due)")
COPY = HELPFUL.replace("instance, order", "order, rng").replace("sort_by(order, instance.due)", "shuffle(order, rng)")


def words(tmp_path, source, **space):
    files = ["--plugin", write(tmp_path / "p.py", source), "--space", write(tmp_path / "s.json", SPACE | space)]
    return [PROBLEM, *files, "--evals", 30, "--budget", 90, "--test-count", 8, "--out", tmp_path / "run"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "space", "verdict"),
    [(HELPFUL, {}, "helps"), (COPY, {}, "undecided"), (HARMFUL, {"initializer": "by_due_date"}, "harms")],
)
def test_the_verdict_follows_the_interval_of_the_gain(tmp_path, source, space, verdict):
    printed = aad_command("assess", *words(tmp_path, source, **space), "--repeats", 4).stdout
    found = read_json(tmp_path / "run/verdict.json")
    low, high = found["interval"]
    assert found["verdict"] == verdict and (low > 0, high < 0) == (verdict == "helps", verdict == "harms")
    assert found["sentence"] in printed and found["effect"] == pytest.approx(found["cost_without"] - found["cost_with"])
    assert ("allows only the plugin's initializer" in printed) == bool(space)
    winners = {
        side: [read_json(path) for path in tmp_path.glob(f"run/{side}-*/best.json")] for side in ("with", "without")
    }
    uses = {side: sum(each["initializer"] == "by_due_date" for each in own) for side, own in winners.items()}
    assert found["chosen"] == {"order_initializer 'by_due_date'": uses["with"]} and uses["without"] == 0
    assert len({seed for (seed,) in stored_trials(tmp_path / "run", "seed")}) == 4 * 8 * 2


@pytest.mark.slow
def test_an_assessment_resumes_and_is_reported_again_from_its_store(tmp_path):
    aad_command("assess", *words(tmp_path, HELPFUL), "--repeats", 2)
    first = read_json(path := tmp_path / "run/verdict.json")
    for again in (["assess", "--resume", "--out"], ["report"]):
        path.unlink()
        aad_command(*again, tmp_path / "run")
        assert read_json(path) == first


@pytest.mark.slow
def test_a_plain_tuning_says_how_each_component_fared(tmp_path):
    printed = aad_command("tune", *words(tmp_path, HELPFUL)).stdout
    assert "Your order_initializer 'by_due_date' is in best.json; it is in " in printed


@pytest.mark.slow
def test_an_assessment_with_nothing_to_compare_is_refused(tmp_path):
    assert "--plugin FILE" in refusal("assess", PROBLEM, cwd=tmp_path)
    assert "adds no component" in refusal("assess", *words(tmp_path, "import aad"))
    assert "leaves out all" in refusal("assess", *words(tmp_path, HELPFUL, initializer="RI"))


def test_every_component_gets_a_start_that_uses_it_and_none_is_in_the_space_without():
    catalog_of(aad.load_problem("hfsp_vs"))  # Built-in components register only once, so they must be in `before`.
    before = list(REGISTRY)
    try:
        aad.component("priority", "extra")(lambda work: work)
        aad.component("order_crossover", "extra")(lambda first, second, child: None)
        aad.component("order_initializer", "extra")(lambda order: None)
        aad.component("move", "extra")(lambda order: None)
        catalog = catalog_of(aad.load_problem("hfsp_vs"))
    finally:
        REGISTRY[:] = before
    default, extras = (
        configuration_of(catalog, "default"),
        {each for each in catalog.components if each.name == "extra"},
    )
    starts = starts_with_plugins(catalog, catalog.space, default)
    assert {each for start in starts for each, _ in catalog.chosen(start)} > extras and len(extras) == 4
    assert catalog.space.complete({**default, "initializer": "unsplit_extra"}) in starts
    assert not extras & {*catalog.reachable(space_without_plugins(catalog, catalog.space, {}))}


@pytest.mark.parametrize(("by_repeat", "by_instance"), [(0, 0), (3, 0), (0, 3), (1, 1)])
def test_the_interval_misses_the_truth_at_most_about_once_in_twenty(by_repeat, by_instance):
    rng = np.random.default_rng(0)
    shapes = (by_repeat, (5, 1)), (by_instance, (1, 12)), (1, (5, 12))
    tables = (sum(scale * rng.normal(size=shape) for scale, shape in shapes) for _ in range(1000))
    assert 0 < np.mean([abs(table.mean()) > crossed_half_width(table) for table in tables]) < 0.07
