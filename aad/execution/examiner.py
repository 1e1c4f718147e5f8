"""Examining components in a child process, in which numba checks every index and a crash harms nobody."""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from aad.checks.bench import SECONDS, Finding, Severity
from aad.checks.company import chain_of
from aad.checks.rounds import Examinee, Round
from aad.errors import InputError, RunError, unknown, warn_interpreted
from aad.execution.attempts import Parcel, call, pack
from aad.execution.processes import HANG_SECONDS
from aad.introspection.origins import is_ours
from aad.problem import Problem
from aad.registry.catalog import Catalog
from aad.registry.choices import instance_of
from aad.registry.components import Component
from aad.registry.declarations import check_declarations
from aad.registry.misfits import serves
from aad.registry.plugins import catalog_of, load_problem

ROUNDS = 4
THOROUGH_ROUNDS, THOROUGH_SECONDS = 200, 5.0

UNSERVED = Finding(Severity.REMARK, "is not checked, as it serves none of these instances")
_IDLE = {
    "crossover": Finding(
        Severity.BREACH, "never changes its child; fill it in place, as in child[:] = ..., or return it"
    ),
    "initializer": Finding(Severity.REMARK, "never changed the blank solution; change it in place, or return it"),
    "move": Finding(
        Severity.REMARK, "never changed a solution; change it in place, as in order[:] = ..., or return it"
    ),
    "declared": Finding(
        Severity.BREACH, "never changes what it is given; write in place, as nothing reads what it returns"
    ),
}


class Examiner:
    """Raises `InputError` if the catalog or the instances cannot be pickled. `decodes` counts the decoder's calls.

    The `spare` instances are only for components that serve none of the others.
    """

    def __init__(
        self,
        catalog: Catalog,
        instances: Sequence[Any],
        timeout: float | None = None,
        is_brief: bool = False,
        spare: Sequence[Any] = (),
    ) -> None:
        self.is_brief, self.decodes, self._usual = is_brief, 0, len(instances)
        instances = [*instances, *spare]
        self.catalog, self.count, self._timeout = catalog, len(instances), (timeout or HANG_SECONDS) + 2 * SECONDS
        self._instances = instances
        self._parcel = Parcel.of(Examinee(catalog, instances), NUMBA_BOUNDSCHECK="1")

    def prepare(self, entry: Component, instance: int = 0) -> dict[str, str]:
        """Compile, and return why the component is interpreted, if it is. Raises `RunError` if the child fails."""
        index = self.catalog.components.index(entry)
        return dict(call(self._parcel, "prepare", pack((index, instance))))

    def _rounds(self, entry: Component, instance: int, thorough: bool) -> Iterable[Round]:
        try:
            self.prepare(entry, instance)
        except RunError as error:
            refusal = str(error).partition("\n")[0].partition(f"the {entry} ")[2]
            if not (str(error).startswith("InputError") and refusal):
                raise
            yield Round([Finding(Severity.INVALID, refusal)])
            return
        index, deadline = self.catalog.components.index(entry), time.monotonic() + THOROUGH_SECONDS
        for number in range(THOROUGH_ROUNDS if thorough else ROUNDS):
            try:
                round = call(self._parcel, "play", pack((index, instance, number, self.is_brief)), self._timeout)
            except RunError as error:
                cause = str(error).partition("\n")[0]
                round = Round([Finding(Severity.INVALID, cause if cause.startswith("hung") else f"crashed: {cause}")])
            self.is_brief, self.decodes = self.is_brief or round.was_brief, self.decodes + round.decodes
            yield round
            is_invalid = any(finding.severity == Severity.INVALID for finding in round.findings)
            if is_invalid or round.was_slow or (thorough and time.monotonic() > deadline):
                return

    def _suited(self, entry: Component, instances: Iterable[int]) -> list[int]:
        chain = chain_of(self.catalog, entry)
        served = [each for each in instances if all(serves(link, self._instances[each]) for link in chain)]
        return [each for each in served if each < self._usual] or served

    def examine(self, entry: Component, instances: Iterable[int], thorough: bool = False) -> list[Finding]:
        """Return what is wrong with a component on these instances, the worst first."""
        rounds: list[Round] = []
        for instance in self._suited(entry, instances):
            if not any(finding.severity == Severity.INVALID for round in rounds for finding in round.findings):
                rounds += self._rounds(entry, instance, thorough)
        findings = [finding for round in rounds for finding in round.findings]
        if not rounds:
            return [UNSERVED]
        if all(round.findings and round.findings[0].severity == Severity.RAISES for round in rounds):
            return [Finding(Severity.INVALID, f"{findings[0].text}, in every round of its check")]
        if {round.changed for round in rounds} - {None} == {False} and not is_ours(entry.function):
            findings += [_IDLE[entry.slot.family]] if entry.slot.family in _IDLE else []
        return sorted(dict.fromkeys(findings), key=lambda finding: -finding.severity)


def examiner_for_check(catalog: Catalog, instances: Sequence[Any], timeout: float | None = None) -> Examiner:
    """Without instances, it takes the smallest two generated ones, a middling one, and any that a component needs."""
    problem, rng = catalog.problem, np.random.default_rng(0)
    spare: list[Any] = []
    if not instances:
        made = sorted((problem.generate(rng, name, i) for name in problem.sets for i in range(3)), key=problem.size)
        decoders = [each for each in catalog.without_plugins().in_slot("decoder") if each.default]
        usual = [each for each in made if all(serves(decoder, each) for decoder in decoders)] or made
        instances = [*usual[:2], usual[len(usual) // 2]][: len(usual)]
        for entry in catalog.components:
            if not any(serves(entry, each) for each in (*instances, *spare)):
                spare += [each for each in made if serves(entry, each)][:1]
    check_declarations(problem, instances[0])
    return Examiner(catalog, instances, timeout, spare=spare)


def check_fully(examiner: Examiner, entry: Component) -> tuple[list[Finding], dict[str, str]]:
    """Return the findings on all instances, and why the component is interpreted, if it is."""
    try:
        findings = examiner.examine(entry, range(examiner.count))
        return findings, {} if findings and findings[0].severity == Severity.INVALID else examiner.prepare(entry)
    except RunError as error:
        return [Finding(Severity.INVALID, "cannot be checked: " + str(error).partition("\n")[0])], {}


def faults_among(findings: Iterable[Finding]) -> str:
    return "; ".join(finding.text for finding in findings if finding.severity > Severity.REMARK)


def components_of(problem: str | Path | Problem) -> list[str]:
    """Return ``slot/name`` for every component that is registered for a problem."""
    return [f"{entry.slot_name}/{entry.name}" for entry in catalog_of(load_problem(problem)).components]


def check_component(problem: str | Path | Problem, component: str, instances: Sequence[Any] = ()) -> None:
    """Raise `AssertionError` if the component ``slot/name`` breaks its slot's contract, as `aad check` would say."""
    catalog = catalog_of(load_problem(problem))
    if component not in (known := components_of(catalog.problem)):
        raise InputError(unknown("component", component, known))
    examiner = examiner_for_check(catalog, [instance_of(catalog.problem, each) for each in instances])
    findings, interpreted = check_fully(examiner, catalog.components[known.index(component)])
    warn_interpreted(interpreted)
    if faults := faults_among(findings):
        raise AssertionError(f"{component}: {faults}")
