"""Lowers the primitives on bits and memory."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from seeddesign.native import primitives
from seeddesign.native.compiler.aliasing import marked
from seeddesign.native.compiler.operands import Call, gives_nothing, gives_word, lowers, word_or_vector

BYTE, INT32, WORD, DOUBLE_WORD = (ir.IntType(bits) for bits in (8, 32, 64, 128))


def lower_to_intrinsic(primitive: Any, name: str, *constants: Any) -> None:
    @lowers(primitive, word_or_vector)
    def lower(call: Call, result: Any) -> Any:
        operands = [call.operand(place, result) for place in range(len(call.values))]
        return call.llvm(name, operands[0].type, *operands, *constants)


lower_to_intrinsic(primitives.popcount, "ctpop")
lower_to_intrinsic(primitives.trailing_zeros, "cttz", cgutils.false_bit)
lower_to_intrinsic(primitives.leading_zeros, "ctlz", cgutils.false_bit)
lower_to_intrinsic(primitives.reverse_bits, "bitreverse")
lower_to_intrinsic(primitives.funnel_right, "fshr")


@lowers(primitives.shift_right, word_or_vector)
def lower_shift_right(call: Call, result: Any) -> Any:
    return call.builder.lshr(call.operand(0, result), call.operand(1, result))


@lowers(primitives.folded_product, gives_word)
def lower_folded_product(call: Call, result: Any) -> Any:
    builder = call.builder
    product = builder.mul(*(builder.zext(call.operand(place), DOUBLE_WORD) for place in (0, 1)))
    return builder.trunc(builder.xor(product, builder.lshr(product, DOUBLE_WORD(64))), WORD)


@lowers(primitives.prefetch, gives_nothing)
def lower_prefetch(call: Call, result: Any) -> None:
    # The second-level cache can wait for twice as many lines as the first.
    read, second_level, data_cache = INT32(0), INT32(2), INT32(1)
    prototype = ir.FunctionType(ir.VoidType(), [BYTE.as_pointer(), INT32, INT32, INT32])
    function = cgutils.get_or_insert_function(call.builder.module, prototype, "llvm.prefetch.p0")
    call.builder.call(function, [call.address(0, BYTE), read, second_level, data_cache])


def lower_load(primitive: Any, size: int) -> None:
    @lowers(primitive, gives_word)
    def lower(call: Call, result: Any) -> Any:
        value = marked(call.builder.load(call.address(0, ir.IntType(8 * size), size), align=1))
        return call.builder.zext(value, WORD)


def lower_store(primitive: Any, size: int) -> None:
    @lowers(primitive, gives_nothing)
    def lower(call: Call, result: Any) -> None:
        value = call.builder.trunc(call.operand(2), ir.IntType(8 * size))
        marked(call.builder.store(value, call.address(0, value.type, size), align=1))


lower_load(primitives.load_uint32, 4)
lower_load(primitives.load_word, 8)
lower_store(primitives.store_uint16, 2)
lower_store(primitives.store_uint32, 4)
lower_store(primitives.store_word, 8)


def gives_nothing_if_alike(target: Any, target_start: Any, source: Any, *rest: Any) -> Any:
    return gives_nothing() if target.dtype == source.dtype else None


@lowers(primitives.copy_elements, gives_nothing_if_alike)
def lower_copy(call: Call, result: Any) -> None:
    count = call.operand(4)
    size = call.context.get_abi_sizeof(call.context.get_data_type(call.kinds[0].dtype))
    cgutils.raw_memmove(call.builder, call.address(0, BYTE, count), call.address(2, BYTE, count), count, size)
