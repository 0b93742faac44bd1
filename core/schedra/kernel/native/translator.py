# mypy: allow-subclassing-any, allow-untyped-decorators
"""Has Numba translate methods and functions to LLVM's language, each once and without optimising.

Numba's own dispatchers would translate a function again for each literal argument, and optimise it again in each
caller, which takes several times as long. The annotations say enough to avoid both.
"""

import builtins
import inspect
from collections.abc import Callable
from functools import cache
from types import FunctionType, ModuleType
from typing import Any, get_args, get_origin

from attrs import define, field
from llvmlite import ir
from numba import types
from numba.core import cgutils, compiler, errors, registry
from numba.core.compiler_lock import global_compiler_lock
from numba.core.imputils import lower_builtin, lower_constant, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, Signature
from numba.extending import infer_getattr, models, register_model

from schedra.errors import FLOAT_AS_BOUND, PluginError
from schedra.kernel.native import faults
from schedra.kernel.native.arrays import WORD, ArrayType, checking_bounds, pack, tag_access
from schedra.kernel.native.fingerprint import compiled_method, hints, outer_values
from schedra.kernel.native.layout import Floats, Ints, fields_of, is_native, jump, python_methods
from schedra.kernel.native.refusals import diagnosis, refusal
from schedra.kernel.native.safepoints import CompilerWithSafepoints, safepoint

BLOCK = WORD.as_pointer()
TAKING_BOUNDS = ("at_least", "at_most", "raise_lower", "lower_upper", "plus", "constant")
"""Elsewhere a float is cut to an integer."""
PLAIN_TYPES = {
    int: types.int64,
    float: types.float64,
    bool: types.boolean,
    type(None): types.none,
    Ints: ArrayType(types.int64),
    Floats: ArrayType(types.float64),
}


@define(eq=False)
class Piece:
    """One translated function. Stands in for Numba's code library, which would optimise it."""

    texts: list[str] = field(factory=list)
    callees: list["Piece"] = field(factory=list)
    libraries: list[Any] = field(factory=list)
    """Numba's own, for what it implements in Python."""
    result: Any = None
    may_loop: bool = False
    recorded_timings: None = None
    _reload_init: set[Any] = field(factory=set)

    def create_ir_module(self, name: str) -> Any:
        return registry.cpu_target.target_context.create_module(name)

    def add_ir_module(self, module: Any) -> None:
        self.texts.append(str(module))

    def add_linking_library(self, library: Any) -> None:
        if library.name != "nrt":
            self.libraries.append(library)


class ObjectType(types.Type):
    def __init__(self, cls: Any) -> None:
        self.cls = cls
        super().__init__(cls.__name__)

    @property
    def key(self) -> Any:
        return self.cls


class CalleeType(types.Callable):
    """A function, or a method together with its object."""

    def __init__(self, function: Any, owner: Any = None) -> None:
        self.function, self.owner = function, owner
        super().__init__(function.__name__)

    @property
    def key(self) -> Any:
        return self.function, self.owner

    def get_call_type(self, context: Any, args: Any, keywords: Any) -> Any:
        if self.function in (min, max):
            kind = types.float64 if types.float64 in args else types.int64
            return Signature(kind, [kind] * len(args), self)
        if self.function in (int, float, bool):
            return Signature(PLAIN_TYPES[self.function], args, self)
        parameters = list(inspect.signature(self.function).parameters.values())[self.owner is not None :]
        python = inspect.Signature(parameters)
        wanted = {parameter.name: numba_type(hints(self.function).get(parameter.name, int)) for parameter in parameters}
        try:
            given = python.bind(*args, **dict(keywords)).arguments
        except TypeError as error:
            raise errors.TypingError(f"{self.name}(): {error}") from None
        for name, kind in given.items():
            if kind == types.float64 and self.function.__name__ in TAKING_BOUNDS and wanted[name] == types.int64:
                raise errors.TypingError(FLOAT_AS_BOUND)
            if not context.can_convert(kind, wanted[name]):
                raise errors.TypingError(f"the argument {name} of {self.name}() must be {wanted[name]}, not {kind}")
        return Signature(self.result_type(), list(wanted.values()), self, python)

    def result_type(self) -> Any:
        if self.function is jump:
            return types.int64
        if getattr(self.function, "in_python", False):
            return types.none
        return translate(self.function, self.owner).result.signature.return_type

    @property
    def may_loop(self) -> bool:
        """A call out of compiled code does not count, since a safepoint follows it."""
        if self.function in (min, max, int, float, bool, jump) or getattr(self.function, "in_python", False):
            return False
        return translate(self.function, self.owner).may_loop

    def get_call_signatures(self) -> Any:
        return (), True

    def get_impl_key(self, _: Any) -> Any:
        return CalleeType


for _kind in (ObjectType, CalleeType):
    register_model(_kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, BLOCK))


def numba_type(hint: Any) -> Any:
    if get_origin(hint) is tuple:
        return types.Tuple([numba_type(part) for part in get_args(hint)])
    if is_native(hint):
        return ObjectType(hint)
    if hint not in PLAIN_TYPES:
        raise errors.TypingError(f"compiled code has no type {hint}")
    return PLAIN_TYPES[hint]


@infer_getattr
class Attributes(AttributeTemplate):
    key = ObjectType

    def generic_resolve(self, owner: ObjectType, name: str) -> Any:
        if name in fields_of(owner.cls):
            return numba_type(fields_of(owner.cls)[name][1])
        if method := compiled_method(owner.cls, name):
            return CalleeType(method, owner.cls)
        raise errors.TypingError(f"{owner} has no method or annotated field {name!r}")


def _slots(context: Any, builder: Any, owner: ObjectType, block: Any, name: str) -> list[tuple[Any, str]]:
    """A pointer to each slot of a field, with the region of memory that it counts as."""
    first, hint = fields_of(owner.cls)[name]
    kind = numba_type(hint)
    stored = context.get_value_type(types.int64 if hint is bool else kind)
    parts = stored.elements if isinstance(kind, ArrayType) else [stored]
    declarer = next(cls for cls in reversed(owner.cls.__mro__) if name in fields_of(cls))
    return [
        (builder.bitcast(builder.gep(block, [WORD(first + k)]), part.as_pointer()), f"{declarer.__name__}.{name}.{k}")
        for k, part in enumerate(parts)
    ]


@lower_getattr_generic(ObjectType)
def _load_field(context: Any, builder: Any, owner: ObjectType, block: Any, name: str) -> Any:
    if name not in fields_of(owner.cls):
        return block
    slots = _slots(context, builder, owner, block, name)
    values = [tag_access(builder, builder.load(slot), region) for slot, region in slots]
    kind = numba_type(fields_of(owner.cls)[name][1])
    if isinstance(kind, ArrayType):
        return pack(context, builder, kind, *values)
    return builder.icmp_signed("!=", values[0], WORD(0)) if kind == types.boolean else values[0]


@lower_setattr_generic(ObjectType)
def _store_field(context: Any, builder: Any, call: Any, args: Any, name: str) -> None:
    owner, given = call.args
    hint = fields_of(owner.cls)[name][1]
    if hint not in (int, float, bool):
        raise errors.TypingError(f"only Python can assign the field {name!r}: mark the method @in_python")
    value = context.cast(builder, args[1], given, numba_type(hint))
    ((slot, region),) = _slots(context, builder, owner, args[0], name)
    tag_access(builder, builder.store(builder.zext(value, WORD) if hint is bool else value, slot), region)


@lower_constant(CalleeType)
def _function_constant(*_: Any) -> Any:
    return BLOCK(None)


@lower_builtin(CalleeType, CalleeType, types.VarArg(types.Any))
def _call(context: Any, builder: Any, call: Any, args: Any) -> Any:
    function, owner = call.args[0].key
    if function in (min, max):
        best, compare = args[1], builder.fcmp_ordered if call.return_type == types.float64 else builder.icmp_signed
        for other in args[2:]:
            best = builder.select(compare("<" if function is min else ">", other, best), other, best)
        return best
    if function in (int, float, bool):
        return context.cast(builder, args[1], call.args[1], call.return_type)
    if function is jump:
        target = builder.inttoptr(args[1], ir.FunctionType(WORD, [WORD] * 4).as_pointer())
        return _unless_fault(context, builder, builder.call(target, args[2:]))
    if getattr(function, "in_python", False):
        index = WORD(python_methods(owner).index(function.__name__))
        arguments = [builder.load(args[0]), index, *args[1:], WORD(0), WORD(0), WORD(0)][:5]
        _unless_fault(context, builder, call_python(builder, "schedra_call_method", arguments))
        return context.get_dummy_value()
    callee = translate(function, owner)
    context.active_code_library.callees.append(callee)
    return context.call_internal(builder, callee.result.fndesc, callee.result.signature, args[owner is None :])


def call_python(builder: Any, symbol: str, arguments: list[Any]) -> Any:
    callback = cgutils.get_or_insert_function(builder.module, ir.FunctionType(WORD, [WORD] * len(arguments)), symbol)
    callback.attributes.add("cold")
    return builder.call(callback, arguments)


def _unless_fault(context: Any, builder: Any, result: Any) -> Any:
    """A callback that is halted on its first line, before its `try`, returns nonsense. The safepoint discards that."""
    with cgutils.if_unlikely(builder, builder.icmp_signed("==", result, WORD(faults.FAULT))):
        context.call_conv.return_exc(builder)
    safepoint(context, builder)
    return result


class _Callee:
    """How Numba sees a global function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._numba_type_ = CalleeType(function)


def _with_callees(function: FunctionType) -> FunctionType:
    """A copy of `function` whose calls go through `CalleeType`."""
    outer: dict[str, Any] = {builtin.__name__: _Callee(builtin) for builtin in (min, max, int, float, bool)}
    outer["print"] = None  # Numba would take it, and fail only when linking, with no line to show
    modules: dict[str, ModuleType] = {}
    for name, value in outer_values(function):
        module, _, part = name.rpartition(".")
        scope = vars(modules[module]) if module else outer
        if isinstance(value, ModuleType):
            value = modules[name] = ModuleType(value.__name__)
        scope[part] = _Callee(value) if isinstance(value, FunctionType) else value
    outer |= {"__name__": __name__, "__builtins__": builtins}
    copy = FunctionType(function.__code__, outer, function.__name__, function.__defaults__, function.__closure__)
    copy.__qualname__ = function.__qualname__
    return copy


def translate(function: FunctionType, owner: type | None) -> Piece:
    """Translate a plain function, or a method of the class `owner`."""
    return _translate(function, owner, checking_bounds.get())


_under_way: set[tuple[FunctionType, type | None]] = set()


@cache
def _translate(function: FunctionType, owner: type | None, _checked: bool) -> Piece:
    flags, target, piece = compiler.Flags(), registry.cpu_target, Piece()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    with global_compiler_lock:
        if (function, owner) in _under_way:
            raise errors.TypingError(f"{function.__name__}() calls itself, which compiled code cannot do")
        _under_way.add((function, owner))
        try:
            annotated = hints(function)
            kinds = [annotated.get(name, int) for name in inspect.signature(function).parameters]
            arguments = tuple(map(numba_type, kinds if owner is None else [owner, *kinds[1:]]))
            result = numba_type(annotated["return"]) if "return" in annotated else None
            piece.result = compiler.compile_extra(
                target.typing_context,
                target.target_context,
                _with_callees(function),
                arguments,
                result,
                flags,
                {},
                piece,
                CompilerWithSafepoints,
            )
        except PluginError:
            raise
        except Exception as error:  # Numba refuses code with many kinds of exception
            raise refusal(function, *diagnosis(function, error)) from error
        finally:
            _under_way.discard((function, owner))
    return piece
