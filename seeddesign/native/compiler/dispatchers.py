"""Presents kernels to numba, and has it stop at unoptimised IR."""

import functools
from typing import Any

from numba.core import codegen, cpu, types
from numba.core.registry import CPUDispatcher
from numba.extending import typeof_impl

from seeddesign.native.kernels import Kernel


def skip(*arguments: Any, **keywords: Any) -> None:
    """numba optimises and assembles each function with all that it calls; once at the end is enough."""


codegen.CPUCodeLibrary._optimize_functions = skip
codegen.CPUCodeLibrary._optimize_final_module = skip
codegen.JITCodeLibrary._finalize_specific = skip
cpu.CPUContext.create_cpython_wrapper = skip
cpu.CPUContext.create_cfunc_wrapper = skip
# numba only uses a function's executable form as a key here, so any distinct built-in method will do.
cpu.CPUContext.get_executable = lambda *arguments: [].copy


def widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else kind


class KernelDispatcher(CPUDispatcher):
    def get_call_template(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        # One signature a kernel, and not one for each constant and integer width that it is called with.
        return super().get_call_template(tuple(map(widened, arguments)), keywords)


@functools.cache
def dispatcher_of(kernel: Kernel) -> KernelDispatcher:
    options = {
        "nopython": True,
        "_nrt": False,
        "error_model": "numpy",
        "forceinline": kernel.always_inline,
    }
    return KernelDispatcher(kernel.function, targetoptions=options)


@typeof_impl.register(Kernel)
def type_of_kernel(kernel: Kernel, context: Any) -> Any:
    return types.Dispatcher(dispatcher_of(kernel))
