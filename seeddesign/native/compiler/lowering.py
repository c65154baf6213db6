"""numba's passes, less those that kernels do not need, and shorter IR for what kernels do most."""

from types import CodeType
from typing import Any

from llvmlite.ir import Constant
from numba.core import cgutils, compiler, errors, ir, lowering, typed_passes, types, untyped_passes
from numba.core.compiler_machinery import register_pass

from seeddesign.native.compiler.aliasing import NUMBERS, marked
from seeddesign.native.compiler.frames import WORD
from seeddesign.native.compiler.loops import next_in_range, start_counting, structure

UNNEEDED = {
    untyped_passes.WithLifting,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    typed_passes.NopythonRewrites,
    typed_passes.AnnotateTypes,
    typed_passes.DumpParforDiagnostics,
}
FOR_CLOSURES = {untyped_passes.InlineClosureLikes, untyped_passes.MakeFunctionToJitFunction}


def is_element(array: Any, index: Any) -> bool:
    indices = index if isinstance(index, types.BaseTuple) else [index]
    return (
        isinstance(array, types.Array)
        and (array.layout, array.ndim, array.aligned) == ("C", len(indices), True)
        and all(isinstance(part, types.Integer) for part in indices)
    )


def is_number_field(record: Any, name: str) -> bool:
    return isinstance(record, types.Record) and isinstance(record.typeof(name), types.Number | types.Boolean)


class KernelLowering(lowering.Lower):
    def init(self) -> None:
        super().init()
        self.ranges: dict[str, tuple[Any, Any]] = {}  # the start and stop of those with step 1

    def lower_block(self, block: Any) -> None:
        """As numba's, which also prints every statement for a message that is seldom needed."""
        self.pre_block(block)
        try:
            for statement in block.body:
                self.loc = statement.loc
                if isinstance(statement, ir.Assign):
                    name = statement.target.name
                    self.storevar(self.lower_assign(self.typeof(name), statement), name)
                elif isinstance(statement, ir.SetAttr) and self.has_field(statement.target, statement.attr):
                    self.store_field(statement)
                else:
                    self.lower_inst(statement)
        except Exception as error:
            raise errors.LoweringError(f"{type(error).__name__}: {error}", loc=self.loc) from error
        self.post_block(block)

    def lower_assign(self, kind: Any, statement: Any) -> Any:
        if isinstance(kind, types.Dispatcher):
            return self.context.get_dummy_value()  # its type says all
        is_call = isinstance(statement.value, ir.Expr) and statement.value.op == "call"
        value = self.lower_builtin(statement.target.name, statement.value) if is_call else None
        return super().lower_assign(kind, statement) if value is None else value

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        if expr.op in ("pair_first", "pair_second"):
            return self.builder.extract_value(self.loadvar(expr.value.name), int(expr.op == "pair_second"))
        if expr.op == "getiter" and (ends := self.ranges.get(expr.value.name)):
            return start_counting(self.context, self.builder, *ends)
        if expr.op == "iternext" and self.typeof(expr.value.name) == types.range_iter64_type:
            return next_in_range(self.context, self.builder, self.loadvar(expr.value.name))
        if expr.op == "getattr" and self.has_field(expr.value, expr.attr):
            return self.load(*self.field_address(expr.value.name, expr.attr), resty, expr.attr)
        return super().lower_expr(resty, expr)

    def lower_builtin(self, target: str, call: Any) -> Any:
        """`range` with step 1, and `min` and `max` of integers; None for any other call."""
        context, builder, kind = self.context, self.builder, self.typeof(target)
        function = getattr(self.typeof(call.func.name), "typing_key", None)
        if call.vararg or not all(isinstance(self.typeof(each.name), types.Integer) for each in call.args):
            return None

        def operands(wanted: Any) -> list[Any]:
            names = [argument.name for argument in call.args]
            return [context.cast(builder, self.loadvar(name), self.typeof(name), wanted) for name in names]

        if function is range and kind == types.range_state64_type and len(call.args) < 3:
            start, stop = [WORD(0), *operands(types.int64)][-2:]
            if target in self._singly_assigned_vars:
                self.ranges[target] = start, stop
            return structure(context, builder, kind, start, stop, WORD(1))
        if function in (min, max) and kind == self.fndesc.calltypes[call].return_type == types.int64:
            best, *others = operands(kind)
            for other in others:
                is_better = builder.icmp_signed("<" if function is min else ">", other, best)
                best = builder.select(is_better, other, best)
            return best
        return None

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._singly_assigned_vars:
            self._blk_local_varmap[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    def element_address(self, array_name: str, index_name: str) -> Any:
        """numba would copy the array's seven fields to the stack and back.

        Among records, only a constant index counts from the end.
        """
        context, builder = self.context, self.builder
        array, index, kind = self.loadvar(array_name), self.loadvar(index_name), self.typeof(index_name)
        model = context.data_model_manager[self.typeof(array_name)]
        is_tuple = isinstance(kind, types.BaseTuple)
        parts = zip(cgutils.unpack_tuple(builder, index), kind, strict=True) if is_tuple else [(index, kind)]
        holds_records, offset = isinstance(self.typeof(array_name).dtype, types.Record), None
        for axis, (part, part_kind) in enumerate(parts):
            length = builder.extract_value(array, [model.get_field_position("shape"), axis])
            place = context.cast(builder, part, part_kind, types.intp)
            if part_kind.signed and (isinstance(place, Constant) or not holds_records):
                is_negative = builder.icmp_signed("<", place, place.type(0))
                place = builder.select(is_negative, builder.add(place, length), place)
            if context.enable_boundscheck:
                cgutils.do_boundscheck(context, builder, place, length, axis)
            offset = place if offset is None else builder.add(builder.mul(offset, length), place)
        return builder.gep(builder.extract_value(array, model.get_field_position("data")), [offset])

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        array = self.typeof(value.name)
        if not is_element(array, self.typeof(index.name)):
            return super().lower_getitem(resty, expr, value, index, signature)
        address = self.element_address(value.name, index.name)
        if isinstance(array.dtype, types.Record):
            return address
        return self.load(address, array.dtype, resty, NUMBERS)

    def lower_setitem(self, target_var: Any, index_var: Any, value_var: Any, signature: Any) -> None:
        array = self.typeof(target_var.name)
        if not is_element(array, self.typeof(index_var.name)):
            super().lower_setitem(target_var, index_var, value_var, signature)
            return
        value, kind = self.loadvar(value_var.name), self.typeof(value_var.name)
        for wanted in (signature.args[2], array.dtype):
            value, kind = self.context.cast(self.builder, value, kind, wanted), wanted
        address = self.element_address(target_var.name, index_var.name)
        if isinstance(array.dtype, types.Record):
            self.context.pack_value(self.builder, array.dtype, value, address)
        else:
            self.store(address, array.dtype, value, NUMBERS)

    def has_field(self, variable: Any, name: str) -> bool:
        return is_number_field(self.typeof(variable.name), name)

    def field_address(self, record_name: str, field: str) -> tuple[Any, Any]:
        record = self.typeof(record_name)
        kind, offset = record.typeof(field), record.offset(field)
        pointee = self.context.get_data_type(kind)
        return cgutils.get_record_member(self.builder, self.loadvar(record_name), offset, pointee), kind

    def load(self, address: Any, kind: Any, wanted: Any, field: str) -> Any:
        data = marked(self.builder.load(address, align=1), field)
        value = self.context.data_model_manager[kind].from_data(self.builder, data)
        return self.context.cast(self.builder, value, kind, wanted)

    def store(self, address: Any, kind: Any, value: Any, field: str) -> None:
        data = self.context.data_model_manager[kind].as_data(self.builder, value)
        marked(self.builder.store(data, address, align=1), field)

    def store_field(self, statement: Any) -> None:
        address, kind = self.field_address(statement.target.name, statement.attr)
        name = statement.value.name
        value = self.context.cast(self.builder, self.loadvar(name), self.typeof(name), kind)
        self.store(address, kind, value, statement.attr)


@register_pass(mutates_CFG=True, analysis_only=False)
class LoweringPass(typed_passes.NativeLowering):
    _name = "kernel_lowering"
    lowering_class = KernelLowering


class KernelCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        has_closure = any(isinstance(constant, CodeType) for constant in self.state.func_id.code.co_consts)
        unneeded = UNNEEDED if has_closure else UNNEEDED | FOR_CLOSURES
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (LoweringPass if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
            if step not in unneeded
        ]
        pipeline.finalize()
        return [pipeline]
