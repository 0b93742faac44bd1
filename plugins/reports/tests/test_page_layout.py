"""Runs the tests of the page's arithmetic."""

import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.mark.skipif(not shutil.which("node"), reason="node is not on PATH")
def test_the_layout_arithmetic_holds():
    command = ["node", "--test", str(Path(__file__).with_name("layout.test.js"))]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert run.returncode == 0, run.stdout
