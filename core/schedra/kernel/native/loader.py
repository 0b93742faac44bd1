"""Loads the machine code of a native class from the cache. Numba is imported only if it is not there."""

import gc
import hashlib
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from attrs import define

from schedra.kernel.native import cache as disk
from schedra.kernel.native import faults, forking
from schedra.kernel.native.fingerprint import fingerprint
from schedra.kernel.native.layout import Native, entries_of

FORBIDDEN = "the system forbids executable memory"


@define
class CompileListener:
    announce: Callable[[str], None]
    _clock: tuple[float, float | None] = (0.0, None)  # the seconds that are over, and since when more have run

    @property
    def seconds(self) -> float:
        """The time spent so far in compiling and loading, by any thread that has this listener."""
        past, since = self._clock
        return past if since is None else past + time.perf_counter() - since

    @property
    def is_compiling(self) -> bool:
        return self._clock[1] is not None

    @contextmanager
    def timing(self) -> Iterator[None]:
        self._clock = self.seconds, time.perf_counter()
        try:
            yield
        finally:
            self._clock = self.seconds, None


_listener: ContextVar[CompileListener | None] = ContextVar("listener", default=None)
_by_class: dict[tuple[type, bool], dict[str, int]] = {}
_by_key: dict[str, dict[str, int]] = {}
_obstacles: list[str] = []


def current_listener() -> CompileListener | None:
    return _listener.get()


def _switch(name: str) -> bool:
    return os.environ.get(name, "0") not in ("", "0")


def interpreting() -> bool:
    return _switch("SCHEDRA_INTERPRET")


@contextmanager
def compile_listener(announce: Callable[[str], None]) -> Iterator[CompileListener]:
    """Within this block, `announce` gets the name of each class that this thread is about to compile."""
    listener = CompileListener(announce)
    token = _listener.set(listener)
    try:
        yield listener
    finally:
        _listener.reset(token)


def can_load(cls: type) -> bool:
    """Whether `cls` can run as machine code. What is loaded stays usable, even if nothing more can be."""
    if interpreting():
        return False
    if (cls, _switch("SCHEDRA_CHECK_BOUNDS")) in _by_class:
        return True
    if not _obstacles:
        with _turn():
            if not _obstacles and (obstacle := _obstacle()):
                _obstacles.append(obstacle)
                warnings.warn(f"{obstacle}, so Schedra runs interpreted, which is far slower", RuntimeWarning, 2)
    return not _obstacles


def _obstacle() -> str | None:
    """It is looked for before each class, since a process may restrict itself at any time."""
    if forking.is_torn:
        return "this process was forked in the middle of a compilation"
    if not faults.CALL_FUNCTION_ADDRESS:
        return FORBIDDEN
    import llvmlite.binding as llvm

    try:
        llvm.check_jit_execution()
    except OSError:
        return FORBIDDEN
    return None


@contextmanager
def _turn() -> Iterator[CompileListener]:
    """The sole use of the compiler, off the clock."""
    listener = _listener.get() or CompileListener(lambda name: None)
    with listener.timing(), forking.lock, listener.timing():  # whoever held the lock may have stopped the clock
        yield listener


def addresses(cls: type[Native]) -> dict[str, int]:
    """Where the entries of `cls` are in memory."""
    checked = _switch("SCHEDRA_CHECK_BOUNDS")
    if (cls, checked) not in _by_class:
        with _turn() as listener:
            _by_class[cls, checked] = _load(cls, checked, listener)
    return _by_class[cls, checked]


def _load(cls: type[Native], checked: bool, listener: CompileListener) -> dict[str, int]:
    import llvmlite.binding as llvm

    key = hashlib.sha256(_toolchain() + fingerprint(cls) + bytes([checked])).hexdigest()[:32]
    if key not in _by_key:
        file, symbols = f"{cls.__name__}-{key}.bin", {name: f"{name}_{key}" for name in entries_of(cls)}
        code = disk.read(file)
        if code is None:
            listener.announce(cls.__name__)
            from schedra.kernel.native.linker import machine_code

            code = machine_code(cls, symbols, checked, target_machine())
            disk.write(file, code)
            gc.collect(0)  # if the collector is paused, Numba's objects would else be walked on the user's clock
        _engine().add_object_file(llvm.ObjectFileRef.from_data(code))
        _engine().finalize_object()
        _by_key[key] = {name: _engine().get_function_address(symbol) for name, symbol in symbols.items()}
    return _by_key[key]


@cache
def _processor() -> tuple[str, str, str]:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    import llvmlite.binding as llvm

    triple, name, features = _processor()
    return llvm.Target.from_triple(triple).create_target_machine(name, features, opt=3, jit=True)


@cache
def _toolchain() -> bytes:
    import llvmlite

    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(repr((sys.version_info[:2], llvmlite.__version__, _processor())).encode() + sources).digest()


@cache
def _engine() -> Any:
    import llvmlite.binding as llvm

    for symbol, address in faults.SYMBOLS.items():
        llvm.add_symbol(symbol, address)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
