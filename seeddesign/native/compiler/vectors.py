"""Lowers the primitives and operators on vectors."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import types

from seeddesign.native import primitives
from seeddesign.native.compiler.aliasing import marked
from seeddesign.native.compiler.operands import (
    Call,
    VectorType,
    gives_nothing,
    gives_word,
    lowers,
    word_or_vector,
)

VECTOR_PAIRS = (VectorType, VectorType), (VectorType, types.Integer), (types.Integer, VectorType)
ARITHMETIC = {
    "add": "add",
    "sub": "sub",
    "mul": "mul",
    "and": "and_",
    "or": "or_",
    "xor": "xor",
    "lshift": "shl",
}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}


def same_vector(*kinds: Any) -> Any:
    vectors = {kind for kind in kinds if isinstance(kind, VectorType)}
    return vectors.pop() if len(vectors) == 1 else None


def flags_of(*kinds: Any) -> Any:
    vector = same_vector(*kinds)
    return None if vector is None else VectorType(types.boolean, vector.lanes)


def vector_of(lane_type: Any, lanes: Any) -> Any:
    return VectorType(lane_type, lanes.literal_value) if isinstance(lanes, types.IntegerLiteral) else None


def sign_letter(vector: VectorType) -> str:
    return "s" if getattr(vector.lane_type, "signed", False) else "u"


def lower_arithmetic(name: str) -> None:
    def lower(call: Call, result: Any) -> Any:
        instruction = ARITHMETIC.get(name) or ("ashr" if sign_letter(result) == "s" else "lshr")
        return getattr(call.builder, instruction)(call.operand(0, result), call.operand(1, result))

    for form in (f"__{name}__", f"__i{name}__"):
        lowers(getattr(operator, form), same_vector, *VECTOR_PAIRS)(lower)


def lower_comparison(name: str) -> None:
    @lowers(getattr(operator, name), flags_of, *VECTOR_PAIRS)
    def lower(call: Call, result: Any) -> Any:
        vector = same_vector(*call.kinds)
        compare = call.builder.icmp_signed if sign_letter(vector) == "s" else call.builder.icmp_unsigned
        return compare(COMPARISONS[name], call.operand(0, vector), call.operand(1, vector))


def lower_by_sign(primitive: Any, name: str) -> None:
    @lowers(primitive, same_vector)
    def lower(call: Call, result: Any) -> Any:
        left, right = call.operand(0, result), call.operand(1, result)
        return call.llvm(sign_letter(result) + name, left.type, left, right)


for arithmetic in (*ARITHMETIC, "rshift"):
    lower_arithmetic(arithmetic)
for comparison in COMPARISONS:
    lower_comparison(comparison)
lower_by_sign(primitives.maximum, "max")
lower_by_sign(primitives.minimum, "min")
lower_by_sign(primitives.saturating_add, "add.sat")
lower_by_sign(primitives.saturating_subtract, "sub.sat")


@lowers(operator.invert, same_vector, (VectorType,))
def lower_invert(call: Call, result: Any) -> Any:
    return call.builder.not_(call.values[0])


@lowers(primitives.load_like, lambda array, index, example: VectorType(array.dtype, example.lanes))
@lowers(primitives.load_vector, lambda array, index, lanes: vector_of(array.dtype, lanes))
def lower_load(call: Call, result: Any) -> Any:
    address = call.address(0, call.context.get_value_type(result), result.lanes)
    return marked(call.builder.load(address, align=1))


@lowers(
    primitives.store_vector,
    lambda array, index, vector: gives_nothing() if array.dtype == vector.lane_type else None,
)
def lower_store(call: Call, result: Any) -> None:
    address = call.address(0, call.values[2].type, call.kinds[2].lanes)
    marked(call.builder.store(call.values[2], address, align=1))


@lowers(primitives.splat, vector_of)
def lower_splat(call: Call, result: Any) -> Any:
    return call.operand(0, result)


@lowers(primitives.lane_bits, gives_word)
def lower_lane_bits(call: Call, result: Any) -> Any:
    bits = call.builder.bitcast(call.values[0], ir.IntType(call.kinds[0].lanes))
    return call.builder.zext(bits, ir.IntType(64))


@lowers(primitives.lanes_from_bits, lambda word, lanes: vector_of(types.boolean, lanes))
def lower_lanes_from_bits(call: Call, result: Any) -> Any:
    bits = call.builder.trunc(call.operand(0), ir.IntType(result.lanes))
    return call.builder.bitcast(bits, call.context.get_value_type(result))


@lowers(primitives.select, lambda flags, *choices: same_vector(*choices))
def lower_select(call: Call, result: Any) -> Any:
    return call.builder.select(call.values[0], call.operand(1, result), call.operand(2, result))


def moved(vector: Any, count: Any, fill: Any) -> Any:
    return word_or_vector(vector) if isinstance(count, types.IntegerLiteral) else None


@lowers(primitives.lanes_up, moved)
def lower_lanes_up(call: Call, result: Any) -> Any:
    start = result.lanes - call.kinds[1].literal_value
    return call.shuffle(call.operand(2, result), call.values[0], list(range(start, start + result.lanes)))


@lowers(primitives.lanes_down, moved)
def lower_lanes_down(call: Call, result: Any) -> Any:
    start = call.kinds[1].literal_value
    return call.shuffle(call.values[0], call.operand(2, result), list(range(start, start + result.lanes)))


def halved(vector: Any, first: Any) -> Any:
    is_constant = isinstance(first, types.IntegerLiteral)
    return VectorType(vector.lane_type, vector.lanes // 2) if is_constant else None


@lowers(primitives.every_other_lane, halved)
def lower_every_other(call: Call, result: Any) -> Any:
    order = range(call.kinds[1].literal_value, 2 * result.lanes, 2)
    return call.shuffle(call.values[0], call.values[0], list(order))


@lowers(primitives.reverse_lanes, same_vector)
def lower_reverse(call: Call, result: Any) -> Any:
    return call.shuffle(call.values[0], call.values[0], list(reversed(range(result.lanes))))


@lowers(primitives.convert, lambda vector, lane_type: VectorType(lane_type.instance_type, vector.lanes))
def lower_convert(call: Call, result: Any) -> Any:
    value, wanted = call.values[0], call.context.get_value_type(result)
    if wanted.element.width <= value.type.element.width:
        return call.builder.trunc(value, wanted)
    return (call.builder.sext if sign_letter(call.kinds[0]) == "s" else call.builder.zext)(value, wanted)


def same_bytes(vector: Any, lane_type: Any) -> Any:
    wanted = lane_type.instance_type
    return VectorType(wanted, vector.lanes * vector.lane_type.bitwidth // wanted.bitwidth)


@lowers(primitives.reinterpret, same_bytes)
def lower_reinterpret(call: Call, result: Any) -> Any:
    return call.builder.bitcast(call.values[0], call.context.get_value_type(result))


def widened(call: Call, value: Any) -> Any:
    return call.context.cast(call.builder, value, call.kinds[0].lane_type, types.int64)


@lowers(primitives.lane, gives_word)
def lower_lane(call: Call, result: Any) -> Any:
    return widened(call, call.builder.extract_element(call.values[0], call.operand(1)))


@lowers(primitives.greatest_lane, gives_word)
def lower_greatest(call: Call, result: Any) -> Any:
    vector = call.values[0]
    return widened(
        call, call.llvm(f"vector.reduce.{sign_letter(call.kinds[0])}max", vector.type.element, vector)
    )


@lowers(primitives.sum_of_lanes, gives_word)
def lower_sum(call: Call, result: Any) -> Any:
    return widened(call, call.llvm("vector.reduce.add", call.values[0].type.element, call.values[0]))
