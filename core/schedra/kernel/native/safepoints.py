# mypy: allow-subclassing-any, allow-untyped-decorators
"""Puts a safepoint into each compiled loop that could run for long. See `halting`."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, compiler
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler_machinery import register_pass
from numba.core.ir import Assign, Expr, SetItem, Var
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from schedra.kernel.native.arrays import WORD, CursorType

HALTED_TEST = "schedra.is_halted"


def safepoint(context: Any, builder: Any) -> None:
    """Leave the function as an exception would, if this thread is halted. Otherwise it costs one load."""
    halting = _volatile_load(builder, _external(builder.module, "schedra_halting"))
    with cgutils.if_unlikely(builder, builder.icmp_signed("!=", halting, WORD(0))):
        is_halted = builder.icmp_signed("!=", builder.call(_halted_test(builder.module), []), WORD(0))
        with builder.if_then(is_halted):
            context.call_conv.return_exc(builder)


def define_halted_test(module: Any) -> None:
    function = _halted_test(module)
    builder = ir.IRBuilder(function.append_basic_block())
    flag_type = WORD.as_pointer()
    get_flag = cgutils.get_or_insert_function(module, ir.FunctionType(flag_type, [flag_type]), "schedra_get_flag")
    flag = builder.call(get_flag, [_external(module, "schedra_flag_key")])
    with builder.if_then(cgutils.is_null(builder, flag)):
        builder.ret(WORD(0))
    builder.ret(_volatile_load(builder, flag))


def _halted_test(module: Any) -> Any:
    """It touches no field and keeps the registers, so the loop around it is optimised as if it were not there."""
    function = cgutils.get_or_insert_function(module, ir.FunctionType(WORD, []), HALTED_TEST)
    function.calling_convention = "preserve_mostcc"
    for attribute in ("cold", "noinline", "nounwind", "inaccessiblememonly"):
        function.attributes.add(attribute)
    return function


def _external(module: Any, name: str) -> Any:
    return module.globals.get(name) or ir.GlobalVariable(module, WORD, name)


class _VolatileLoad(ir.LoadInstr):
    def descr(self, buffer: list[str]) -> None:
        super().descr(buffer)
        buffer[-1] = buffer[-1].replace("load ", "load volatile ", 1)


def _volatile_load(builder: Any, pointer: Any) -> Any:
    load = _VolatileLoad(builder.block, pointer)
    builder._insert(load)
    return load


class _LowerWithSafepoints(Lower):
    """A loop needs none if it makes one pass over an array and has no loop inside, also not in what it calls."""

    def pre_lower(self) -> None:
        super().pre_lower()
        loops = compute_cfg_from_blocks(self.blocks).loops()
        self.library.may_loop = bool(loops) or self._calls_a_loop(self._statements(self.blocks))
        self._guarded = set()
        for header, loop in loops.items():
            inside = self._statements(loop.body)
            is_innermost = len(loop.body & loops.keys()) == 1 and not self._calls_a_loop(inside)
            if not (is_innermost and self._passes_over_an_array(inside)):
                self._guarded.add(id(self.blocks[header]))

    def pre_block(self, block: Any) -> None:
        super().pre_block(block)
        if id(block) in self._guarded:
            safepoint(self.context, self.builder)

    def _statements(self, labels: Any) -> list[Any]:
        return [statement for label in sorted(labels) for statement in self.blocks[label].body]

    def _calls_a_loop(self, statements: list[Any]) -> bool:
        callees = (self.typeof(call.func.name) for _, call in _expressions(statements, "call"))
        return any(getattr(callee, "may_loop", False) for callee in callees)

    def _passes_over_an_array(self, statements: list[Any]) -> bool:
        """Whether it is a `for` over the array itself, or over a range whose values index one."""
        if any(
            isinstance(self.typeof(step.value.name), CursorType) for _, step in _expressions(statements, "iternext")
        ):
            return True
        counters = {name for name, _ in _expressions(statements, "pair_first")}
        for statement in statements:
            if isinstance(statement, Assign) and isinstance(statement.value, Var) and statement.value.name in counters:
                counters.add(statement.target.name)
        accesses = [*(read for _, read in _expressions(statements, "getitem")), *statements]
        return any(access.index.name in counters for access in accesses if isinstance(access, Expr | SetItem))


def _expressions(statements: list[Any], operation: str) -> list[tuple[str, Any]]:
    """Each with the name of the variable that takes its value."""
    values = ((statement.target.name, statement.value) for statement in statements if isinstance(statement, Assign))
    return [(name, value) for name, value in values if isinstance(value, Expr) and value.op == operation]


@register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringWithSafepoints(NativeLowering):
    _name = "schedra_lowering"
    lowering_class = _LowerWithSafepoints


class CompilerWithSafepoints(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_LoweringWithSafepoints if step is NativeLowering else step, summary) for step, summary in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
