# mypy: allow-subclassing-any, allow-untyped-decorators
"""Teaches Numba the arrays of native classes: an address and a length, with indexing, slicing, `len` and `for`."""

import operator
from contextvars import ContextVar
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl, lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.cpython import slicing
from numba.extending import models, register_model

WORD = ir.IntType(64)
checking_bounds: ContextVar[bool] = ContextVar("checking_bounds", default=False)


class ArrayType(types.IterableType):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"array of {item}")

    @property
    def iterator_type(self) -> Any:
        return CursorType(self)


class CursorType(types.SimpleIteratorType):
    def __init__(self, array: ArrayType) -> None:
        self.array = array
        super().__init__(f"cursor in {array}", array.item)


@register_model(ArrayType)
class ArrayModel(models.StructModel):
    def __init__(self, manager: Any, kind: ArrayType) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(kind.item)), ("size", types.int64)])


@register_model(CursorType)
class CursorModel(models.StructModel):
    def __init__(self, manager: Any, kind: CursorType) -> None:
        super().__init__(manager, kind, [("array", kind.array), ("position", types.EphemeralPointer(types.int64))])


def tag_access(builder: Any, instruction: Any, region: str) -> Any:
    """Tell LLVM that accesses to different regions never touch the same memory, so that loops keep fields at hand."""
    module = builder.module
    kind = module.add_metadata([region, module.add_metadata(["schedra"]), WORD(0)])
    instruction.set_metadata("tbaa", module.add_metadata([kind, kind, WORD(0)]))
    return instruction


def pack(context: Any, builder: Any, kind: ArrayType, data: Any, size: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [data, size], context.get_value_type(kind))


def _index_type(index: Any) -> Any:
    """Only a negative constant counts from the end, so that no other access pays for the test."""
    return index if isinstance(index, types.IntegerLiteral) and index.literal_value < 0 else types.int64


@infer_global(operator.getitem)
class GetItem(AbstractTemplate):
    prefer_literal = True

    def generic(self, args: Any, _: Any) -> Any:
        array, index = args
        if isinstance(array, ArrayType) and isinstance(index, types.Integer):
            return signature(array.item, array, _index_type(index))
        if isinstance(array, ArrayType) and isinstance(index, types.SliceType) and not index.has_step:
            return signature(array, array, types.slice2_type)
        return None


@infer_global(operator.setitem)
class SetItem(AbstractTemplate):
    prefer_literal = True

    def generic(self, args: Any, _: Any) -> Any:
        array, index, _value = args
        fits = isinstance(array, ArrayType) and isinstance(index, types.Integer)
        return signature(types.none, array, _index_type(index), array.item) if fits else None


@infer_global(len)
class Length(AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        return signature(types.int64, *args) if isinstance(args[0], ArrayType) else None


def _item(context: Any, builder: Any, call: Any, args: Any) -> Any:
    array, index = args[:2]
    if isinstance(call.args[1], types.IntegerLiteral):
        index = builder.add(index, builder.extract_value(array, 1))
    if checking_bounds.get():
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, builder.extract_value(array, 1))):
            where = context.fndesc.qualname
            context.call_conv.return_user_exc(builder, IndexError, (f"index out of range in {where}",))
    return builder.gep(builder.extract_value(array, 0), [index], inbounds=True)


@lower_builtin(operator.getitem, ArrayType, types.Integer)
def _get(context: Any, builder: Any, call: Any, args: Any) -> Any:
    return tag_access(builder, builder.load(_item(context, builder, call, args)), call.args[0].name)


@lower_builtin(operator.setitem, ArrayType, types.Integer, types.Any)
def _set(context: Any, builder: Any, call: Any, args: Any) -> Any:
    tag_access(builder, builder.store(args[2], _item(context, builder, call, args)), call.args[0].name)
    return context.get_dummy_value()


@lower_builtin(operator.getitem, ArrayType, types.SliceType)
def _slice(context: Any, builder: Any, call: Any, args: Any) -> Any:
    span, size = context.make_helper(builder, call.args[1], args[1]), builder.extract_value(args[0], 1)
    slicing.fix_slice(builder, span, size)
    stop = builder.select(builder.icmp_signed("<", span.stop, span.start), span.start, span.stop)
    data = builder.gep(builder.extract_value(args[0], 0), [span.start])
    return pack(context, builder, call.args[0], data, builder.sub(stop, span.start))


@lower_builtin(len, ArrayType)
def _length(context: Any, builder: Any, call: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_builtin("getiter", ArrayType)
def _iterate(context: Any, builder: Any, call: Any, args: Any) -> Any:
    cursor = context.make_helper(builder, call.return_type)
    cursor.array, cursor.position = args[0], cgutils.alloca_once_value(builder, WORD(0))
    return cursor._getvalue()


@lower_builtin("iternext", CursorType)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, builder: Any, call: Any, args: Any, result: Any) -> None:
    cursor = context.make_helper(builder, call.args[0], args[0])
    position = builder.load(cursor.position)
    more = builder.icmp_signed("<", position, builder.extract_value(cursor.array, 1))
    result.set_valid(more)
    with builder.if_then(more):
        item = builder.gep(builder.extract_value(cursor.array, 0), [position], inbounds=True)
        result.yield_(tag_access(builder, builder.load(item), call.args[0].array.name))
        builder.store(builder.add(position, WORD(1), flags=["nsw"]), cursor.position)
