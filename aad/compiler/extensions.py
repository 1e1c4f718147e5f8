"""Users' extensions of numba: `overload` and `jitclass`. No function names their code, and pickle drops them."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.typing.templates import builtin_registry

from aad.introspection.origins import is_ours, is_settled

_found: list[Any] = []
_searched = {"functions": 0, "attributes": 0}


def users_overloads() -> list[Any]:
    """Return numba's templates for the overloads of functions, methods and attributes that users have written."""
    for kind, start in _searched.items():
        templates = getattr(builtin_registry, kind)
        _searched[kind] = len(templates)
        for template in templates[start:]:
            code = getattr(template, "_overload_func", None)
            if code and not is_settled(code.__module__) and not is_ours(code):
                _found.append(template)
    return _found


def is_overloaded(function: Any) -> bool:
    return any(template.key is function for template in users_overloads())


def is_jitclass(value: Any) -> bool:
    return isinstance(value, type) and isinstance(getattr(value, "class_type", None), numba.types.ClassType)


def methods_of(jitclass: Any) -> list[Any]:
    kind = jitclass.class_type
    accessors = [accessor for pair in kind.jit_props.values() for accessor in pair.values()]
    return [*kind.jit_methods.values(), *kind.jit_static_methods.values(), *accessors]


def has_fixed_signatures(function: Any) -> bool:
    return not getattr(function, "_can_compile", True)


def thaw(helper: Any) -> None:
    """Drop the machine code that numba holds for a helper, in which the globals of an earlier time are frozen."""
    if hasattr(helper, "recompile"):
        if has_fixed_signatures(helper):  # numba would forget their return types.
            helper.overloads = {each.signature: each for each in helper.overloads.values()}
        helper.recompile()
        return
    for template in builtin_registry.functions:
        if getattr(template, "key", None) is helper and hasattr(template, "_impl_cache"):
            template._impl_cache.clear()


def _make_jitclass(plain: type, fields: list[tuple[str, Any]]) -> Any:
    from numba.experimental import jitclass

    return jitclass(fields)(plain)


def reduce_jitclass(jitclass: Any) -> tuple[Any, ...]:
    return _make_jitclass, (jitclass.__mro__[1], list(jitclass.class_type.struct.items()))


def _register(decorator: str, arguments: tuple[Any, ...], code: Callable[..., Any]) -> None:
    getattr(numba.extending, decorator)(*arguments)(code)


class TravellingOverload:
    """Unpickling this registers the overload in that process."""

    def __init__(self, template: Any) -> None:
        self._template = template

    def __reduce__(self) -> tuple[Any, ...]:
        template = self._template
        if not hasattr(template, "_attr"):
            arguments = template.key, template._jit_options, template._strict
            return _register, ("overload", arguments, template._overload_func)
        is_method = "Method" in template.__base__.__name__
        decorator = "overload_method" if is_method else "overload_attribute"
        return _register, (decorator, (template.key, template._attr), template._overload_func)
