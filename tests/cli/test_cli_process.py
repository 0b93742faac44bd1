"""What only a process of its own can show: signals, terminals, pipes and imports."""

import json
import os
import re
import signal
import time
from pathlib import Path

import pytest


def test_a_terminal_shows_progress_and_ctrl_c_returns_the_best_schedule(terminal, schedra, hard_shop):
    screen = terminal("solve", hard_shop, "--workers", "1", "--output", "plan.json")
    screen.read(until=r"\d s +best \d+ +bound \d+ +gap [\d.]+%")
    screen.child.send_signal(signal.SIGINT)
    text = screen.read()
    assert screen.child.wait() == 0
    assert "feasible (interrupted" in text and re.search(r"M19 +[·█▓]+", text) and "Traceback" not in text
    assert screen.raw.rfind(b"\x1b[?25h") > screen.raw.rfind(b"\x1b[?25l"), "the cursor is shown again"
    assert schedra("check", hard_shop, "plan.json").status == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_before_the_search_is_quiet(spawn, number):
    Path("slow.py").write_text("import time\nprint('loading', flush=True)\nwhile True:\n    time.sleep(0.01)")
    child = spawn("solve", "shop.txt", "-p", "slow.py")
    assert child.stdout.readline() == "loading\n"
    child.send_signal(number)
    assert child.communicate() == ("", "")
    assert child.returncode == 130


def test_a_closed_pipe_is_quiet(spawn):
    reader, writer = os.pipe()
    os.close(reader)
    child = spawn("plugins", stdout=writer)
    os.close(writer)
    assert (child.communicate()[1], child.returncode) == ("", 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_reported(spawn):
    with open("/dev/full", "w") as full:
        child = spawn("plugins", "--json", stdout=full)
    assert child.communicate()[1] == "error: cannot write to standard output: No space left on device\n"
    assert child.returncode == 2


def test_ascii_output(spawn):
    Path("model.txt").write_text("model.interval_var(start=1, size=2, name='säge')", encoding="utf-8")
    child = spawn("solve", "model.txt", "-p", "script.py", env={"PYTHONIOENCODING": "ascii"})
    assert re.search(r"s\\xe4ge \.+#+\n", child.communicate()[0])
    assert child.returncode == 0


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["check", "shop.txt", "plan.json"], {"numba", "llvmlite", "ortools", "rich"}),
        (["bench", "shop.txt", "--workers", "1"], {"ortools"}),
    ],
)
def test_commands_import_only_what_they_need(spawn, schedra, arguments, unwanted):
    schedra("solve", "shop.txt", "--output", "plan.json")
    child = spawn(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in child.communicate()[1].splitlines()}
    assert child.returncode == 0
    assert "typer" in imported and not imported & unwanted


def wait_for(file, child):
    while not file.exists():
        assert child.poll() is None, child.communicate()
        time.sleep(0.02)


def test_sigterm_returns_the_best_schedule(spawn, hard_shop):
    child = spawn("solve", hard_shop, "--workers", "1", "--json", "--checkpoint", "best.json")
    wait_for(Path("best.json"), child)
    child.terminate()
    answer = json.loads(child.communicate()[0])
    assert (child.returncode, answer["status"], answer["stats"]["interrupted"]) == (0, "feasible", True)
    assert json.loads(Path("best.json").read_text())["objective"] == answer["objective"]


def test_a_rerun_resumes_after_a_kill(spawn, schedra, hard_shop):
    child = spawn("solve", hard_shop, "--workers", "1", "--checkpoint", "best.json")
    wait_for(Path("best.json"), child)
    child.kill()
    child.wait()
    assert schedra("check", hard_shop, "best.json").status == 0
    kept = json.loads(Path("best.json").read_text())["objective"]
    assert (
        schedra("solve", hard_shop, "--json", "--checkpoint", "best.json", "--time-limit", 0).json["objective"] == kept
    )
