"""Tuning by the natural gradient, for many parameters, noisy costs and thousands of runs."""

from aad import Task, tuner
from aad.tuning import Proposals

from .generations import Climb

__all__ = ["gradient"]


@tuner("gradient", settings=["confidence", "testType", "sampleInstances"])
def gradient(task: Task) -> Proposals:
    """Run every configuration once, and move all parameters a little towards those that did well.

    Races spend most of their trials on telling a few candidates apart. When dozens of parameters each matter a little,
    and runs are noisy, it pays more to learn about all of them from every trial. This tuner keeps a *belief*: a normal
    distribution for each number or ordinal, and a chance for each category. Each generation draws eight configurations
    from it, and runs them once, on one instance and seed. The belief then takes a small step towards those that ranked
    well, along the natural gradient, as natural evolution strategies do. A parameter learns only from the trials in
    which it was active.

    A generation counts for more where its costs differ more. Steps are smaller for a larger budget, and shrink towards
    the end. Categories are held back from settling for the first 70% of the budget, so that each component's own
    parameters can learn before it is judged. The last twentieth of the budget goes to a race among the belief's latest
    likeliest configurations and the starts. The starts also run in the first generation, and the belief begins at the
    first of them. Forbidden draws count as the worst, and cost nothing. The settings are those of `guided`, and serve
    that race.

    It needs at least 40 trials, and in a small space without noise it may end early. It keeps at most eight workers
    busy. It can also settle on a component that is good at any setting, and miss one that is better only at its best.
    Below a few thousand trials, `guided` is the better choice.

    Source: after Wierstra et al. (2014).
    """
    return Climb(task).run()
