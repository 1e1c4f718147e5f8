"""Tuning by Thompson sampling from an additive model, for designs from nothing in thousands of short runs."""

from aad import Task, tuner
from aad.tuning import Proposals

from .generations import Search

__all__ = ["thompson"]


@tuner("thompson", settings=["halvings"])
def thompson(task: Task) -> Proposals:
    """Learn the effect of each parameter from ranked runs, and try what is best under effects that are plausible.

    This tuner fits a Bayesian regression with one effect for each category of a parameter, and a smooth curve through
    five points for each number. It learns from *generations* of eight candidates, which run once on the same instance
    and seed, and are ranked. Each candidate is the best configuration under one plausible draw of the effects, which is
    Thompson sampling. The model slowly forgets, so it holds where the search now is. It sees no interactions. It saves
    runs in three ways.

    - **Short runs.** For a problem, runs have a quarter of their length for the first 30% of the budget, and half of it
      afterwards. The setting `halvings` (1) says how often the later runs are halved; with 0, no run is shortened. A
      short run counts as a whole trial, so in `aad compare` this tuner uses less target time than the others.
    - **Telling instances.** An instance is drawn more often if it is small, and if the costs of good candidates have
      differed much on it.
    - **Branches.** A framework with many parameters is poor until they are tuned, so the model alone would settle on a
      simple one. If there is no start, and most parameters depend on one choice, all its values get the first 6% of the
      budget. The best four are then tuned until 30%, those with more parameters for longer. Their best configurations
      meet, and the winner's branch gets the rest.

    In the end, the model's best configuration runs eight times at full length, beside the latest generation's leader
    and the starts. It rests on all runs, so it yields only if it fails or loses every time. A start also makes the
    model favour its values. The tuner needs at least 48 trials, and 8 more for each start. It keeps at most 32 workers
    busy.

    Source: after Thompson (1933).
    """
    if not task.space.tuned:
        return [task.space.sample(task.rng)]
    return (yield from Search(task).run())
