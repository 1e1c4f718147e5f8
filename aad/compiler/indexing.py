"""Indexing a contiguous array by whole numbers, in a fifth of the lines that numba's general code takes."""

from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils

_ELEMENTS = (types.int32, types.int64, types.float64)


def is_simple(array: Any, index: Any) -> bool:
    """Tell whether this is one entry of such an array, or one row."""
    places = list(index) if isinstance(index, types.BaseTuple) else [index]
    if config.BOUNDSCHECK or not all(isinstance(place, types.Integer) and place.signed for place in places):
        return False
    is_plain = type(array) is types.Array and array.layout == "C" and array.aligned
    return is_plain and array.dtype in _ELEMENTS and len(places) > 0


def struct_of(context: Any, builder: Any, kind: Any, **fields: Any) -> Any:
    """Return a value of this type, built in registers. Fields that are not given are 0."""
    model = context.data_model_manager[kind]
    value = ir.Constant(model.get_value_type(), None)
    for name, field in fields.items():
        value = model.set(builder, value, field, name)
    return value


class Indexed:
    def __init__(self, context: Any, builder: Any, kind: Any, array: Any, index_kind: Any, index: Any) -> None:
        self._context, self._builder, self._kind, self._array = context, builder, kind, array
        is_tuple = isinstance(index_kind, types.BaseTuple)
        places = zip(cgutils.unpack_tuple(builder, index), index_kind) if is_tuple else [(index, index_kind)]
        self._depth = len(index_kind) if is_tuple else 1
        self._shape, offset = cgutils.unpack_tuple(builder, self._field("shape")), None
        for (value, place_kind), length in zip(places, self._shape):
            place = context.cast(builder, value, place_kind, types.intp)
            place = builder.select(builder.icmp_signed("<", place, place.type(0)), builder.add(place, length), place)
            offset = place if offset is None else builder.add(builder.mul(offset, length), place)
        for length in self._shape[self._depth :]:
            offset = builder.mul(offset, length)
        self.pointer = builder.gep(self._field("data"), [offset])

    def _field(self, name: str) -> Any:
        return self._context.data_model_manager[self._kind].get(self._builder, self._array, name)

    def row(self, kind: Any) -> Any:
        """Return the view that is left where the index has fewer numbers than the array has dimensions."""
        builder, shape = self._builder, self._shape[self._depth :]
        size = shape[0]
        for length in shape[1:]:
            size = builder.mul(size, length)
        strides = cgutils.unpack_tuple(builder, self._field("strides"))[self._depth :]
        fields = {name: self._field(name) for name in ("meminfo", "itemsize")} | {"nitems": size, "data": self.pointer}
        fields |= {"shape": cgutils.pack_array(builder, shape), "strides": cgutils.pack_array(builder, strides)}
        return struct_of(self._context, builder, kind, **fields)
