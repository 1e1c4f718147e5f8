"""The verdict of a tuning run: what best.json is, how it fared in each test, and what to try next."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aad.analysis.ranks import LEAST_TO_TELL
from aad.analysis.run_data import RunData
from aad.feedback import duration
from aad.tuning.store import LONG_STRETCH


class _Duel(NamedTuple):
    sentence: str
    is_lost: bool = False


class Findings(NamedTuple):
    """Sentences on what best.json is, on its tests and on users' components, and what to try next."""

    standing: Sequence[str | None]
    tests: Sequence[str | None] = ()
    components: Sequence[str] = ()
    advice: str | None = None


def keeps_default(data: RunData) -> bool:
    return bool(data.facts.get("falls_back")) and data.elite_ids[:1] == [data.facts["baselines"]["default"]]


def kind_of_tests(data: RunData) -> str:
    if (
        len(set(data.facts["identity"]["test instances"].values())) < len(data.facts["instances"]["test"])
        and not data.facts["unseen"]
    ):
        return "new sets of seeds on the instances used in tuning"
    return (
        "test instances that tuning never saw" if data.facts["unseen"] else "test instances, some also used in tuning"
    )


def _ties(count: int) -> str:
    return f" (and equal on {count})" if count else ""


def _duel(data: RunData, side: tuple[str, int], label: str, phase: str, brief: bool) -> _Duel:
    from aad.analysis.statistics import contrast, with_failures_as_worst

    name, id = side
    own, rival = data.test_costs(id, phase), data.test_costs(data.facts["baselines"][label], phase)
    kind = kind_of_tests(data) if phase == "test" or not data.facts["unseen"] else "test instances"
    if not np.isfinite(own).all():
        return _Duel(f"{name} failed on {np.isinf(own).sum()} of {len(own)} {kind}.", True)
    rival = with_failures_as_worst(np.array([own, rival]))[1]
    test = contrast({name: own, f"'{label}'": rival}, by_ranks=True)
    outcome = ("beats" if test.better == name else "loses to") if test.significant else "cannot be told from"
    few = f" No test can tell on fewer than {LEAST_TO_TELL} instances." if len(own) < LEAST_TO_TELL else ""
    wins, ties = f"it is better on {(own < rival).sum()} of {len(own)}", _ties((own == rival).sum())
    means = f"a mean {data.measure} of {data.sign * own.mean():.4g} against {data.sign * rival.mean():.4g}"
    evidence = f"{wins}{ties} (p" if brief else f"{wins} {kind}{ties}, with {means} (Wilcoxon p"
    return _Duel(f"{name} {outcome} '{label}': {evidence} = {test.p:.2g}).{test.dispute}{few}", outcome == "loses to")


def _standing(data: RunData, brief: bool) -> str | None:
    """Say why best.json is what it is, for a problem."""
    if "problem" not in data.facts["identity"]:
        return None
    if not data.facts.get("falls_back"):
        why = "its space excludes the default" if data.facts.get("start") else "it searched from scratch"
        return f"best.json is the tuner's winner. The run could not fall back on the default, as {why}."
    if (check := data.facts.get("confirmation")) is None:
        return "best.json is the default: the tuner itself found nothing better."
    evidence = (
        f": it was better in {check['wins']} of {check['pairs']} new runs on training instances"
        f"{_ties(check['ties'])}, with a mean cost of "
        f"{check['means'][0]:.4g} against {check['means'][1]:.4g} (Wilcoxon p = {check['p']:.2g})."
    )
    evidence += " Mean and ranks disagree." if check["disputed"] else ""
    if check["earned"]:
        where = " in new runs on the training instances." if brief else evidence
        return f"best.json is the tuner's winner, which proved better than the default{where}"
    ending = f" in new runs on the training instances (p = {check['p']:.2g})."
    ending += " It is in designed.json." if "design" in data.facts else ""
    return f"best.json is the default, as the tuner's best has not earned its place{ending if brief else evidence}"


def length_flag(data: RunData, stretch: int = 1) -> str:
    evaluations, factor = data.facts["identity"]["evals"], data.facts["identity"]["time factor"]
    return f"--evals {evaluations * stretch}" if evaluations else f"--time-factor {factor * stretch:g}"


def _length(data: RunData) -> str:
    if data.facts["identity"].get("across lengths"):
        ends = f"{length_flag(data)} to {length_flag(data, LONG_STRETCH)}"
        return f"The tuning was for runs from {ends}, and the tests above are at the shortest."
    if data.elites[0].get("framework") == "single_pass":
        return "A run decodes once."
    if evaluations := data.facts["identity"]["evals"]:
        return f"The tuning was for runs of {evaluations:,} evaluations."
    seconds = [trial.seconds for trial in data.tests_of(data.elite_ids[0])]
    span = " to ".join(dict.fromkeys(map(duration, (min(seconds), max(seconds)))))
    return f"The tuning was for runs of {length_flag(data)}, which is {span} on the test instances."


def _infeasibility(data: RunData) -> str | None:
    tests = data.tests_of(data.elite_ids[0])
    if not (count := sum(bool(trial.detail) and not json.loads(trial.detail or "")["front"] for trial in tests)):
        return None
    return f"best.json found no feasible solution in {count} of {len(tests)} test runs; such a run costs more than 1."


def _kept_its_parameters(data: RunData, component: str, ids: Sequence[int]) -> bool:
    own = [name for name in data.facts["domains"] if name.startswith(f"{component}.")]
    return bool(own) and len({repr([data.configurations[id].get(name) for name in own]) for id in ids}) == 1


def _components(data: RunData) -> Iterator[str]:
    """Say how each of the plugins' components fared. These are counts, and no test."""
    tried, elites = {trial.configuration for trial in data.counted}, data.elite_ids
    for name, picks in data.facts.get("plugged_in", {}).items():
        if not picks:
            yield f"Your {name} is not in the space."
            continue
        with_it, among_best = ([id for id in ids if data.uses(id, name)] for ids in (tried, elites))
        counts = f"{len(among_best)} of the {len(elites)} best configurations, and " * (len(elites) > 1)
        counts += f"{len(with_it)} of the {len(tried)} tried"
        yield f"Your {name} is {'in' if data.uses(elites[0], name) else 'not in'} best.json; it is in {counts}."
        if with_it and _kept_its_parameters(data, name.split("'")[1], with_it):
            yield "Its own parameters were not varied; to tune those, give a --space file that allows only it."
    if any(data.facts.get("plugged_in", {}).values()):
        yield "To learn whether your components help, use aad assess."


def _advice(data: RunData, lost: set[str]) -> str | None:
    identity = data.facts["identity"]
    if data.facts.get("is_design") and (keeps_default(data) or not lost):
        own = "--like FILE, with one instance" if data.facts["has_look_alikes"] else "--instances FOLDER"
        return f"Tuning gains most on your own instances: run aad tune {identity['problem']} {own}."
    if keeps_default(data):
        given, tries = data.facts.get("options", {}), [f"--budget {4 * (identity['budget'] or data.runs)}"]
        tries += [] if identity["tuner"] in ("guided", "gradient", "stepwise", "thompson") else ["--tuner guided"]
        tries += [] if "instances" in given else ["instances of your own kind with --instances"]
        plugin = "further operators" if "plugin" in given else "operators of your own with --plugin"
        return f"To find something better, start a new run and try {', '.join(tries)}, or {plugin}."
    if "test" in lost:
        return "Prefer --config default to this winner; a larger --budget or a wider --space may close the gap."
    if "long" in lost:
        return f"For runs that long, prefer --config default, or tune again with {length_flag(data, LONG_STRETCH)}."
    return None


def _tested(data: RunData, brief: bool) -> Findings:
    baselines, winner, is_kept = data.facts["baselines"], data.elite_ids[0], keeps_default(data)
    falls_back = data.facts.get("falls_back", False)
    challenger = data.designed_id
    # Against the default stands what the tuner found; against the others, a design too, or else best.json.
    sides = {
        label: ("the tuner's best" if is_kept else "the winner", challenger)
        if label == "default" or data.facts.get("is_design")
        else ("the default" if is_kept else "the winner", winner)
        for label in sorted(baselines, key=lambda label: label != "default")
    }
    sides = {label: side for label, side in sides.items() if side[1] != baselines[label]}
    duels = {label: _duel(data, side, label, "test", brief) for label, side in sides.items()}
    lines = [duel.sentence[0].upper() + duel.sentence[1:] for duel in duels.values()]
    lines += [f"The winner is '{label}' itself." for label in baselines if label not in sides and not falls_back]
    if "problem" not in data.facts["identity"]:
        return Findings([], lines)
    lost, length = {"test"} if duels.get("default", _Duel("")).is_lost else set(), _length(data)
    label = next(iter(sides), "")
    if sides and data.tests_of(sides[label][1], "long") and data.tests_of(baselines[label], "long"):
        duel = _duel(data, sides[label], label, "long", brief)
        length += f" At {LONG_STRETCH} times that length, {duel.sentence}"
        lost |= {"long"} if duel.is_lost and label == "default" else set()
    untested = None if "default" in baselines else "This run has no test against 'default'; aad benchmark makes one."
    standing = [_infeasibility(data), _standing(data, brief)]
    return Findings(standing, [*lines, length, untested], list(_components(data)), _advice(data, lost))


def _outcome(data: RunData, brief: bool) -> Findings:
    tuner = data.facts["identity"]["tuner"]
    if data.facts.get("refused"):
        return Findings([f"This run has no winner, as its costs cannot be trusted: {data.facts['refused']}"])
    if not data.facts.get("finished"):
        made = f"{tuner} has made {data.runs} runs so far"
        return Findings([f"This run is unfinished: {made}. Add --resume to its command to go on."])
    if not len(costs := data.test_costs(data.elite_ids[0])):
        return Findings([], [f"{tuner} chose the winner in {data.runs} runs. This run has no test of it."])
    if data.facts["baselines"]:
        return _tested(data, brief)
    if not np.isfinite(costs).all():
        return Findings([], [f"The winner failed on {np.isinf(costs).sum()} of {len(costs)} {kind_of_tests(data)}."])
    mean = f"mean {data.measure} is {data.sign * costs.mean():.6g}"
    return Findings([], [f"The winner's {mean} on {len(costs)} {kind_of_tests(data)}."])


def _failures_of_winner(data: RunData) -> str | None:
    own = [trial for trial in data.counted if trial.configuration in data.elite_ids[:1]]
    if not (causes := [trial.failure.partition("\n")[0] for trial in own if trial.failure]):
        return None
    return f"The winner itself failed in {len(causes)} of its {len(own)} training runs, first with {causes[0]}."


def findings(data: RunData, brief: bool = False) -> Findings:
    """`brief` ones leave out the means, for a table beside them to show."""
    found, stopped = _outcome(data, brief), data.facts.get("finished") and data.facts.get("stopped")
    ending = f"The tuning was ended by {stopped} after {data.runs} runs; resuming goes on from there."
    return found._replace(standing=[ending if stopped else None, *found.standing, _failures_of_winner(data)])


def tuning_verdict(data: RunData) -> str:
    """Return a line for each finding."""
    found = findings(data)
    return "\n".join(filter(None, [*found.standing, *found.tests, *found.components, found.advice]))
