"""The steps by which numba compiles entries, and the functions that only ever run inside one."""

from collections.abc import Callable
from types import CodeType
from typing import Any, ClassVar

import numba
from numba import types
from numba.core import ir, typed_passes, untyped_passes
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.compiler_machinery import PassManager
from numba.core.typing.templates import _OverloadFunctionTemplate, infer, infer_global, make_overload_template

from aad.compiler.counting import SkipCounting
from aad.compiler.layouts import check_arguments
from aad.compiler.linking import EntryLibrary, InnerLibrary
from aad.compiler.lowering import BriefLowering
from aad.compiler.shortcuts import shortcut_for
from aad.introspection.origins import is_ours

# For features of Python and numba that aad's own flat functions do without.
_SPARED = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
    typed_passes.NoPythonSupportedFeatureValidation,
    typed_passes.DumpParforDiagnostics,
    typed_passes.InlineOverloads,
    untyped_passes.IRProcessing,
)
_RENAMING = (untyped_passes.ReconstructSSA, typed_passes.PreLowerStripPhis)


class _RememberingTypes:
    """numba works out the type of `a + b` from dozens of templates, and forgets it after each function."""

    _known: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._real = context

    def resolve_function_type(self, function: Any, args: Any, kws: Any) -> Any:
        key = function, tuple(args), tuple(dict(kws).items())
        if key not in self._known:
            shortcut = None if kws else shortcut_for(self._real, function, args)
            self._known[key] = shortcut or self._real.resolve_function_type(function, args, kws)
        return self._known[key]

    def resolve_static_getitem(self, value: Any, index: Any) -> Any:
        return (
            None if isinstance(value, types.Array | types.CPointer) else self._real.resolve_static_getitem(value, index)
        )

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


def _is_needed(step: Any, state: Any) -> bool:
    if isinstance(step, typed_passes.IRLegalization):  # It only says when to let go of each variable.
        return bool(state.targetctx.enable_nrt)
    if isinstance(step, untyped_passes.ReconstructSSA):
        # Our variables keep one type, so one name will do. But a global's value would lock a variable to that value.
        assigned = (values for values in state.func_ir._definitions.values() if len(values) > 1)
        state.is_renamed = any(isinstance(value, ir.Global | ir.FreeVar) for values in assigned for value in values)
    return bool(state.is_renamed) if isinstance(step, _RENAMING) else True


class _QuickPasses(PassManager):  # type: ignore[misc]
    """Without the checks, events and analyses that numba repeats around every pass."""

    def finalize(self) -> None:
        self._finalized = True

    def _runPass(self, index: int, step: Any, state: Any) -> None:
        if _is_needed(step, state):
            step.run_pass(state)


def _is_flat(function: Callable[..., Any]) -> bool:
    return not any(isinstance(constant, CodeType) for constant in function.__code__.co_consts)


def _passes(kind: type[PassManager], state: Any, spared: tuple[Any, ...]) -> Any:
    usual = DefaultPassBuilder.define_nopython_pipeline(state)
    usual.add_pass_after(SkipCounting, typed_passes.NoPythonSupportedFeatureValidation)
    passes, own = kind(usual.pipeline_name), {typed_passes.NativeLowering: BriefLowering}
    passes.passes = [(own.get(step, step), name) for step, name in usual.passes if step not in spared]
    passes.finalize()
    return passes


_quick_passes: list[Any] = []


class InnerPipeline(Compiler):  # type: ignore[misc]
    def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any, **named: Any) -> None:
        library = library or InnerLibrary(target_context.codegen())
        super().__init__(typing_context, target_context, library, *rest, **named)

    def define_pipelines(self) -> list[Any]:
        function = self.state.func_id.func
        check_arguments(function, self.state.args)
        if not (is_ours(function) and _is_flat(function)):
            return [_passes(PassManager, self.state, ())]
        if not _quick_passes:
            _quick_passes.append(_passes(_QuickPasses, self.state, _SPARED))
        self.state.typingctx = _RememberingTypes(self.state.typingctx)
        return _quick_passes


class EntryPipeline(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        # The loops of aad's own components are too short to gain from vectors, which take long to compile.
        has_short_loops = is_ours(self.state.func_id.func.__globals__["function"])
        self.state.library = EntryLibrary(self.state.targetctx.codegen(), has_short_loops)
        return [DefaultPassBuilder.define_nopython_pipeline(self.state)]


INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": InnerPipeline}


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) and kind == types.int32 else kind


class _KernelTemplate(_OverloadFunctionTemplate):  # type: ignore[misc]
    """numba would compile a kernel anew for the options of each caller, and for each width of an integer."""

    def _get_impl(self, args: Any, kws: Any) -> tuple[Any, Any]:
        if not self._impl_cache:
            self._impl_cache[None] = numba.njit(**self._jit_options)(type(self).key)
        return self._impl_cache[None], tuple(map(_widened, args))


def register_kernel(function: Callable[..., Any], inline: bool) -> None:
    options = {**INNER, "forceinline": inline, "error_model": "numpy", "fastmath": False, "_nrt": True}
    usual = make_overload_template(function, lambda *args, **kwargs: function, options, False, "never")
    template = type(usual)(usual.__name__, (_KernelTemplate, usual), {})
    infer(template)
    infer_global(function, types.Function(template))
