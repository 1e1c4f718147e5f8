"""Results in the problem's own units: the best value of each objective, and the gap to the best known."""

from collections.abc import Mapping, Sequence

import numpy as np

from aad.analysis.run_data import RunData
from aad.report.content import Table
from aad.tuning.store import StoredTrial

GAP = "gap to best known (%)"


def measures(data: RunData) -> list[str]:
    """Return the headings of the columns. A scenario or a function has no objective but its cost."""
    names = data.facts["objectives"]
    headings = names if len(names) == 1 and names[0] != "cost" else [f"best {name}" for name in names]
    return [*headings, *[GAP] * ("best_known" in data.facts)]


def measured(data: RunData, trials: Sequence[StoredTrial]) -> list[float]:
    """Return the means for those columns. A mean is NaN if a run has no result, as the others would flatter it."""
    if not trials:
        return [np.nan] * len(measures(data))
    values = np.array([data.best_values(trial) for trial in trials])
    means = values.mean(axis=0).tolist() if data.facts["objectives"] else []
    if "best_known" not in data.facts:
        return means
    objective, listed = data.facts["best_known"]["objective"], data.facts["best_known"]["values"]
    known = np.array([listed.get(data.instance_name(trial), 0) for trial in trials])
    sign = data.signs[objective] if data.facts["objectives"] else data.sign
    gaps = 100 * sign * (values[:, objective] - known)[known != 0] / np.abs(known[known != 0])
    return [*means, float(gaps.mean()) + 0.0 if len(gaps) else np.nan]


def instances_table(data: RunData, contenders: Mapping[str, int], phase: str) -> Table:
    """A row for each test instance, and for each measure a column for each contender."""
    header = [f"{measure}: {label}" for measure in (*measures(data), data.measure) for label in contenders]
    ids, rows = contenders.values(), []
    costs = data.sign * np.array([data.test_costs(id, phase) for id in ids])
    for index, name in enumerate(data.facts["instances"]["test"]):
        values = np.array([measured(data, data.tests_on(id, index, phase)) for id in ids])
        rows.append([name, *values.T.ravel().tolist(), *costs[:, index].tolist()])
    means = np.array([measured(data, data.tests_of(id, phase)) for id in ids])
    return Table(["instance", *header], [*rows, ["mean", *means.T.ravel().tolist(), *costs.mean(axis=1).tolist()]])
