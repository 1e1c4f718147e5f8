"""From numba's typed code to LLVM's, without the lines that LLVM would only have to remove again."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.callconv import RETCODE_NONE, RETCODE_OK
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from aad.compiler.indexing import Indexed, is_simple
from aad.compiler.ranges import is_part_of_loop, write_loop_part
from aad.compiler.shortcuts import shortcut_for, write_shortcut
from aad.introspection.origins import is_ours

_LOOPING = ("getiter", "iternext", "pair_first", "pair_second")
_arithmetic: dict[Any, Any] = {}  # numba's code for each operation and signature, which it is slow to look up.
_never_raising: dict[Any, Any] = {}  # The description of each such function, by its library.


class _BriefLower(Lower):  # type: ignore[misc]
    def init(self) -> None:
        super().init()
        self._is_ours = is_ours(self.func_ir.func_id.func)

    def lower_block(self, block: Any) -> None:
        if not self._is_ours:
            return super().lower_block(block)  # type: ignore[no-any-return]
        self.pre_block(block)
        for statement in block.body:  # numba would prepare an error message for each.
            self.loc = statement.loc
            self.lower_inst(statement)
        return self.post_block(block)  # type: ignore[no-any-return]

    def _is_counted(self, name: str) -> bool:
        return bool(
            self.context.enable_nrt and self.context.data_model_manager[self.typeof(name)].contains_nrt_meminfo()
        )

    def delvar(self, name: str) -> None:
        if self._is_counted(name):
            super().delvar(name)

    def alloca_lltype(self, name: str, lltype: Any, datamodel: Any = None) -> Any:
        """numba would ask LLVM for each variable's size, to describe it to a debugger."""
        if self.flags.debuginfo:
            return super().alloca_lltype(name, lltype, datamodel)
        return cgutils.alloca_once(self.builder, lltype, name=name, zfill=False)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._singly_assigned_vars or (self._is_counted(name) and argidx is None):
            super().storevar(value, name, argidx)
        else:
            self.builder.store(value, self.getvar(name))

    def _indexed(self, array: Any, index: Any) -> Indexed | None:
        kind, index_kind = self.typeof(array.name), self.typeof(index.name)
        if not (self._is_ours and is_simple(kind, index_kind)):
            return None
        return Indexed(self.context, self.builder, kind, self.loadvar(array.name), index_kind, self.loadvar(index.name))

    def _pointer(self, entries: Any, index: Any) -> Any:
        """Return the place of an entry or a row, if that is quick to find."""
        if isinstance(self.typeof(entries.name), types.CPointer):
            return self.builder.gep(self.loadvar(entries.name), [self._cast_var(index, types.intp)])
        return getattr(self._indexed(entries, index), "pointer", None)

    def lower_expr(self, result: Any, expression: Any) -> Any:
        operation = expression.op
        if self._is_ours and operation in _LOOPING and is_part_of_loop(operation, self.typeof(expression.value.name)):
            kind, value = self.typeof(expression.value.name), self.loadvar(expression.value.name)
            return self.context.cast(
                self.builder, *write_loop_part(self.context, self.builder, operation, kind, value), result
            )
        return super().lower_expr(result, expression)

    def lower_getitem(self, result: Any, expression: Any, entries: Any, index: Any, signature: Any) -> Any:
        kind = signature.return_type
        if isinstance(kind, types.Array) and (indexed := self._indexed(entries, index)):
            self.incref(kind, value := indexed.row(kind))
        elif isinstance(kind, types.Number) and (pointer := self._pointer(entries, index)) is not None:
            value = self.builder.load(pointer)
        else:
            return super().lower_getitem(result, expression, entries, index, signature)
        return self.context.cast(self.builder, value, kind, result)

    def lower_setitem(self, entries: Any, index: Any, value: Any, signature: Any) -> Any:
        kind, index_kind, given = signature.args
        depth = len(index_kind) if isinstance(index_kind, types.BaseTuple) else 1
        is_entry = isinstance(given, types.Number) and getattr(kind, "ndim", 1) == depth
        if is_entry and (pointer := self._pointer(entries, index)) is not None:
            return self.builder.store(self._cast_var(value, kind.dtype), pointer)
        return super().lower_setitem(entries, index, value, signature)

    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        signature = self.fndesc.calltypes[expression]
        is_arithmetic = all(type(kind) in (types.Integer, types.Float) for kind in signature.args)
        if not (self._is_ours and is_arithmetic) or operation in (operator.pow, operator.ipow):
            return super().lower_binop(result, expression, operation)
        if (operation, signature) not in _arithmetic:
            _arithmetic[operation, signature] = self.context.get_function(operation, signature)._imp
        operands = [self._cast_var(each, kind) for each, kind in zip((expression.lhs, expression.rhs), signature.args)]
        value = _arithmetic[operation, signature](self.context, self.builder, signature, operands, loc=self.loc)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def _lower_call_normal(self, callee: Any, call: Any, signature: Any) -> Any:
        if call.vararg or call.kws:
            return super()._lower_call_normal(callee, call, signature)
        if self._is_ours and shortcut_for(self.context.typing_context, callee, signature.args):
            values = (
                [self.loadvar(call.func.name)]
                if signature.recvr
                else self.fold_call_args(callee, signature, call.args, None, ())
            )
            return write_shortcut(self.context, self.builder, callee, signature, values)
        if isinstance(callee, types.Function):
            libraries = list(getattr(self.context.get_function(callee, signature), "libs", ()))
            if len(libraries) == 1 and libraries[0] in _never_raising:
                return self._call_unchecked(libraries[0], self.fold_call_args(callee, signature, call.args, None, ()))
        return super()._lower_call_normal(callee, call, signature)

    def _call_unchecked(self, library: Any, values: list[Any]) -> Any:
        builder, description = self.builder, _never_raising[library]
        self.library.add_linking_library(library)
        function = self.context.declare_function(builder.module, description)
        result = cgutils.alloca_once(builder, function.args[0].type.pointee)
        packed = self.call_conv._get_arg_packer(description.argtypes).as_arguments(builder, values)
        builder.call(function, [result, self.call_conv._get_excinfo_argument(builder.function), *packed])
        return self.context.get_returned_value(builder, description.restype, builder.load(result))

    def _keep_loops_rolled(self) -> None:
        """LLVM would make eight copies of each loop's body, though aad's loops seldom have as many rounds."""
        wish = self.module.add_metadata([ir.MetaDataString(self.module, "llvm.loop.unroll.runtime.disable")])
        for loop in compute_cfg_from_blocks(self.func_ir.blocks).loops().values():
            mark = ir.MDValue(self.module, [wish], name=str(len(self.module.metadata)))
            mark.operands = (mark, wish)  # A loop's mark must begin with itself.
            for block in self.function.blocks:
                if block.terminator and self.blkmap[loop.header] in block.terminator.operands:
                    block.terminator.set_metadata("llvm.loop", mark)

    def post_lower(self) -> None:
        super().post_lower()
        if self._is_ours:
            self._keep_loops_rolled()
            if not self.flags.forceinline:
                self.function.attributes.add("noinline")  # Copied into its caller, it would be optimised once more.
        exits = [block.terminator for block in self.function.blocks if isinstance(block.terminator, ir.Ret)]
        succeeds = all(each.return_value is RETCODE_OK or each.return_value is RETCODE_NONE for each in exits)
        if succeeds and not (self.generator_info or isinstance(self.fndesc.restype, types.Optional)):
            _never_raising[self.library] = self.fndesc


@register_pass(mutates_CFG=True, analysis_only=False)
class BriefLowering(NativeLowering):  # type: ignore[misc]
    _name = "aad_lowering"

    @property
    def lowering_class(self) -> type[Lower]:
        return _BriefLower
