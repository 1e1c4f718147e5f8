"""Small calls that numba would compile as functions of their own, for each type, and that we write out in place."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.builtins import do_minmax
from numba.np.arrayobj import _empty_nd_impl, _parse_shape

from aad.compiler.ranges import write_range

_COMPARISONS = {min: operator.lt, max: operator.gt}
_DRAW = (types.NumPyRandomGeneratorType, "random")


def _dimensions(shape: Any) -> int:
    """Return 0 for anything but whole numbers."""
    lengths = list(shape) if isinstance(shape, types.BaseTuple) else [shape]
    return len(lengths) * all(isinstance(length, types.Integer) for length in lengths)


def shortcut_for(typing_context: Any, callee: Any, arguments: Sequence[Any]) -> Any:
    """Return the signature of a call that has a shortcut, or None."""
    key, kinds = getattr(callee, "typing_key", None), list(map(types.unliteral, arguments))
    if key == _DRAW and not kinds:
        return types.float64().replace(recvr=callee.this)
    if key in (np.empty, np.zeros) and len(kinds) in (1, 2) and _dimensions(kinds[0]):
        element = kinds[-1] if len(kinds) == 2 else types.NumberClass(types.float64)
        if isinstance(element, types.NumberClass):
            return types.Array(element.instance_type, _dimensions(kinds[0]), "C")(*kinds)
    if not kinds or not all(kind in (types.int32, types.int64, types.float64, types.boolean) for kind in kinds):
        return None
    if key is range and all(isinstance(kind, types.Integer) for kind in kinds):
        return types.range_state64_type(*kinds)
    if key is int and len(kinds) == 1:
        return types.int64(*kinds)
    if key in (min, max) and len(kinds) > 1 and types.boolean not in kinds:
        return typing_context.unify_types(*kinds)(*kinds)
    return None


def _draw(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    bits = cgutils.create_struct_proxy(kind)(context, builder, value).bit_generator
    bits = cgutils.create_struct_proxy(types.NumPyRandomBitGeneratorType("bit_generator"))(context, builder, bits)
    function = builder.inttoptr(bits.fnptr_next_double, ir.FunctionType(ir.DoubleType(), [cgutils.intp_t]).as_pointer())
    return builder.call(function, [bits.state])


def write_shortcut(context: Any, builder: Any, callee: Any, signature: Any, values: Sequence[Any]) -> Any:
    """A method gets its object as the one value."""
    key = callee.typing_key
    if key == _DRAW:
        return _draw(context, builder, callee.this, values[0])
    if key is range:
        return write_range(context, builder, signature, values)
    if key is int:
        return context.cast(builder, values[0], signature.args[0], signature.return_type)
    if key in _COMPARISONS:
        return do_minmax(context, builder, signature.args, values, _COMPARISONS[key])
    shape = _parse_shape(context, builder, signature.args[0], values[0])
    array = _empty_nd_impl(context, builder, signature.return_type, shape)
    if key is np.zeros:
        cgutils.memset(builder, array.data, builder.mul(array.itemsize, array.nitems), 0)
    return array._getvalue()
