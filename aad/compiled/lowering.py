"""From numba's typed code to LLVM's, without the lines that LLVM would only have to remove again."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.callconv import RETCODE_NONE, RETCODE_OK
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.cpython.builtins import do_minmax

_COMPARISONS = {min: operator.lt, max: operator.gt}

_never_raising: dict[Any, Any] = {}  # The description of each such function, by its library.


class _BriefLower(Lower):  # type: ignore[misc]
    def _is_counted(self, name: str) -> bool:
        return bool(
            self.context.enable_nrt and self.context.data_model_manager[self.typeof(name)].contains_nrt_meminfo()
        )

    def delvar(self, name: str) -> None:
        if self._is_counted(name):
            super().delvar(name)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._singly_assigned_vars or self._is_counted(name):
            super().storevar(value, name, argidx)
        else:
            self.builder.store(value, self.getvar(name))

    def _lower_call_normal(self, callee: Any, call: Any, signature: Any) -> Any:
        if isinstance(callee, types.Function) and not (call.vararg or call.kws):
            kinds = [self.typeof(argument.name) for argument in call.args]
            if kinds and all(isinstance(kind, types.Integer | types.Float) for kind in kinds):
                values = [self.loadvar(argument.name) for argument in call.args]
                if len(kinds) > 1 and callee.typing_key in _COMPARISONS:
                    kinds = list(map(types.unliteral, kinds))
                    return do_minmax(self.context, self.builder, kinds, values, _COMPARISONS[callee.typing_key])
                if callee.typing_key is int:
                    return self.context.cast(self.builder, values[0], kinds[0], signature.return_type)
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

    def post_lower(self) -> None:
        super().post_lower()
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
