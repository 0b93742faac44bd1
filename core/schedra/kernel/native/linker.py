"""Links the translated functions of a class, optimises them as a whole, and emits machine code."""

from collections.abc import Iterator
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils, registry
from numba.core.compiler_lock import global_compiler_lock

from schedra.errors import PluginError
from schedra.kernel.native import faults
from schedra.kernel.native.arrays import WORD, checking_bounds
from schedra.kernel.native.fingerprint import compiled_method, hints
from schedra.kernel.native.layout import Native, entries_of
from schedra.kernel.native.refusals import refusal
from schedra.kernel.native.safepoints import define_halted_test
from schedra.kernel.native.translator import BLOCK, Piece, call_python, translate

INLINING_THRESHOLD = 400


def machine_code(cls: type[Native], symbols: dict[str, str], checked: bool, machine: Any) -> bytes:
    """An object file that exports each entry of `cls` under its symbol, as `int64 f(block, a, b, c)`."""
    token = checking_bounds.set(checked)
    try:
        with global_compiler_lock:
            pieces = {symbols[name]: _entry_piece(cls, name) for name in entries_of(cls)}
            module = _linked(pieces)
            _optimise(module, set(pieces), machine)
            _require_self_contained(module, cls)
            return bytes(machine.emit_object(module))
    finally:
        checking_bounds.reset(token)


def _entry_piece(cls: type[Native], name: str) -> Piece:
    method = compiled_method(cls, name)
    assert method is not None
    piece = translate(method, cls)
    result = piece.result.signature.return_type
    may_be_silent = name not in getattr(cls, "_must_answer", ())
    only_raises = hints(method).get("return") in (bool, int)  # the one way for such a method to have no result
    answers = isinstance(result, types.Boolean | types.Integer)
    if not answers and not (result == types.none and (may_be_silent or only_raises)):
        raise refusal(method, "it must return a bool or an int, on every path")
    return piece


def _linked(entries: dict[str, Piece]) -> Any:
    wrappers = registry.cpu_target.target_context.create_module("entries")
    define_halted_test(wrappers)
    for symbol, piece in entries.items():
        _add_wrapper(wrappers, symbol, piece.result)
    module, libraries = llvm.parse_assembly(str(wrappers)), {}
    for piece in _reached(list(entries.values())):
        for text in piece.texts:
            module.link_in(llvm.parse_assembly(text))
        libraries.update(dict.fromkeys(piece.libraries))
    for library in libraries:
        module.link_in(llvm.parse_assembly(str(library._get_module_for_linking())))
    return module


def _reached(stack: list[Piece]) -> Iterator[Piece]:
    seen = set()
    while stack:
        piece = stack.pop()
        if piece not in seen:
            seen.add(piece)
            stack += piece.callees
            yield piece


def _add_wrapper(module: Any, symbol: str, compiled: Any) -> None:
    """Bridge from the C convention to Numba's, turning an exception into `FAULT`."""
    context, call = registry.cpu_target.target_context, compiled.signature
    wrapper = ir.Function(module, ir.FunctionType(WORD, [BLOCK, WORD, WORD, WORD]), symbol)
    builder, (block, *numbers) = ir.IRBuilder(wrapper.append_basic_block()), wrapper.args
    given = [
        context.cast(builder, number, types.int64, kind) for number, kind in zip(numbers, call.args[1:], strict=False)
    ]
    status, result = context.call_internal_no_propagate(builder, compiled.fndesc, call, [block, *given])
    with cgutils.if_unlikely(builder, status.is_error):
        with builder.if_then(status.is_user_exc):
            raised = builder.load(status.excinfoptr)
            data, size = builder.extract_value(raised, 0), builder.extract_value(raised, 1)
            arguments = [builder.load(block), builder.ptrtoint(data, WORD), builder.zext(size, WORD)]
            call_python(builder, "schedra_report_raise", arguments)
        builder.ret(WORD(faults.FAULT))
    silent = call.return_type == types.none
    builder.ret(WORD(0) if silent else context.cast(builder, result, call.return_type, types.int64))


def _optimise(module: Any, exported: set[str], machine: Any) -> None:
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in exported:
            value.linkage = "internal"
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = options.slp_vectorization = options.loop_unrolling = False
    options.inlining_threshold = INLINING_THRESHOLD
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)


def _require_self_contained(module: Any, cls: type) -> None:
    """Cached code is loaded without Numba's run-time library, and a missing symbol would abort the process."""
    for value in (*module.functions, *module.global_variables):
        name = value.name
        if value.is_declaration and name.startswith(("numba", "NRT", "Py", "_Py", "nrt")):
            raise PluginError(f"{cls.__name__} cannot be compiled: it needs Python's or Numba's run-time ({name})")
