"""An instance or a generator is stored once at an address, where each entry that knows its type borrows it."""

import struct
from typing import Any

import numpy as np
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from aad.types import Array

MOST_FIELDS_BY_VALUE = 8
_CODES = {types.int64: "q", types.float64: "d", types.boolean: "?"}  # Of the module `struct`.


class Reference(types.Type):  # type: ignore[misc]
    """A large NamedTuple behind one pointer. By value, every helper would pass and compile hundreds of words."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def __hash__(self) -> int:
        return hash(self.name)  # That of all the fields would take a twentieth of the time of compiling.

    @property
    def mangling_args(self) -> Any:
        return "Reference", (self._code,)


register_model(Reference)(models.OpaqueModel)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target)).get(name)


def _without_owner(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        for index, member in enumerate(kind):
            inner = _without_owner(context, builder, member, builder.extract_value(value, index))
            value = builder.insert_value(value, inner, index)
    elif isinstance(kind, types.Array | types.NumPyRandomGeneratorType):
        position = context.data_model_manager[kind].get_field_position("meminfo")
        value = builder.insert_value(value, value.type.elements[position](None), position)
    return value


def _borrow(context: Any, builder: Any, kind: Any, pointer: Any) -> Any:
    value = builder.load(pointer)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))  # Lets loops keep it in registers.
    return _without_owner(context, builder, kind, value)


def _generate_field(context: Any, builder: Any, reference: Reference, value: Any, name: str) -> Any:
    whole = builder.bitcast(value, context.get_value_type(reference.target).as_pointer())
    index, int32 = reference.target.fields.index(name), context.get_value_type(types.int32)
    return _borrow(context, builder, reference.target[index], builder.gep(whole, [int32(0), int32(index)]))


def is_large(kind: Any) -> bool:
    return isinstance(kind, types.BaseNamedTuple) and len(kind.fields) > MOST_FIELDS_BY_VALUE


def _words_in(value: Any) -> int:
    """Return a bound on the words that a value takes in compiled code."""
    if isinstance(value, tuple):
        return sum(map(_words_in, value))
    return 5 + 2 * value.ndim if isinstance(value, np.ndarray) else 2


def room_for(value: Any) -> Array:
    return np.zeros(_words_in(value) + 32, np.int64)  # A generator takes more than a number.


def is_plain_record(kind: Any) -> bool:
    """Tell whether `pack` can store a value of this type."""
    return is_large(kind) and all(each in _CODES or type(each) is types.Array for each in kind)


def pack(memory: Array, value: Any, kind: Any) -> None:
    """Do what `store` does, without compiling. For a record of many arrays, that would take half a second."""
    codes, numbers = "", []
    for member, member_kind in zip(value, kind):
        if member_kind in _CODES:
            codes, fields = codes + _CODES[member_kind], [member]
        else:  # numba's array: its owner, its Python object, and then what numpy knows of it.
            fields = [0, id(member), member.size, member.itemsize, member.ctypes.data, *member.shape, *member.strides]
            codes += "PPnnP" + "nn" * member.ndim
        numbers += fields
    struct.pack_into(codes, memory.data, 0, *numbers)


def _type_load(_: Any, address: Any, kind: Any) -> Any:
    stored = kind.instance_type
    by_reference = is_large(stored)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if by_reference:
            return builder.inttoptr(values[0], context.get_value_type(signature.return_type))
        return _borrow(
            context, builder, stored, builder.inttoptr(values[0], context.get_value_type(stored).as_pointer())
        )

    return (Reference(stored) if by_reference else stored)(address, kind), generate


def _type_store(_: Any, address: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], builder.inttoptr(values[0], values[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(address, value), generate


infer_getattr(_Fields)
lower_getattr_generic(Reference)(_generate_field)
load = intrinsic(_type_load)
store = intrinsic(_type_store)
