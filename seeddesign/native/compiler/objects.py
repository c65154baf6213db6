"""Wraps a kernel as `int32 entry(int64 *arguments, int64 *results)` and emits its object file."""

import ctypes
import functools
import platform
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import types
from numba.core.compiler_lock import global_compiler_lock

from seeddesign.native.arguments import Kind
from seeddesign.native.compiler import linking, vectors, words  # noqa: F401  (they extend numba)
from seeddesign.native.compiler.dispatchers import dispatcher_of
from seeddesign.native.compiler.frames import SCALARS, WORD, load_field, numba_type
from seeddesign.native.kernels import Kernel
from seeddesign.native.targets import Target, host

# Kernels' loops are short, and where they choose without a branch, the choice cannot be guessed.
llvm.set_option("", "-unroll-runtime=false")
llvm.set_option("", "-unroll-allow-partial=false")
if platform.machine() == "x86_64":  # LLVM exits at an option of a target that it was built without
    llvm.set_option("", "-x86-cmov-converter=false")


@functools.cache
def target_machine(target: Target) -> Any:
    triple = llvm.get_process_triple()
    if target.architecture != host().architecture:
        llvm.initialize_all_targets()
        llvm.initialize_all_asmprinters()
        triple = f"{target.architecture}-unknown-linux-gnu"
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu=target.cpu,
        features=target.features,
        opt=3,
        reloc="static" if target.architecture == "x86_64" else "default",
        jit=True,
    )


def scalar_kind(result_type: Any) -> str:
    for family, kind in ((types.Boolean, "bool"), (types.Integer, "int"), (types.Float, "float")):
        if isinstance(result_type, family):
            return kind
    raise TypeError(f"a kernel called from Python returns numbers or nothing, not {result_type}")


def store_results(context: Any, builder: Any, value: Any, result_type: Any, target: Any) -> tuple[str, ...]:
    if isinstance(result_type, types.BaseTuple):
        parts = [(builder.extract_value(value, place), part) for place, part in enumerate(result_type)]
    else:
        parts = [] if result_type == types.none else [(value, result_type)]
    for place, (part, part_type) in enumerate(parts):
        wide = SCALARS["float" if scalar_kind(part_type) == "float" else "int"]
        word = builder.bitcast(context.cast(builder, part, part_type, wide), WORD)
        builder.store(word, builder.gep(target, [WORD(place)]))
    return tuple(scalar_kind(part_type) for _, part_type in parts)


@global_compiler_lock
def entry_module(kernel: Kernel, kinds: tuple[Kind, ...], symbol: str) -> tuple[tuple[str, ...], Any]:
    dispatcher = dispatcher_of(kernel)
    argument_types = tuple(map(numba_type, kinds))
    dispatcher.compile(argument_types)
    compiled = dispatcher.overloads[argument_types]
    context, result_type = compiled.target_context, compiled.signature.return_type
    library = context.codegen().create_library(symbol)
    module = library.create_ir_module(symbol)
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [WORD.as_pointer()] * 2), symbol)
    builder = ir.IRBuilder(entry.append_basic_block())
    arguments = [load_field(context, builder, entry.args[0], kinds, place) for place in range(len(kinds))]
    callee = context.declare_function(module, compiled.fndesc)
    status, value = context.call_conv.call_function(builder, callee, result_type, argument_types, arguments)
    results = store_results(context, builder, value, result_type, entry.args[1])
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    library.add_ir_module(module)
    library.add_linking_library(compiled.library)
    return results, library.linked()


def optimise(module: Any, symbol: str, machine: Any) -> None:
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = True
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)


def object_file(entry: Any, symbol: str, target: Target) -> bytes:
    """The IR is the same for every target: all have 64-bit little-endian words, aligned alike."""
    module, machine = entry.clone(), target_machine(target)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    optimise(module, symbol, machine)
    c_library = ctypes.CDLL(None)
    for value in (*module.functions, *module.global_variables):
        if value.is_declaration and not value.name.startswith("llvm.") and not hasattr(c_library, value.name):
            raise TypeError(f"it needs numba's run-time library, for {value.name}")
    return machine.emit_object(module)
