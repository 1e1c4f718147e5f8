"""I/F-Race, the published method."""

from aad import Task, tuner
from aad.tuning import Proposals

from ..racing.settings import DOMAINS, settings_of
from .iterations import IteratedRacing

__all__ = ["ifrace"]


@tuner("ifrace", settings=DOMAINS)
def ifrace(task: Task) -> Proposals:
    """Elitist iterated racing.

    It takes irace's settings under their names, with the same defaults: `nbIterations`, `minNbSurvival`,
    `nbConfigurations`, `nbExperimentsPerIteration`, `mu`, `firstTest`, `eachTest`, `blockSize`, `testType`,
    `confidence`, `elitist`, `elitistNewInstances`, `elitistLimit`, `softRestart`, `softRestartThreshold`,
    `sampleInstances` and `postselection`. `testType` is `F-test`, `t-test`, `t-test-holm` or `t-test-bonferroni`, also
    spelt `friedman`, `t.none`, `t.holm` and `t.bonferroni`.

    It follows irace 4: the first candidates are spread evenly by a Sobol sequence, and budget that is left over goes to
    a last race among the best. It differs in three things. Ordinals are sampled as in irace 3.5, where a new candidate
    can reach the last level. A configuration that is drawn twice runs once. And where irace would refuse a budget as
    too small, it first tries fewer iterations and survivors; `fitBudget=0`, the default for scenarios, turns that off.

    Source: after Lopez-Ibanez et al. (2016).
    """
    return IteratedRacing(task, settings_of(task)).run()
