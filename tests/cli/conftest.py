"""Runs the command in an empty folder, within this process or in one of its own."""

import json
import os
import pty
import random
import re
import select
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import frozen

from schedra.cli.app import run

# Machine 0 has 3 + 2 + 2 units of work and machine 1 has 2 + 4 + 3. Machine 1 need never wait, so the optimum is 9.
SHOP = "3 2\n0 3 1 2\n1 4 0 2\n0 2 1 3\n"

# A format whose files are Python that fills `model`, so that a test can bring any model.
SCRIPT_PLUGIN = """
import schedra as sd
from schedra.plugin import Reader, hookimpl

def read(source):
    model = sd.Model()
    exec(source.text, {"sd": sd, "model": model})
    return model

@hookimpl
def schedra_readers():
    return [Reader("script", "Python that fills a model.", read, lambda source: "model." in source.text)]
"""

PATIENCE = 600
"""Seconds after which a child counts as hung. It may have to compile on a busy machine."""


@frozen
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refused(self, *fragments):
        assert (self.status, self.out) == (2, ""), self
        assert self.err.startswith("error: ") and "Traceback" not in self.err
        for fragment in fragments:
            assert fragment in self.err


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("COLUMNS", "80")
    Path("shop.txt").write_text(SHOP)
    Path("script.py").write_text(SCRIPT_PLUGIN)
    return tmp_path


@pytest.fixture
def schedra(capsys):
    def command(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return command


@pytest.fixture
def hard_shop():
    """A job shop that no search finishes."""
    chance = random.Random(1)
    rows = [" ".join(f"{m} {chance.randint(1, 99)}" for m in chance.sample(range(20), 20)) for _ in range(30)]
    Path("hard.txt").write_text("\n".join(["30 20", *rows]))
    return "hard.txt"


@pytest.fixture
def spawn():
    children = []

    def start(*arguments, env=None, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        command = [sys.executable, "-m", "schedra", *arguments]
        children.append(subprocess.Popen(command, text=True, env=os.environ | (env or {}), **streams))
        return children[-1]

    yield start
    for child in children:
        with child:
            child.kill()


class Terminal:
    def __init__(self, spawn, arguments):
        self.reader, writer = pty.openpty()
        self.child = spawn(*arguments, stdout=writer, stderr=writer, env={"TERM": "xterm"})
        os.close(writer)
        self.raw = b""

    @property
    def text(self):
        return re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", self.raw.decode(errors="replace"))

    def read(self, until=None):
        """Up to the first match of `until`, or to the end."""
        while not (until and re.search(until, self.text)):
            assert select.select([self.reader], [], [], PATIENCE)[0], self.text
            try:
                chunk = os.read(self.reader, 65536)
            except OSError:  # how Linux reports the end
                chunk = b""
            if not chunk:
                assert until is None, self.text
                break
            self.raw += chunk
        return self.text


@pytest.fixture
def terminal(spawn):
    opened = []

    def start(*arguments):
        opened.append(Terminal(spawn, arguments))
        return opened[-1]

    yield start
    for one in opened:
        os.close(one.reader)
