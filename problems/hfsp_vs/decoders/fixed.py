"""The paper's four decoders, and four that dispatch by arrival."""

from collections.abc import Callable

from aad import Array, Categorical, Problem, Real, Search, component

from ..instances.data import Data
from ..shop import Shop
from ..timing.mirrored import is_nearer_backwards
from .dispatch import backward, follows_pins, forward, replay_pinned
from .queues import BY_ARRIVAL, BY_FIRST_SUBLOT, BY_LAST_SUBLOT
from .rich_dispatch import FINISHES_FIRST, IS_FREE_FIRST, WASTES_LEAST

FROM_BOTTLENECK = Categorical(
    (True, False), meaning="whether it goes backwards where the most loaded stage is in the second half"
)


def for_makespan(problem: Problem) -> bool:
    """The `when` of components that serve only the makespan."""
    return problem.objectives[0] == "makespan"


def plain_shops(shop: Shop) -> bool:
    """It needs a shop without skipped stages, unlike machines, changeovers, closed hours or work that has begun."""
    return not shop.is_rich


def _forward_decoder(rule: int, choice: int, summary: str) -> Callable[..., float]:
    def decode(search: Search, instance: Data, solution: Array, order: Array, objectives: Array) -> float:
        if follows_pins(instance, solution, order):
            return replay_pinned(search, instance, solution, objectives)
        return forward(search, instance, solution, len(order), objectives, rule, choice, 0.0, 0.0)

    decode.__doc__ = summary
    return decode


for _order, _rule, _sublot in (("SP", BY_FIRST_SUBLOT, "first"), ("LP", BY_LAST_SUBLOT, "last")):
    for _machine, _choice in (("FA", "is free first"), ("FC", "finishes the lot first")):
        _summary = f"Lots by the upstream end of their {_sublot} sublot, each to the machine that {_choice}."
        _summary += "\n\nSource: Zhang, Meng, Sang and Lu (2022)."
        component("decoder", f"{_order}_{_machine}", problem="hfsp_vs", default=(_order, _machine) == ("SP", "FA"))(
            _forward_decoder(_rule, FINISHES_FIRST if _machine == "FC" else IS_FREE_FIRST, _summary)
        )

component("decoder", "arrival", problem="hfsp_vs")(
    _forward_decoder(
        BY_ARRIVAL, IS_FREE_FIRST, "Lots by when their setup could usefully start, each to the machine free first."
    )
)


@component("decoder", problem="hfsp_vs", when=for_makespan, serves=plain_shops)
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
    if is_nearer_backwards(instance):
        return backward(search, instance, solution, len(order), objectives)
    return forward(search, instance, solution, len(order), objectives, BY_ARRIVAL, IS_FREE_FIRST, 0.0, 0.0)


@component(
    "decoder",
    problem="hfsp_vs",
    replaceable=True,
    thrift=Real(0, 4, default=1, meaning="the weight of the time for which the lot would hold the machine"),
    fit=Real(-0.3, 0.6, default=0, meaning="the weight of the time for which the machine would wait for the lot"),
)
def thrifty(
    search: Search, instance: Data, solution: Array, order: Array, objectives: Array, thrift: float, fit: float
) -> float:
    """Lots by arrival, each to a machine that ends it soon and spends little on its changeover and its units.

    At a stage whose machines are alike and always open, that is the machine which is free first.
    """
    if follows_pins(instance, solution, order):
        return replay_pinned(search, instance, solution, objectives)
    return forward(search, instance, solution, len(order), objectives, BY_ARRIVAL, WASTES_LEAST, thrift, fit)
