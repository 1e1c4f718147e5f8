"""All that replaces private parts of numba, for aad's own functions only. The benchmark speed/compiler times each.

This file is loaded only on the numba that it was tested with, and not under AAD_STOCK_NUMBA.
"""

from types import CodeType
from typing import Any, ClassVar

import numpy as np
from llvmlite import binding
from numba import config, types
from numba.core import ir, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.compiler_machinery import AnalysisPass, PassManager, register_pass

from aad.compiler.marks import KERNELS, VIEWS, Borrower

# Linking once. numba optimises and assembles every function, and again for each caller, on copies of all that it calls.


class _CodegenWithoutEnvironments:
    """Only `print` and object mode need a function's environment, and there is no code yet to receive it."""

    def __init__(self, codegen: Any) -> None:
        self._real = codegen

    def set_env(self, name: str, environment: Any) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


def _callees(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """Return the libraries that one needs, each once and after those that it needs in turn."""
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, _KernelLibrary):
                _callees(callee, found)
            found[callee] = None
    return found


def _link_callees(library: Any, module: Any) -> None:
    for callee in reversed(_callees(library, {})):
        library._reload_init.update(callee._reload_init)
        code = callee._final_module if isinstance(callee, _KernelLibrary) else callee._get_module_for_linking()
        module.link_in(code, True)


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """One function, tidied but neither linked nor assembled."""

    _shared_module: Any

    def __init__(self, codegen: Any, is_inlined: bool) -> None:
        super().__init__(_CodegenWithoutEnvironments(codegen), "kernel")
        self._is_inlined = is_inlined

    def add_ir_module(self, text: Any) -> None:
        module = binding.parse_assembly(str(text))
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())
        self._final_module.link_in(module)

    def finalize(self) -> None:
        for function in self.get_defined_functions():
            if function.linkage == binding.Linkage.external:
                function.linkage = "linkonce_odr"
                if not self._is_inlined:
                    function.add_function_attribute("noinline")  # Each copy would be optimised once more.
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that stock numba compiles."""
        if self._shared_module is None:
            module = self._final_module.clone()
            _link_callees(self, module)
            self._shared_module = module
        return self._shared_module

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, codegen: Any) -> None:
        super().__init__(codegen, "entry")
        self.enable_object_caching()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:  # The wrapper for Python is long, and not worth optimising.
            if function.name.startswith("_ZN7cpython"):
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")

    def finalize(self) -> None:
        self._codegen._check_llvm_bugs()
        module = self._final_module
        for function in self.get_defined_functions():
            if function.linkage == binding.Linkage.external:
                function.add_function_attribute("noinline")  # The wrapper for Python would get a copy.
        _link_callees(self, module)
        for function in self.get_defined_functions():
            if function.linkage == binding.Linkage.linkonce_odr and not function.name.startswith("NRT_"):
                function.linkage = "private"  # With a name, it would be taken for the copy in a user's entry.
        # Our loops are too short to gain from vectors, which take long to compile.
        passes, builder = self._codegen._module_pass_manager(opt=min(config.OPT, 2), loop_vectorize=False)
        passes.run(module, builder)
        module.verify()
        self._finalize_final_module()


class EntryPipeline(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        self.state.library = _EntryLibrary(self.state.targetctx.codegen())
        return [DefaultPassBuilder.define_nopython_pipeline(self.state)]


# Borrowing. A function that only borrows arrays counts no references, which in short loops cost more than the work.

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
            if isinstance(state.typemap[value.func.name], types.NamedTupleClass | Borrower):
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


@register_pass(mutates_CFG=False, analysis_only=True)
class _SkipCounting(AnalysisPass):  # type: ignore[misc]
    _name = "aad_skip_counting"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        if not state.func_ir.is_generator and _only_borrows(state):
            state.targetctx = state.targetctx.subtarget(enable_nrt=False)
        return False


# Remembered types. numba works out the type of `a + b` from dozens of templates, and forgets it after each function.


class _RememberingTypes:
    _known: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._real = context

    def resolve_function_type(self, function: Any, args: Any, kws: Any) -> Any:
        key = function, tuple(args), tuple(dict(kws).items())
        if key not in self._known:
            self._known[key] = self._real.resolve_function_type(function, args, kws)
        return self._known[key]

    def resolve_static_getitem(self, value: Any, index: Any) -> Any:
        is_array = isinstance(value, types.Array | types.CPointer)
        return None if is_array else self._real.resolve_static_getitem(value, index)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


# Fewer passes. These serve features of Python and numba that a function without closures or comprehensions can spare.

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


class _QuickPasses(PassManager):  # type: ignore[misc]
    """Without the checks, events and analyses that numba repeats around every pass."""

    def finalize(self) -> None:
        self._finalized = True

    def _runPass(self, index: int, step: Any, state: Any) -> None:
        # IRLegalization only says when to let go of each variable.
        if state.targetctx.enable_nrt or not isinstance(step, typed_passes.IRLegalization):
            step.run_pass(state)


class KernelPipeline(Compiler):  # type: ignore[misc]
    def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any, **named: Any) -> None:
        super().__init__(typing_context, target_context, library, *rest, **named)
        self.state.library = library or _KernelLibrary(target_context.codegen(), self.state.flags.forceinline)

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_SkipCounting, typed_passes.NoPythonSupportedFeatureValidation)
        if not any(isinstance(constant, CodeType) for constant in self.state.func_id.func.__code__.co_consts):
            needed = [(step, name) for step, name in passes.passes if step not in _SPARED]
            passes = _QuickPasses(passes.pipeline_name)
            passes.passes = needed
            self.state.typingctx = _RememberingTypes(self.state.typingctx)
        passes.finalize()
        return [passes]
