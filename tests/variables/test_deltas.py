"""A problem's deltas stand in for the decoder, and are held to it."""

import re
from typing import NamedTuple

import numpy as np
import pytest
from support import ROOT, refusal, write

import aad

pytestmark = pytest.mark.slow


class Sack(NamedTuple):
    worth: np.ndarray
    room: int
    decodes: np.ndarray
    slip: float = 0.0  # By how much the delta errs, once the decoder has run `honest` times.
    honest: int = 0


class Counted(aad.Problem):
    name = "counted"
    objectives = maximise = ("worth",)
    variables = {"taken": aad.BitVector(lambda sack: len(sack.worth))}


@aad.component("decoder", problem="counted")
def total(instance, taken, objectives, violation):
    instance.decodes[0] += 1
    objectives[0] = 0
    for item in range(len(taken)):
        objectives[0] += instance.worth[item] * taken[item]
    violation[0] = max(0, taken.sum() - instance.room)


@aad.component("taken_assignment_delta", problem="counted")
def one_item(instance, taken, position, value, change, violation):
    more, over = value - taken[position], taken.sum() - instance.room
    change[0] = more * instance.worth[position] + instance.slip * (instance.decodes[0] >= instance.honest)
    violation[0] = max(0, over + more) - max(0, over)


def sack(**fields):
    return Sack(np.random.default_rng(0).random(200), 20, np.zeros(1), **fields)


def test_deltas_spare_most_decodes_and_lead_to_the_optimum():
    instance = sack()
    result = aad.solve(Counted, instance, evaluations=1_000_000)
    assert result.evaluations == 1_000_000 and instance.decodes[0] < 30_000
    assert result.front[0, 0] == pytest.approx(np.sort(instance.worth)[-20:].sum(), rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 if before == last else ", "", r"'two_legs' gives a change in length of -\d+ for start=0, stop=5 on 5 "),
        ("change[0] = 0 if before == y", "return 0 if before == y", "'three_legs' .* must assign to `change`"),
    ],
)
def test_a_wrong_delta_is_refused_before_the_search_with_the_edit_that_shows_it(tmp_path, old, new, message):
    plugin = write(tmp_path / "mine.py", (ROOT / "examples/tsp_deltas.py").read_text().replace(old, new))
    cities = write(tmp_path / "a.tsp", "EUC_2D NODE_COORD_SECTION 1 0 0 2 9 70 3 50 20 4 80 80 5 30 45")
    assert re.search(message, refusal("solve", ROOT / "examples/tsp.py", cities, "--plugin", plugin))


def test_a_delta_that_goes_wrong_only_late_stops_the_search():
    with pytest.raises(aad.InputError, match=r"a change that a delta gave was not the decoder's.*one_item"):
        aad.solve(Counted, sack(slip=0.5, honest=3000), evaluations=1_000_000)


def test_a_delta_for_an_edit_that_no_move_makes_is_refused():
    with pytest.raises(aad.InputError, match="VARIABLE_EDIT_delta, where EDIT is one of reversal"):
        aad.component("taken_flip_delta", problem="counted")(one_item)
