"""Guided racing: short races among candidates that a model of all trials so far has screened."""

from aad import Task, tuner
from aad.tuning import Proposals

from .rounds import GuidedRacing

__all__ = ["guided"]


@tuner("guided", settings=["confidence", "testType", "sampleInstances"])
def guided(task: Task) -> Proposals:
    """Racing whose new candidates are screened by a model, which also makes the final choice.

    It spends 16% of the budget on candidates that are spread evenly over the space, and the last 10 to 16% on at most
    six finalists. In between it works in rounds, each with new candidates.

    With up to 600 runs, a round is a block of 8 to 24 candidates, all new but the best so far, each run once on the
    same instance and seed. No single candidate is then well known, but many share each parameter's value, so their
    noise evens out. With more runs there are about twelve short races, in which a candidate may drop out after two
    instances.

    After each round it fits a model, a Gaussian process, to the trials of at most 350 configurations. Instances differ
    in how hard they are, so the model learns only from differences between configurations on the same instance and
    seed, scaled by how widely costs vary there. Where those differences are mostly luck, as on a formula that a solver
    may satisfy by chance, they count for less. It allows for an effect of each parameter, for interactions between
    parameters, and for small differences between near neighbours that follow no pattern.

    The next newcomers come from some hundreds of variations of the elites. Each is the best of those under one random
    draw from the model, which is Thompson sampling. The draws stray 1.5 times as far as the model would have them, and
    with few runs twice as far, or the search would settle on the first good region. The model also makes the final
    choice. A starting configuration is one candidate among the others, since favouring its neighbourhood brought no
    gain on real solvers. The settings are `testType`, `confidence` and `sampleInstances`, as in irace.
    """
    return GuidedRacing(task).run()
