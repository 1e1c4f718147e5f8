"""Reading a stored run from Python."""

from pathlib import Path
from typing import NamedTuple

from aad.analysis.run_data import RunData
from aad.space.space import Configuration
from aad.tuning.store import FILE_NAME, Store


class TrialRecord(NamedTuple):
    """One stored trial.

    Attributes
    ----------
    phase
        ``tune``, ``confirm`` or ``ablate`` on training instances, and ``test`` or ``long`` on test instances.
    number
        Its place in the budget, from 1, or None if it is outside.
    configuration, instance, seed
        What ran. The instance is given by its name, and a category that is an object by its text.
    cost, seconds, failure
        How it ended. A maximised function's result has its own sign. A failed trial is infinitely bad, and has a cause.
    """

    phase: str
    number: int | None
    configuration: Configuration
    instance: str
    seed: int
    cost: float
    seconds: float
    failure: str | None


def read_trials(folder: str | Path) -> list[TrialRecord]:
    """Return the trials of the run in a folder, finished or not; those of the budget come first, in their order."""
    path = Path(folder)
    with Store.read(path.parent if path.name == FILE_NAME else path) as store:
        data = RunData(store)
    counted = {trial[:4] for trial in data.counted}
    return [
        TrialRecord(
            each.phase,
            each.number,
            dict(data.configurations[each.configuration]),
            data.instance_name(each),
            each.seed,
            data.sign * each.cost,
            each.seconds,
            each.failure,
        )
        for each in (*data.counted, *(trial for trial in data.trials if trial[:4] not in counted))
    ]
