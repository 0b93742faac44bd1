"""The manual builds, and its code does what it says.

The `python` blocks of a page, and the `schedra` commands in its `sh` blocks, run in order in a folder that holds the
examples. A comment after a `print` is what it prints. A command must succeed, unless its comment says `exit status N`.
`<!-- not run: the reason -->` on the line before a block leaves it out.
"""

import ast
import io
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from types import ModuleType

import pytest
import typer

import schedra as sd
from schedra.cli.app import app, run
from schedra.files.settings import KEYS

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^(?P<skip><!-- not run: .+? -->\n+)?```(?P<kind>\w*)\n(?P<code>(?s:.*?))^```", re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("plugins/*/README.md"))]
PAGES.remove(ROOT / "docs" / "benchmarks.md")  # its files are not in the repository


def blocks(page):
    """The kind and the code of each block that runs, with empty lines in front so that it keeps its line numbers."""
    text = page.read_text(encoding="utf-8")
    return [
        (block["kind"], "\n" * text.count("\n", 0, block.start("code")) + block["code"])
        for block in BLOCK.finditer(text)
        if block["kind"] in ("python", "sh") and not block["skip"]
    ]


def run_python(code, page, names):
    printed, lines = defaultdict(io.StringIO), code.split("\n")
    names["print"] = lambda *values, **style: print(*values, **style | {"file": printed[sys._getframe(1).f_lineno]})
    try:
        exec(compile(code, page, "exec"), names)
    except ModuleNotFoundError as error:
        if error.name.partition(".")[0] not in ("docplex", "ortools"):
            raise
        pytest.skip(f"{error.name} is not installed")
    for node in ast.walk(ast.parse(code)):
        is_print = isinstance(node, ast.Call) and getattr(node.func, "id", None) == "print"
        if is_print and (stated := lines[node.end_lineno - 1].partition("  # ")[2]):
            assert printed[node.lineno].getvalue().strip() == stated, f"{page}, line {node.lineno}"


def run_commands(code, capsys):
    for line in code.replace("\\\n", " ").splitlines():
        if line.startswith("schedra ") and "--cluster" not in line:  # a page's address is nobody's scheduler
            status, stated = run(shlex.split(line, comments=True)[1:]), re.search(r"#.*exit status (\d+)", line)
            assert status == (int(stated[1]) if stated else 0), f"{line}\n{capsys.readouterr().err}"


@pytest.mark.parametrize("page", [*filter(blocks, PAGES)], ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_does_what_it_says(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "manual_page", module := ModuleType("manual_page"))
    if page.name == "writing-a-plugin.md":  # test_tutorial.py runs it compiled
        monkeypatch.setenv("SCHEDRA_INTERPRET", "1")
    for kind, code in blocks(page):
        if kind == "python":
            run_python(code, page, vars(module))
        else:
            run_commands(code, capsys)


def test_a_wrong_comment_is_noticed():
    with pytest.raises(AssertionError, match="line 2"):
        run_python("print(1)  # 1\nprint(1 + 1)  # 3\n", "page.md", {})


def test_every_command_flag_and_key_is_documented():
    page = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(app).commands
    flags = {
        flag for command in commands.values() for option in command.params for flag in option.opts if flag[0] == "-"
    }
    wanted = {*flags, *(f"schedra {name}" for name in commands), *(f"`{key}`" for key in KEYS)}
    assert {word for word in wanted if word not in page} == set()


def test_the_site_builds_and_needs_no_network(tmp_path):
    pytest.importorskip("mkdocs")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    for page in tmp_path.rglob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]*(src|href)="(https?:)?//', page.read_text(encoding="utf-8")), page
    for family in ROOT.glob("plugins/*/README.md"):
        assert (tmp_path / "plugins" / family.parent.name / "index.html").is_file()


def test_the_pages_on_the_api_are_whole_and_fresh():
    pytest.importorskip("griffe")
    pages = runpy.run_path(ROOT / "docs" / "make_api.py")["pages"]()
    assert [path.name for path, text in pages.items() if path.read_text(encoding="utf-8") != text] == [], "make docs"
    assert set(re.findall(r"^## `(\w+)`", pages[ROOT / "docs" / "api.md"], re.MULTILINE)) == set(sd.__all__)
