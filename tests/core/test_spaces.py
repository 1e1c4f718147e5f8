import json

import ConfigSpace as cs
import numpy as np
import pytest
from support import aad_command, write

import aad
from aad.registry.choices import configuration_of
from aad.registry.plugins import catalog_of
from aad.space.formats.from_configspace import from_configspace
from aad.space.proposals import from_proposal


def test_the_papers_space_has_its_eight_parameters():
    sizes = {p.name: len(getattr(p.domain, "values", ())) for p in aad.derive_space("hfsp_vs", "paper").tuned}
    assert len(sizes) == 8
    assert [sizes[name] for name in ("initializer", "decoder", "aggregation", "order_crossover")] == [18, 4, 4, 7]


@pytest.mark.parametrize("name", ["full", "paper"])
def test_a_derived_space_and_its_configspace_twin_allow_the_same(name):
    space, left_out = aad.derive_space("hfsp_vs", name), []
    twin, rng = space.to_configspace(0, left_out), np.random.default_rng(0)
    assert left_out == []
    for theirs in twin.sample_configuration(100):
        assert from_proposal(space, dict(theirs)).keys() == dict(theirs).keys()
        cs.Configuration(twin, values=space.sample(rng)).check_valid_configuration()


def test_only_the_chosen_frameworks_parameters_and_slots_are_active():
    chosen = aad.derive_space("hfsp_vs").complete({"framework": "nsga2", "mdabc.limit": 5})
    assert "nsga2.population" in chosen and not {"mdabc.limit", "aggregation", "improver"} & chosen.keys()


def test_every_kind_of_configspace_rule_is_understood():
    twin = cs.ConfigurationSpace({"kind": ["a", "b", "c"], "x": (0.0, 1.0), "y": (0.1, 1.0), "fixed": 3}, seed=0)
    twin.add(cs.OrdinalHyperparameter("level", ["low", "mid", "high"]), *(cs.Integer(name, (1, 9)) for name in "pqrs"))
    twin.add(
        cs.InCondition(twin["level"], twin["kind"], ["a", "b"]),
        cs.GreaterThanCondition(twin["p"], twin["level"], "low"),
        cs.NotEqualsCondition(twin["q"], twin["level"], "mid"),
        cs.OrConjunction(
            cs.LessThanCondition(twin["r"], twin["x"], 0.3), cs.EqualsCondition(twin["r"], twin["kind"], "c")
        ),
        cs.ForbiddenAndConjunction(
            cs.ForbiddenEqualsClause(twin["kind"], "b"), cs.ForbiddenInClause(twin["s"], [1, 2])
        ),
        cs.ForbiddenGreaterThanRelation(twin["x"], twin["y"]),
    )
    space, rng = from_configspace(twin), np.random.default_rng(0)
    for theirs in twin.sample_configuration(300):
        assert space.complete(dict(theirs)) == dict(theirs)
        cs.Configuration(twin, values=space.sample(rng)).check_valid_configuration()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", b'{"framework": "mdabc", "mdabc.limit": [5, 9], "decoder": ["SP_FA", "LP_FA"]}'),
        (
            "a.json",
            '{"Framework": "MDABC", "mdabc.limit": {"low": 5, "high": 9.0}, "decoder": ["lp_fa", "SP_FA"],}'.encode(
                "utf-16"
            ),
        ),
        (
            "a.yaml",
            "\ufeff# ö\r\nframework: mdabc\r\nmdabc.limit: [5, 9]\r\ndecoder:\r\n\t- SP_FA\r\n\t- LP_FA\r\n".encode(),
        ),
    ],
)
def test_a_space_file_narrows_and_drops_what_cannot_be_active(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    lines = aad.derive_space("hfsp_vs", tmp_path / name).describe()
    assert (lines["mdabc.limit"], lines["decoder"]) == ("integer 5 to 9", "SP_FA, LP_FA")
    assert "nsga2.population" not in lines


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("decodr: SP_FA", "did you mean 'decoder'"),
        ("decoder: [SP_FB]", "decoder: unknown value 'SP_FB'"),
        ("mdabc.limit: [0, 9]", "outside 1 to 100"),
        ("mdabc.limit: [9, 5]", "above the upper"),
        ("framework: [mdabc, nsga2]\nmove.*: 0", "at least one move"),
        ("a: &x [1]\nb: *x", "aliases"),
        ("decoder: [SP_FA", "line 1"),
        ("decoder: SP_FA\ndecoder: LP_FA", "twice"),
        ("", "empty"),
    ],
)
def test_a_bad_space_file_is_refused_with_its_name(tmp_path, text, message):
    with pytest.raises(aad.InputError, match=f"space.yaml: .*{message}"):
        aad.derive_space("hfsp_vs", write(tmp_path / "space.yaml", text))


@pytest.mark.parametrize("value", [0, 2.5, "many", None, True, [3], float("nan")])
def test_a_bad_value_in_a_configuration_is_refused_with_its_name(hfsp, tmp_path, value):
    with pytest.raises(aad.InputError, match=r"best\.json: mdabc\.limit: "):
        configuration_of(catalog_of(hfsp), write(tmp_path / "best.json", json.dumps({"mdabc.limit": value})))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["json", "yaml"])
def test_an_exported_space_opens_in_configspace(tmp_path, kind):
    aad_command("space", "pfsp", "--out", tmp_path / f"space.{kind}")
    twin = getattr(cs.ConfigurationSpace, f"from_{kind}")(tmp_path / f"space.{kind}")
    assert set(twin) == set(aad.derive_space("pfsp").parameters)
