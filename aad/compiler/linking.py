"""Optimising and assembling machine code once, in the entry that needs it.

numba does both for every function, and again for each of its callers, on copies of all that they call.
"""

from typing import Any

from llvmlite import binding
from numba import config
from numba.core.codegen import JITCodeLibrary

_environments: dict[str, Any] = {}


class _WaitingCodegen:
    """Holds back a function's environment, which `print` and object mode need, until there is code to receive it."""

    def __init__(self, codegen: Any) -> None:
        self._real = codegen

    def set_env(self, name: str, environment: Any) -> None:
        _environments[name] = environment

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


def _callees(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """Return the libraries that one needs, each once and after those that it needs in turn."""
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, InnerLibrary):
                _callees(callee, found)
            found[callee] = None
    return found


def _link_callees(library: Any, module: Any) -> None:
    for callee in reversed(_callees(library, {})):
        library._reload_init.update(callee._reload_init)
        module.link_in(
            callee._final_module if isinstance(callee, InnerLibrary) else callee._get_module_for_linking(), True
        )


class InnerLibrary(JITCodeLibrary):  # type: ignore[misc]
    """One function, tidied but neither linked nor assembled."""

    _shared_module: Any

    def __init__(self, codegen: Any) -> None:
        super().__init__(_WaitingCodegen(codegen), "inner")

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
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that numba compiles in its own way."""
        if self._shared_module is None:
            module = self._final_module.clone()
            _link_callees(self, module)
            self._shared_module = module
        return self._shared_module

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, codegen: Any, has_short_loops: bool) -> None:
        super().__init__(codegen, "entry")
        self._settings = {"opt": min(config.OPT, 2), "loop_vectorize": False} if has_short_loops else {}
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
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager(**self._settings)
        passes.run(module, builder)
        module.verify()
        self._finalize_final_module()


def hand_over_environments(dispatcher: Any) -> None:
    """Give the inner functions that an entry has taken in their environments."""
    for result in dispatcher.overloads.values():
        for variable in result.library._final_module.global_variables:
            if variable.name in _environments and not variable.is_declaration:
                result.library.codegen.set_env(variable.name, _environments[variable.name])
