"""The tables of stages and of machines, and finding a stage or a machine by its name."""

import re
from collections import Counter
from functools import cached_property

from aad import InputError
from aad.errors import brief, unknown
from aad.files import Row

from ..checks import MAX_MACHINES
from ..raw import EMPTY, Cell, Owner, check_size, field_name, name_in
from ..values import count_in
from .limits import Limits
from .tables import Table
from .vocabulary import ANY, LIMITS, heading_of, is_dash, squashed

Place = tuple[int, int | None]  # A stage, and perhaps one of its machines.


def _unless_dash(cell: Cell) -> Cell:
    return cell._replace(value=None) if is_dash(cell.value) else cell


class Plant:
    """The stages in the order of flow, with their machines."""

    def __init__(self, stages: Table | None, machines: Table | None) -> None:
        self.names: list[Cell] = []
        self.counts: list[Cell] = []
        self.busy: list[list[Cell]] = []
        self.speeds: dict[tuple[int, int], Cell] = {}
        self.limits = Limits()
        self._stages: dict[str, int] = {}
        self._named: dict[int, list[Cell]] = {}
        if stages:
            self._read_stages(stages)
        if machines:
            self._read_machines(machines, may_add_stages=stages is None)
        check_size(1, len(self.names))
        self.sizes = [count_in(cell, MAX_MACHINES) for cell in self.counts]
        numbers = [[Cell(number + 1, "") for number in range(size)] for size in self.sizes]
        self.machine_names = [self._named.get(at, own) for at, own in enumerate(numbers)] if self._named else []
        self._machines = [
            {field_name(each.value): at for at, each in enumerate(own)} for own in self.machine_names or numbers
        ]

    def _add_stage(self, name: Cell, count: Cell, busy: list[Cell]) -> None:
        if name.value is None:
            raise InputError(f"{name.place}: the stage has no name")
        if self._stages.setdefault(field_name(name.value), len(self.names)) != len(self.names):
            raise InputError(f"{name.place}: the stage name {brief(name.value)} is a duplicate")
        self.names.append(name)
        self.counts.append(count)
        self.busy.append(busy)
        check_size(1, len(self.names))

    def _read_stages(self, table: Table) -> None:
        keys = (heading_of(cell).key for cell in table.header.cells)
        found = (re.fullmatch(r"(?:busyuntil|占用至|忙至)([1-9][0-9]{0,3})?", key) for key in keys)
        aliases = {each[0]: f"busy_until_{each[1] or 1}" for each in found if each}
        columns = table.columns(
            ["stage", "machines", "busy_until_1", *aliases.values(), *LIMITS], aliases | {"name": "stage"}
        )
        for name in ("stage", "machines"):
            table.require(columns, name, name)
        busy = {int(name[11:]): column for name, column in columns.items() if name.startswith("busy")}
        for row in table.rows:
            last = max((number for number, column in busy.items() if row.cell(column) is not None), default=0)
            own = [_unless_dash(table.cell(row, busy.get(number + 1))) for number in range(last)]
            self._add_stage(table.cell(row, columns["stage"]), table.cell(row, columns["machines"]), own)
            self.limits.read(table, row, columns, len(self.names) - 1)

    def read_limits(self, table: Table) -> None:
        columns = table.columns(["stage", *LIMITS])
        for row in table.rows:
            self.limits.read(table, row, columns, self.stage(table.cell(row, columns["stage"])))

    def _read_machines(self, table: Table, may_add_stages: bool) -> None:
        columns, name = table.columns(["stage", "machine", "speed", "busy_until", *LIMITS]), EMPTY
        if heading_of(speed := table.header.cell(columns.get("speed", 10**6))).is_rate:
            raise InputError(
                f"{table.header.place(columns['speed'])}: {brief(speed)}: a speed is a factor, such as 1.5"
            )
        for row in table.rows:
            given, machine, speed, busy = (
                table.cell(row, columns.get(key)) for key in ("stage", "machine", "speed", "busy_until")
            )
            name = name if given.value is None and name.value is not None else given
            if may_add_stages and (name.value is None or field_name(name.value) not in self._stages):
                self._add_stage(name, EMPTY, [])
            if machine.value is None:
                raise InputError(f"{machine.place}: the machine has no name")
            own = self._named.setdefault(stage := self.stage(name), [])
            is_percent = heading_of(table.header.cell(columns.get("speed", 10**6))).brackets == "%"
            if speed.value is not None:
                self.speeds[stage, len(own)] = (
                    speed._replace(value=f"{speed.value}".rstrip("%") + "%") if is_percent else speed
                )
            if _unless_dash(busy).value is not None:
                self.busy[stage] += [EMPTY] * (len(own) + 1 - len(self.busy[stage]))
                if self.busy[stage][len(own)].value is not None:
                    raise InputError(f"{busy.place}: this is given in the table of stages too")
                self.busy[stage][len(own)] = busy
            own.append(machine)
            self.limits.read(table, row, columns, stage)
        self._count_machines(table, may_add_stages)

    def _count_machines(self, table: Table, is_alone: bool) -> None:
        if is_alone and all(len(own) == 1 and name_in(own[0].value).isdecimal() for own in self._named.values()):
            raise InputError(f"{table.header.place()}: {unknown('column', 'machine', ['machines'])}")
        for stage, own in self._named.items():
            if (count := self.counts[stage]).value is not None and count_in(count, MAX_MACHINES) != len(own):
                raise InputError(f"{count.place}: this says {count.value}, and {table.header.place()} lists {len(own)}")
            self.counts[stage] = Cell(len(own), own[-1].place)

    def stage(self, cell: Cell) -> int:
        if cell.value is None or (stage := self._stages.get(field_name(cell.value))) is None:
            cause = unknown("stage", cell.value, [each.value for each in self.names])
            raise InputError(f"{cell.place}: {'the stage is missing' if cell.value is None else cause}")
        return stage

    def all_names(self) -> list[str]:
        return [name_in(each.value) for each in (*self.names, *(cell for own in self._named.values() for cell in own))]

    def mentioned_in(self, text: str) -> tuple[list[Owner], str]:
        """Return the stages and machines that a caption names, and the rest of it. A machine narrows its stage."""
        rest, found = field_name(text[:500]), list[Place]()
        for name, place in self.places.items():
            if name and name in rest and not name.isdecimal():
                rest, count = re.subn(rf"(?<![a-z0-9]){re.escape(name)}(?![a-z0-9])", "_", rest)
                found += [place] * bool(count)
        narrowed = {stage for stage, machine in found if machine is not None}
        return [each for each in dict.fromkeys(found) if each[1] is not None or each[0] not in narrowed], rest

    def place(self, table: Table, row: Row, columns: dict[str, int], usual: int | None = None) -> Owner:
        """Return the stage and the machine of a row. Either may be left out, to mean all, or the `usual` stage."""
        stage, machine = (_unless_dash(table.cell(row, columns.get(key))) for key in ("stage", "machine"))
        is_every = squashed(stage.value) in ANY and field_name(stage.value) not in self._stages
        at = usual if stage.value is None or is_every else self.stage(stage)
        if machine.value is None or squashed(machine.value) in ANY:
            return at, None
        stages, key = range(len(self.names)) if at is None else [at], field_name(machine.value)
        found = [(each, self._machines[each][key]) for each in stages if key in self._machines[each]]
        if len(found) > 1:
            raise InputError(f"{machine.place}: several stages have a machine {brief(machine.value)}; give its stage")
        if not found:
            known = [cell.value for each in stages for cell in self._named.get(each, ())]
            raise InputError(f"{machine.place}: {unknown('machine', machine.value, known or self._machines[at or 0])}")
        return found[0]

    @cached_property
    def places(self) -> dict[str, Place]:
        """The stages and machines by every name that a heading may call them, the longest first."""
        places: dict[str, Place] = {name: (stage, None) for name, stage in self._stages.items()}
        counts = Counter(name for own in self._machines for name in own)
        for (stage_name, stage), own in zip(self._stages.items(), self._machines):
            for name, machine in own.items():
                alone = [name] * (counts[name] == 1 and stage in self._named)
                for spelling in (f"{stage_name}_{name}", f"{stage_name}_machine_{name}", *alone):
                    places.setdefault(spelling, (stage, machine))
        places = {name.replace("_", ""): place for name, place in reversed(places.items())} | places
        return dict(sorted(places.items(), key=lambda pair: -len(pair[0])))
