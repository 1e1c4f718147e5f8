"""Loops over ranges, in under a third of the lines that numba takes.

numba divides to count the rounds, and raises if the step is 0. So every caller of a function with a loop would also
have to check for an exception.
"""

from collections.abc import Sequence
from typing import Any

from numba import types
from numba.core import cgutils

from aad.compiler.indexing import struct_of

_RANGES = (types.range_state32_type, types.range_state64_type)
_ITERATORS = (types.range_iter32_type, types.range_iter64_type)


def write_range(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
    kind = signature.return_type
    numbers = [context.cast(builder, value, given, kind.dtype) for value, given in zip(values, signature.args)]
    names = ("stop",) if len(numbers) == 1 else ("start", "stop", "step")
    return struct_of(context, builder, kind, **{"step": numbers[0].type(1), **dict(zip(names, numbers))})


def is_part_of_loop(operation: str, kind: Any) -> bool:
    """Tell whether `write_loop_part` serves this operation on a value of this type."""
    if operation in ("pair_first", "pair_second"):
        return isinstance(kind.first_type, types.Integer)
    return kind in (_RANGES if operation == "getiter" else _ITERATORS)


def write_loop_part(context: Any, builder: Any, operation: str, kind: Any, value: Any) -> tuple[Any, Any]:
    """Return the outcome and its type."""
    model = context.data_model_manager[kind]
    if operation == "pair_first":
        return model.get(builder, value, "first"), kind.first_type
    if operation == "pair_second":
        return model.get(builder, value, "second"), kind.second_type
    stop, step = model.get(builder, value, "stop"), model.get(builder, value, "step")
    if operation == "getiter":
        place = cgutils.alloca_once_value(builder, model.get(builder, value, "start"))
        return struct_of(context, builder, kind.iterator_type, iter=place, stop=stop, step=step), kind.iterator_type
    place, pair = model.get(builder, value, "iter"), types.Pair(kind.yield_type, types.boolean)
    current, rises = builder.load(place), builder.icmp_signed(">", step, step.type(0))
    goes_on = builder.select(rises, builder.icmp_signed("<", current, stop), builder.icmp_signed(">", current, stop))
    builder.store(builder.add(current, step, flags=["nsw"]), place)
    return struct_of(context, builder, pair, first=current, second=goes_on), pair
