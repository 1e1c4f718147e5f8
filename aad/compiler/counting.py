"""A function that only borrows arrays from its caller counts no references.

In short loops, counting would cost more than the work.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import ir
from numba.core.compiler_machinery import AnalysisPass, register_pass

KERNELS: set[Callable[..., Any]] = set()
VIEWS: set[Callable[..., Any]] = set()  # Kernels whose results own nothing.

_PLAIN_BUILTINS = (abs, bool, float, int, len, max, min, range, slice, np.maximum, np.minimum)
_BORROWING = ("getattr", "getiter", "iternext", "pair_first", "build_tuple", "exhaust_iter", "cast", "phi", "null")


def _is_plain_index(kind: Any) -> bool:
    return all(map(_is_plain_index, kind)) if isinstance(kind, types.BaseTuple) else isinstance(kind, types.Integer)


def _only_borrows(state: Any) -> bool:
    """Tell whether a function is sure to make no array and to return none. When in doubt, it is not."""

    def counted(kind: Any) -> bool:
        return bool(state.targetctx.data_model_manager[kind].contains_nrt_meminfo())

    def harmless(statement: Any) -> bool:
        if isinstance(statement, ir.SetItem | ir.StaticSetItem):
            _, index, value = state.calltypes[statement].args
            return _is_plain_index(index) and not counted(value)
        if isinstance(statement, ir.SetAttr):
            return not counted(state.typemap[statement.value.name])
        if not isinstance(statement, ir.Assign):
            return isinstance(statement, ir.Del | ir.Terminator) and not isinstance(statement, ir.DynamicRaise)
        value, result = statement.value, state.typemap[statement.target.name]
        if not isinstance(value, ir.Expr) or value.op in _BORROWING:
            return not isinstance(result, types.UnicodeType | types.List | types.DictType | types.Set)
        if value.op == "call":
            if isinstance(state.typemap[value.func.name], types.NamedTupleClass):
                return not counted(result)
            callee = getattr(state.typemap[value.func.name], "typing_key", None)
            known = callee in _PLAIN_BUILTINS or callee in KERNELS or getattr(callee, "__module__", "") == "math"
            drawn = callee == (types.NumPyRandomGeneratorType, "random")
            return callee in VIEWS or ((known or drawn) and not counted(result))
        if value.op in ("getitem", "static_getitem") and counted(result):
            signature = state.calltypes.get(value)  # A tuple's member at a constant index has none.
            index = signature.args[1] if signature else types.intp
            return isinstance(index, types.SliceType) or _is_plain_index(index)
        return not counted(result)

    statements = (statement for block in state.func_ir.blocks.values() for statement in block.body)
    return not counted(state.return_type) and all(map(harmless, statements))


class SkipCounting(AnalysisPass):  # type: ignore[misc]
    _name = "aad_skip_counting"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        if _only_borrows(state):
            state.targetctx = state.targetctx.subtarget(enable_nrt=False)
        return False


register_pass(mutates_CFG=False, analysis_only=True)(SkipCounting)
