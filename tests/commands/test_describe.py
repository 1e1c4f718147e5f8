"""`aad describe` tells what a configuration runs, and only that."""

import re

import numpy as np
import pytest
from support import aad_command, write

import aad
from aad.introspection.docstrings import read_docstring
from aad.registry.choices import configuration_of
from aad.registry.descriptions import describe
from aad.registry.plugins import catalog_of
from aad.report.description import as_text

ODD = r'''
import aad

@aad.component("framework", uses=["initializer", "move"], rate=aad.Real(0, 1, meaning="50% of a_b"))
def my_search(search, rate):
    r"""Costs $5 & <script>alert(1)</script> \input{secret} [link](x) π ≤ Δ.

    References
    ----------
    A report, no. #7.
    """
'''


@pytest.mark.parametrize("problem", ["hfsp_vs", "pfsp"])
def test_every_built_in_algorithm_is_described_whole(problem):
    catalog, rng = catalog_of(aad.load_problem(problem)), np.random.default_rng(0)
    for entry in catalog.components:
        assert entry.docstring.meaning and all(domain.meaning for domain in entry.parameters.values()), entry
        assert entry.docstring.pseudocode or entry.slot_name != "framework"
    for _ in range(100):
        configuration = catalog.space.sample(rng)
        description = describe(catalog, configuration)
        chosen = [entry.name for entry, _ in catalog.chosen(configuration)]
        assert sorted(each["name"] for each in description["components"]) == sorted(chosen)
        active = [entry.name for entry, _ in catalog.chosen(configuration) if not entry.neutral]
        assert all(f"`{name}`" in " ".join(description["sentences"]) for name in active)
        assert not re.search(r"[{}]|by *$|from *$", "\n".join(description["pseudocode"]), re.MULTILINE)


def test_the_papers_algorithm_has_its_values_and_sources_and_takes_its_moves_in_turn(hfsp):
    catalog = catalog_of(hfsp)
    text = " ".join(as_text(describe(catalog, configuration_of(catalog, "paper"))).split())
    for words in (
        "each of 245 evenly",
        "for 21 generations",
        "by rows (split) and PBX (order)",
        "Syswerda (1991)",
        "probability` = 0.7",
    ):
        assert words in text
    assert "in this order, `insert`, `swap`, `change`, `insert_change` and" in text and "nudge" not in text


@pytest.mark.parametrize(
    "rest", ["Parameters\n----------\norder\n    An order.", "Args:\n    order: an order.", ":param order: an order"]
)
def test_the_source_is_found_after_any_section_and_arguments_are_left_out(rest):
    read = read_docstring(f"Rotate.\n\n{rest}\n\nSource: A report\n(2020).")
    assert (read.meaning, read.source) == ("Rotate.", "A report (2020)")


def test_steps_that_do_nothing_are_left_out_and_options_are_named():
    catalog = catalog_of(aad.load_problem("hfsp_vs", options={"sublots": "equal"}))
    none, some = (
        as_text(describe(catalog, configuration_of(catalog, {"framework": "annealing", "annealing.opening": share})))
        for share in (0, 0.25)
    )
    assert "spend" not in none and "spend 0.25 of the budget" in some and "`sublots` = equal" in " ".join(some.split())


def test_a_part_of_a_components_own_is_not_confused_with_the_slots():
    catalog = catalog_of(aad.load_problem("pfsp"))
    given = {"framework": "trajectory", "acceptance": "threshold", "improver": "nested_trajectory"}
    configuration = configuration_of(catalog, given | {"nested_trajectory.acceptance": "late_acceptance"})
    outer, *others = "\n".join(describe(catalog, configuration)["pseudocode"]).split("\n\n")
    assert "if it passes late_acceptance" in next(each for each in others if each.startswith("nested_trajectory:"))
    assert "threshold" in outer and "late_acceptance" not in outer


def test_moves_that_are_drawn_show_their_chances(hfsp):
    catalog = catalog_of(hfsp)
    configuration = configuration_of(catalog, {"framework": "moead", "move.swap": 16})
    assert "drawn from `swap` (80%), `insert` (5%)" in " ".join(describe(catalog, configuration)["sentences"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("format", "expected"),
    [
        (
            "text",
            [r"Costs $5 & <script>alert(1)</script> \input{secret}", "`rate` = 0.5: 50% of a_b", "the move: insert"],
        ),
        ("markdown", [r"\$5 \& \<script\>", r"\\input{secret} \[link\](x)", "**`my_search`**", r"no. \#7."]),
        (
            "latex",
            [
                r"\$5 \& \textless{}script",
                r"\textbackslash{}input\{secret\}",
                r"50\% of a\_b",
                r"$\pi$ $\leq$ $\Delta$",
            ],
        ),
    ],
)
def test_a_users_words_stay_words_in_every_format(tmp_path, format, expected):
    words = [
        "--plugin",
        write(tmp_path / "odd.py", ODD),
        "--config",
        write(tmp_path / "c.json", {"framework": "my_search"}),
    ]
    printed = aad_command("describe", "pfsp", *words, "--format", format).stdout
    assert [each for each in expected if each not in printed] == []
