"""Operations on eight int32 entries at once, each a few processor instructions. The arrays must have all eight."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from aad.compiler.native import as_words, native
from aad.types import Array

_INT32 = ir.IntType(32)
_EIGHT = ir.VectorType(_INT32, 8)


def _arguments(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    return [
        context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
        for value, kind in zip(as_words(context, builder, signature, values), signature.args)
    ]


def _of_int32(result: Any, entries: Any) -> Any:
    return result if getattr(entries, "dtype", None) == types.int32 else None


def _place(builder: Any, entries: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(entries, [start]), _EIGHT.as_pointer())


def _load(builder: Any, entries: Any, start: Any) -> Any:
    return builder.load(_place(builder, entries, start), align=4)


def _as_vector(builder: Any, number: Any) -> Any:
    if number.type == _EIGHT:
        return number
    one = builder.insert_element(_EIGHT(ir.Undefined), builder.trunc(number, _INT32), _INT32(0))
    return builder.shuffle_vector(one, one, _EIGHT(None))


def _first_hit(builder: Any, hits: Any) -> Any:
    return builder.zext(builder.cttz(builder.bitcast(hits, ir.IntType(8)), ir.IntType(1)(0)), cgutils.intp_t)


def _generate_scan(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    entries, start, least = _arguments(context, builder, signature, values)
    return _first_hit(builder, builder.icmp_signed(">=", _load(builder, entries, start), _as_vector(builder, least)))


@native(lambda entries, start, least: _of_int32(types.intp, entries), _generate_scan)
def scan_eight(entries: Array, start: int, least: int) -> int:
    """Find the first entry that is at least `least` among the eight from `start`, by one processor instruction.

    Return its distance from `start`, or 8 if there is none. The int32 array must have all eight entries.
    """
    return next((offset for offset in range(8) if entries[start + offset] >= least), 8)


def _generate_match(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    one, here, other, there = _arguments(context, builder, signature, values)
    return _first_hit(builder, builder.icmp_signed("!=", _load(builder, one, here), _load(builder, other, there)))


@native(
    lambda one, here, other, there: types.intp if one.dtype == other.dtype == types.int32 else None, _generate_match
)
def match_eight(one: Array, here: int, other: Array, there: int) -> int:
    """Return how many entries of two int32 arrays agree from these places on, up to the eight that both must have."""
    return next((offset for offset in range(8) if one[here + offset] != other[there + offset]), 8)


class _Eight(types.Type):  # type: ignore[misc]
    """Eight int32 in one register. In Python, they are a numpy array."""


EIGHT = _Eight("eight int32")
register_model(_Eight)(lambda manager, kind: models.PrimitiveModel(manager, kind, _EIGHT))


def _generate_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _load(builder, *_arguments(context, builder, signature, values))


@native(lambda entries, start: _of_int32(EIGHT, entries), _generate_load)
def load_eight(entries: Array, start: int) -> Array:
    """Return eight entries of an int32 array as a vector, on which each operation is one processor instruction.

    Vectors take `+`, `&`, `<<`, `>>`, `np.minimum` and `np.maximum`, with a vector or a whole number on the right.
    """
    return entries[start : start + 8].copy()


def _generate_store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    entries, start, vector = _arguments(context, builder, signature, values)
    builder.store(_as_vector(builder, vector), _place(builder, entries, start), align=4)
    return context.get_dummy_value()


@native(lambda entries, start, vector: _of_int32(types.none, entries), _generate_store)
def store_eight(entries: Array, start: int, vector: Array | int) -> None:
    """Write a vector, or one number eight times, into an int32 array."""
    entries[start : start + 8] = vector


def _generate_gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    entries, indices = _arguments(context, builder, signature, values)
    vector, room = _EIGHT(ir.Undefined), cgutils.alloca_once_value(builder, indices)
    for lane in map(_INT32, range(8)):
        # An atomic load stays a load, which takes fewer instructions than taking a lane out of the register.
        index = builder.load_atomic(builder.gep(builder.bitcast(room, _INT32.as_pointer()), [lane]), "monotonic", 4)
        entry = builder.load(builder.gep(entries, [builder.zext(index, cgutils.intp_t)]))
        vector = builder.insert_element(vector, entry, lane)
    return vector


@native(lambda entries, indices: _of_int32(EIGHT, entries), _generate_gather)
def gather_eight(entries: Array, indices: Array) -> Array:
    """Return the vector of the entries of an int32 array at a vector's indices."""
    return np.asarray(entries[indices])


def _define(operation: Callable[..., Any], emit: Callable[..., Any]) -> None:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, values[0], _as_vector(builder, as_words(context, builder, signature, values)[1]))

    def typer(left, right):  # type: ignore[no-untyped-def]  # numba compares the signatures.
        return EIGHT if left is EIGHT and isinstance(right, _Eight | types.Integer) else None

    type_callable(operation)(lambda _: typer)
    for right in (_Eight, types.Integer):
        lower_builtin(operation, _Eight, right)(generate)


_define(operator.add, ir.IRBuilder.add)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.lshift, ir.IRBuilder.shl)
_define(operator.rshift, ir.IRBuilder.ashr)
_define(np.minimum, lambda builder, left, right: builder.select(builder.icmp_signed("<", left, right), left, right))
_define(np.maximum, lambda builder, left, right: builder.select(builder.icmp_signed(">", left, right), left, right))
