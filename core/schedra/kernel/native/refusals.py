"""Says briefly, and at the author's own line, why a function cannot be compiled."""

import ast
import linecache
import os
import re
from collections.abc import Iterator
from types import FunctionType

from schedra.errors import PluginError

MAX_CAUSE, MAX_SOURCE = 200, 120
IN_INIT = "use a field of type Ints, made in __init__"
SYNTAX: dict[type[ast.AST], str] = {
    ast.List: f"lists: {IN_INIT}",
    ast.Dict: f"dictionaries: {IN_INIT}",
    ast.Set: f"sets: {IN_INIT}",
    ast.ListComp: "comprehensions: write a loop",
    ast.DictComp: "comprehensions: write a loop",
    ast.SetComp: "comprehensions: write a loop",
    ast.GeneratorExp: "generators: write a loop",
    ast.Yield: "generators: write a loop",
    ast.YieldFrom: "generators: write a loop",
    ast.JoinedStr: "f-strings: a message must be constant",
    ast.Try: "try: test the condition first",
    ast.With: "with",
    ast.Import: "import: move it to the top of the file",
    ast.ImportFrom: "import: move it to the top of the file",
}
CALLS = {
    "super": "super(): move the shared code to a method of another name",
    "print": "print(): set SCHEDRA_INTERPRET=1 to debug",
    **{name: f"{name}(): {IN_INIT}" for name in ("list", "dict", "set", "sorted")},
}


def refusal(function: FunctionType, cause: str, line: int | None = None) -> PluginError:
    file, line = function.__code__.co_filename, line or function.__code__.co_firstlineno
    source = linecache.getline(file, line).strip()[:MAX_SOURCE]
    message = f"{function.__qualname__} cannot be compiled: {file}, line {line}: {cause[:MAX_CAUSE]}"
    return PluginError(f"{message}\n    {source}" if source else message)


def diagnosis(function: FunctionType, error: Exception) -> tuple[str, int | None]:
    """A known mistake in the source, or else the gist of Numba's long report; and its line."""
    text, file = re.sub(r"\x1b\[[\d;]*m", "", str(error)), re.escape(os.path.basename(function.__code__.co_filename))
    place = re.search(rf'{file}(?:", line | \()(\d+)', text)
    line, nodes = int(place[1]) if place else None, _nodes(function)
    if mistakes := sorted(_mistakes(function, nodes), key=lambda mistake: mistake[0]):
        return f"compiled code has no {mistakes[0][1]}", mistakes[0][0]
    if unknown := re.search(r"name '(\w+)' is not defined", text):
        uses = [node.lineno for node in nodes if isinstance(node, ast.Name) and node.id == unknown[1]]
        return unknown[0], min(uses, default=line)
    return _gist(text) or type(error).__name__, line


def _nodes(function: FunctionType) -> list[ast.AST]:
    """Those of its body, if the source is at hand."""
    code = function.__code__
    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
    except (SyntaxError, ValueError):
        return []
    for function_def in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        if (
            function_def.decorator_list[0].lineno if function_def.decorator_list else function_def.lineno
        ) == code.co_firstlineno:
            return [node for statement in function_def.body for node in ast.walk(statement)]
    return []


def _mistakes(function: FunctionType, nodes: list[ast.AST]) -> Iterator[tuple[int, str]]:
    for node in nodes:
        match node:
            case ast.Call(func=ast.Name(id=name)) if name in CALLS:
                yield node.lineno, CALLS[name]
            case ast.Call(func=ast.Attribute(value=ast.Name(id=name), attr=part)):
                if getattr(function.__globals__.get(name), "__name__", "") == "numpy":
                    yield node.lineno, f"NumPy functions, such as {name}.{part}(): write a loop"
            case ast.expr() | ast.stmt() if type(node) in SYNTAX:
                yield node.lineno, SYNTAX[type(node)]


def _gist(text: str) -> str:
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
    cause = lines[0] if lines else ""
    if "NRT" in text:
        return "compiled code cannot allocate lists, arrays or text: make them fields, in __init__"
    if cause.startswith("No conversion from none") and "return_value" in cause:
        return "it must return a value on every path"
    if cause.startswith("No implementation of function") and len(lines) > 1:
        cause = f"compiled code has no {lines[1].removeprefix('>>> ')}"
    elif found := re.match(r"No conversion from (.+) to (.+?) for '\$", cause):
        cause = f"it returns {found[1]}, but is annotated to return {found[2]}"
    elif found := re.match(r"Cannot cast (.+) to (.+?):", cause):
        cause = f"{found[1]} cannot be stored as {found[2]}"
    elif found := re.match(r"Cannot unify (.+) and (.+) for '(\w+)", cause):
        cause = f"{found[3]} is both {found[1]} and {found[2]}, but a variable keeps one type"
    elif found := re.match(r"Untyped global name '(\w+)'", cause):
        cause = f"compiled code cannot use {found[1]}"
    elif re.match(r"the argument \w+ of .* must be int64", cause):
        cause += " (an argument without an annotation is an int)"
    cause = re.sub(r"Literal\[(\w+)\]\(.*?\)", r"\1", cause)
    for theirs, ours in (("array of int64", "Ints"), ("array of float64", "Floats"), ("unicode_type", "str")):
        cause = cause.replace(theirs, ours)
    return re.sub(r"\b(int|float)64\b", r"\1", cause)
