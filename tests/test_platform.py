"""Systems that forbid executable memory, and forks during compilation. Each case has a process of its own."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("compiled")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

FORBID = """
import ctypes, sys

def forbid():
    '''Linux refuses to make memory executable after PR_SET_MDWE. Elsewhere, llvmlite's check is made to fail.'''
    if sys.platform != "linux" or ctypes.CDLL(None).prctl(65, *map(ctypes.c_ulong, (1, 0, 0, 0))):
        import llvmlite.binding
        from unittest.mock import Mock
        llvmlite.binding.check_jit_execution = Mock(side_effect=PermissionError)
"""
NO_CALLBACKS = """
import ctypes, numpy
from unittest.mock import Mock
ctypes.CFUNCTYPE = lambda *types: Mock(side_effect=MemoryError)
"""
SOLVE = """
import warnings, schedra as sd
model = sd.Model()
tasks = [model.interval_var(size=size) for size in (3, 5, 2)]
model.add(sd.no_overlap(tasks))
model.minimize(sum(map(sd.end_of, tasks)))
with warnings.catch_warnings(record=True) as warned:
    warnings.simplefilter("always")
    result = model.solve(workers=2)
print(result.status, result.objective, *(warning.message for warning in warned))
"""
CLASSES = """
import os, signal, threading, time, warnings
from schedra.kernel.native import Native, calls, compile_listener, entry, forking, native

warnings.simplefilter("ignore")

@native
class First(Native):
    _entries = ("run",)
    def run(self) -> int:
        return 1

@native
class Second(Native):
    _entries = ("run",)
    def run(self) -> int:
        return 2

def show():
    print(*((entry(kind(), "run")(), calls.compiles(kind())) for kind in (First, Second)), flush=True)

def show_in_a_child():
    if not (child := os.fork()):
        signal.alarm(300)
        thread = threading.Thread(target=show)
        thread.start()
        thread.join()
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
"""
SLOWER = "the system forbids executable memory, so Schedra runs interpreted, which is far slower"


@pytest.mark.parametrize("restriction", [FORBID + "forbid()", NO_CALLBACKS], ids=["code", "callbacks"])
def test_without_executable_memory_a_solve_is_interpreted_and_warns_once(python, restriction):
    assert python("-c", restriction + SOLVE) == f"optimal 17 {SLOWER}\n"


def test_the_command_line_says_it_in_one_line(tmp_path):
    (tmp_path / "shop.txt").write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    code = FORBID + "forbid()\nfrom schedra.cli import main\nmain()"
    done = subprocess.run([sys.executable, "-c", code, "solve", tmp_path / "shop.txt"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, f"warning: {SLOWER}\n")


def test_what_was_loaded_before_the_restriction_stays_compiled(python):
    assert python("-c", FORBID + CLASSES + "entry(First(), 'run')\nforbid()\nshow()") == "(1, True) (2, False)\n"


@needs_fork
def test_a_fork_waits_for_the_class_that_is_being_compiled(python, tmp_path):
    code = """
begun = threading.Event()
def compile_first():
    with compile_listener(lambda name: begun.set()):
        entry(First(), "run")
threading.Thread(target=compile_first).start()
begun.wait()
forking.PATIENCE = 300
show_in_a_child()
show()
"""
    assert python("-c", CLASSES + code, XDG_CACHE_HOME=tmp_path) == "(1, True) (2, True)\n" * 2


@needs_fork
@pytest.mark.parametrize("lock", ["forking.lock", "global_compiler_lock", "ffi.lib._lock"])
def test_a_child_that_inherits_a_held_lock_interprets_what_is_not_loaded(python, lock):
    code = f"""
from llvmlite.binding import ffi
from numba.core.compiler_lock import global_compiler_lock
entry(First(), "run")
held, forked = threading.Event(), threading.Event()
def hold():
    with {lock}:
        held.set()
        forked.wait()
threading.Thread(target=hold).start()
held.wait()
forking.PATIENCE = 0.05
show_in_a_child()
forked.set()
show()
"""
    assert python("-c", CLASSES + code) == "(1, True) (2, False)\n(1, True) (2, True)\n"
