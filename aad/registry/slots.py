"""The slots: what each kind of component is for, and which arguments it may ask for by name."""

from collections.abc import Mapping
from dataclasses import dataclass

from aad.problem import PROBLEMS, RuleSlot

# Each argument is built from the addresses a, b and c that every compiled entry receives.
_COMMON = {"search": "search", "instance": "load(search.instance, INSTANCE)", "rng": "load(search.rng, GENERATOR)"}
_WHOLE = {"solution": "integers_at(a, search.solution_size)", "order": "integers_at(a, search.placed)"}
_SCORES = {"scores": "reals_at(b, search.objective_count + 1)"}
_VIOLATION = {"violation": "reals_at(address_of(search.violation), 1)"}


def _vector(address: str) -> str:
    return f"reals_at({address}, search.objective_count)"


def _family(length: str) -> dict[str, str]:
    return {name: f"integers_at({at}, search.{length})" for name, at in zip(("first", "second", "child"), "abc")}


@dataclass(frozen=True)
class Slot:
    """`needs` lists groups of arguments; a component takes at least one of each group."""

    kind: str
    purpose: str
    own_arguments: Mapping[str, str]
    needs: tuple[tuple[str, ...], ...]
    returns_number: bool = False
    is_rule: bool = False

    @property
    def family(self) -> str:
        """The kind, under which all the rule slots that problems add count as one."""
        return "rule" if self.is_rule else self.kind

    @property
    def arguments(self) -> dict[str, str]:
        return {**self.own_arguments, **_COMMON}

    @property
    def offers_variables(self) -> bool:
        return "solution" in self.own_arguments or self.kind == "crossover"


_EITHER = ("solution", "order")
_CROSSOVER_NEEDS = (("first",), ("second",), ("child",))

SLOTS = {
    "framework": Slot("framework", "the search loop", {}, (("search",),)),
    "decoder": Slot(
        "decoder",
        "writes a solution's objectives",
        {**_WHOLE, "objectives": _vector("b"), **_VIOLATION},
        (_EITHER, ("objectives",)),
    ),
    "aggregation": Slot(
        "aggregation",
        "turns objectives into one number",
        {
            "objectives": _vector("a"),
            "weights": _vector("b"),
            "low": _vector("address_of(search.low)"),
            "high": _vector("address_of(search.high)"),
        },
        (("objectives",), ("weights",)),
        returns_number=True,
    ),
    "move": Slot("move", "changes a solution a little", _WHOLE, (_EITHER,)),
    "improver": Slot(
        "improver", "searches around a solution", {**_WHOLE, **_SCORES}, (("search",), ("solution",), ("scores",))
    ),
    "perturbation": Slot("perturbation", "kicks a solution out of a local optimum", _WHOLE, (_EITHER,)),
    "inserter": Slot(
        "inserter", "finds an item's best place", {**_WHOLE, "placed": "b"}, (_EITHER, ("placed",)), returns_number=True
    ),
    "order_crossover": Slot("crossover", "breeds an order from two", _family("order_length"), _CROSSOVER_NEEDS),
    "order_initializer": Slot("initializer", "builds a first order", _WHOLE, (_EITHER,)),
}
# A problem's own parts each bring two slots, such as split_initializer and split_crossover.
PART_SLOTS = {
    "initializer": Slot("initializer", "builds this part of a first solution", _WHOLE, (_EITHER,)),
    "crossover": Slot("crossover", "breeds this part from two solutions", _family("solution_size"), _CROSSOVER_NEEDS),
}
ARCHIVER = Slot("archiver", "adds to the archive", {**_WHOLE, **_SCORES}, ())

# The edits that standard moves make on a variable x, each with the numbers that describe it:
EDITS = {
    "reversal": ("start", "stop"),  # x[start:stop] is reversed.
    "shift": ("start", "middle", "stop"),  # x[start:middle] and x[middle:stop] change places.
    "swap": ("one", "other"),  # x[one] and x[other] change places, where one < other.
    "assignment": ("position", "value"),  # x[position] becomes value.
}
# A variable brings a slot for each edit that its moves make, such as cities_reversal_delta.
DELTA_SLOTS = {
    edit: Slot(
        "delta",
        "gives the change that an edit would make in the objectives",
        {
            **_WHOLE,
            **{name: f"int(search.edit[{index}])" for index, name in enumerate(numbers)},
            "change": _vector("b"),
            **_VIOLATION,
        },
        (("change",),),
    )
    for edit, numbers in EDITS.items()
}

USABLE = ("initializer", "decoder", "aggregation", "crossover", "move", "improver", "perturbation", "inserter")


def slot_for_rules(declared: RuleSlot) -> Slot:
    """A rule's entry goes through the candidates `at` of a table, whose rows are b entries long."""
    arguments = {name: f"table[{row} * b + at]" for row, name in enumerate((*declared.numbers, *declared.indices))}
    arguments |= {name: f"int({arguments[name]})" for name in declared.indices}
    return Slot(declared.name, declared.purpose, arguments, (), is_rule=True)


def rule_slots(problem: str | None = None) -> dict[str, Slot]:
    """Return the rule slots of all the problems that are loaded. Those of this one take precedence."""
    kinds = sorted(PROBLEMS.values(), key=lambda kind: kind.name == problem)
    return {each.name: slot_for_rules(each) for kind in kinds for each in kind.rule_slots}


def slot_named(name: str, problem: str | None = None) -> Slot | None:
    if name in (rules := rule_slots(problem)):
        return rules[name]
    part, _, kind = name.rpartition("_")
    if kind == "delta":
        variable, _, edit = part.rpartition("_")
        return DELTA_SLOTS.get(edit) if variable else None
    return SLOTS.get(name) or (PART_SLOTS.get(kind) if part else None)
