"""Designing in steps, for budgets that are small beside the space: the presets, then the parts, then the numbers."""

from aad import Task, tuner
from aad.tuning import Proposals

from .steps import Design

__all__ = ["stepwise"]


@tuner("stepwise")
def stepwise(task: Task) -> Proposals:
    """Race the presets, then variants of the best with one part exchanged, and then tune the winner's numbers.

    A problem's space has a hundred parameters or more, and nearly all random configurations are far worse than a
    classic algorithm. With some hundred trials, it pays to stay near those that work. This tuner goes through four
    steps.

    1. With 12% of the budget, it races the starts and the problem's presets, until two are left. Without presets,
       random configurations take their place.
    2. With up to 28%, it races those and all their variants in which one part or category is exchanged, or one part
       that was off is switched on. While a variant wins, and less than 45% has gone to this step, the variants of that
       get up to 14% more.
    3. The winner's numbers and weights are tuned as `thompson` does it, at full length, if 40 trials are left for that.
    4. The last 6% go to a race between the winner before and after.

    A race tests from the third instance on, by Friedman's test at 1%. A budget of 3000 or more is split into rounds of
    about 2000, each of which repeats the steps 2 to 4. The tuner needs at least 12 trials, and has no settings. It
    changes the framework only by a preset, and misses parts that are good only together.
    """
    if not task.space.tuned:
        return [task.space.sample(task.rng)]
    return (yield from Design(task).run())
