"""A Numba compiler for branchy code whose loops are a few rounds long.

Numba optimises a function twice, and again inside each of its callers, unrolling and vectorising
its loops every time. For the plant that takes longer and gives slower code than one plain pass.
It also optimises, and makes machine code for, a function that only compiled code calls, though each
caller does that to its own copy. Should Numba rename the hooks used here, the only loss is speed.
"""

from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_HAS_LINKING_HOOK = hasattr(JITCodeLibrary, "_get_module_for_linking")


class _LeanLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        self._final_module.data_layout = self._codegen._data_layout
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _CalleeLibrary(_LeanLibrary):
    """Only tidies its functions, for callers to link, and offers none to the code generator."""

    def _optimize_final_module(self) -> None:
        self._final_module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_always_inliner_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_global_dead_code_eliminate_pass()
        tuning = llvm.create_pipeline_tuning_options(speed_level=1)
        passes.run(self._final_module, llvm.create_pass_builder(self._codegen._tm, tuning))
        self._for_linking = self._final_module.clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                if function.linkage == llvm.Linkage.external:
                    self._for_linking.get_function(function.name).linkage = "linkonce_odr"
                function.linkage = "available_externally"

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_linking


class LeanCompiler(Compiler):
    """For `numba.njit(pipeline_class=...)`."""

    def define_pipelines(self) -> Any:
        """Numba's own passes, lowering into a lean library."""
        is_callee = self.state.flags.no_cpython_wrapper
        kind = _CalleeLibrary if is_callee and _HAS_LINKING_HOOK else _LeanLibrary
        library = kind(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        library.enable_object_caching()
        self.state.library = library
        return super().define_pipelines()
