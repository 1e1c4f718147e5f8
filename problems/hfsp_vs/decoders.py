"""The paper's four decoders, and three that dispatch by arrival."""

from collections.abc import Callable

from aad import Array, Problem, Search, component

from .data import Data
from .dispatch import BY_ARRIVAL, BY_FIRST_SUBLOT, BY_LAST_SUBLOT, backward, follows_pins, forward, replay_pinned
from .timing.mirrored import mirror_serves


def for_makespan(problem: Problem) -> bool:
    """The `when` of components that serve only the makespan."""
    return problem.objectives[0] == "makespan"


def _forward_decoder(rule: int, finish_first: bool, summary: str) -> Callable[..., float]:
    def decode(search: Search, instance: Data, solution: Array, order: Array, objectives: Array) -> float:
        if follows_pins(instance, solution, order):
            return replay_pinned(search, instance, solution, objectives)
        return forward(search, instance, solution, len(order), objectives, rule, finish_first)

    decode.__doc__ = summary
    return decode


for _order, _rule, _sublot in (("SP", BY_FIRST_SUBLOT, "first"), ("LP", BY_LAST_SUBLOT, "last")):
    for _machine, _choice in (("FA", "is free first"), ("FC", "finishes the lot first")):
        _summary = f"Lots by the upstream end of their {_sublot} sublot, each to the machine that {_choice}."
        _summary += "\n\nSource: Zhang, Meng, Sang and Lu (2022)."
        component("decoder", f"{_order}_{_machine}", problem="hfsp_vs", default=(_order, _machine) == ("SP", "FA"))(
            _forward_decoder(_rule, _machine == "FC", _summary)
        )

component("decoder", "arrival", problem="hfsp_vs")(
    _forward_decoder(
        BY_ARRIVAL, False, "Lots by when their setup could usefully start, each to the machine free first."
    )
)


@component("decoder", problem="hfsp_vs", when=for_makespan)
def mirrored(search: Search, instance: Data, solution: Array, order: Array, objectives: Array) -> float:
    """Backwards from the last stage, which takes the solution's order."""
    if follows_pins(instance, solution, order):
        return replay_pinned(search, instance, solution, objectives)
    return backward(search, instance, solution, len(order), objectives)


@component("decoder", problem="hfsp_vs", when=for_makespan)
def from_bottleneck(search: Search, instance: Data, solution: Array, order: Array, objectives: Array) -> float:
    """Forwards from the first stage or backwards from the last, whichever is nearer to the most loaded stage.

    Lots are taken by when their setup could usefully start, and each gets the machine that is free first.
    """
    if follows_pins(instance, solution, order):
        return replay_pinned(search, instance, solution, objectives)
    if instance.late_bottleneck and mirror_serves(instance):
        return backward(search, instance, solution, len(order), objectives)
    return forward(search, instance, solution, len(order), objectives, BY_ARRIVAL, False)
