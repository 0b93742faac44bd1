"""How many seeded mutants of the built-in rules the test kit catches: `python benchmarks/mutants.py`.

A mutant drops a premise, has a bound that is off by one, or lacks a watch. Each is checked in a process of its own.
"""

import argparse
import ast
import inspect
import json
import os
import subprocess
import sys
import zlib
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from schedra.analysis.view import ScheduleView
from schedra.building.builder import build
from schedra.kernel.native.layout import plugin_of
from schedra.testing import CheckError, check_propagator, rules
from schedra.testing.audit import Audit

RULES = [
    "arithmetic.linear",
    "arithmetic.maximum",
    "arithmetic.nonlinear",
    "calendar.forbid",
    "calendar.intensity",
    "cumulative.edge-finding",
    "cumulative.extended-edge-finding",
    "cumulative.left-shift",
    "cumulative.levels",
    "cumulative.not-first-last",
    "cumulative.timetable",
    "cumulative.timetable-edge-finding",
    "disjunctive.detectable-precedences",
    "disjunctive.edge-finding",
    "disjunctive.not-first-last",
    "disjunctive.overload",
    "disjunctive.timetable",
    "setups.double-graph",
    "state.timetable",
    "temporal.alternative",
    "temporal.variable-delay",
]
STEPS = {"raise_lower": 1, "lower_upper": -1, "at_least": -1, "at_most": 1}
"""A deduction gets stronger, and a premise weaker."""
SEEDS, MORE_SEEDS, PATIENCE = 40, 150, 400


class Mutant(NamedTuple):
    rule: str
    kind: str
    module: str
    function: str
    line: int
    column: int
    watch: int = 0


def methods(rule: str) -> Iterator[FunctionType]:
    selection = rules.alone(rule, (), ())
    models = (rules.default_models(selection.rule)(Random(seed), 4) for seed in range(20))
    posted = (own for model in models for own in build(ScheduleView(model), selection, False).network.propagators)
    classes = {cls for own in posted if plugin_of(own) == rule for cls in type(own).__mro__}
    for cls in sorted((cls for cls in classes if not cls.__module__.startswith("schedra.kernel")), key=repr):
        yield from (method for method in vars(cls).values() if isinstance(method, FunctionType))


def sites(rule: str, rng: Random) -> Iterator[Mutant]:
    for method in methods(rule):
        tree, first = ast.parse(Path(inspect.getfile(method)).read_text()), method.__code__.co_firstlineno
        body = min((n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef) and n.lineno >= first), key=line_of)
        for kind, node in spots(body):
            yield Mutant(
                rule, kind, method.__module__, method.__qualname__, node.lineno, node.col_offset, rng.randrange(99)
            )


def line_of(node: Any) -> int:
    return node.lineno


def spots(function: ast.FunctionDef) -> Iterator[tuple[str, Any]]:
    for node in ast.walk(function):
        if isinstance(node, ast.Return) and function.name in ("watched", "wakers", "followed"):
            yield from [("watch", node)] * (ast.unparse(node) != "return None")
        elif isinstance(node, ast.Expr) and called(node.value).startswith("because"):
            yield "premise", node
            yield from (("bound", part) for part in ast.walk(node) if called(part) in ("at_least", "at_most"))
        elif called(node) in ("raise_lower", "lower_upper"):
            yield "bound", node


def called(node: Any) -> str:
    return getattr(node.func, "attr", getattr(node.func, "id", "")) if isinstance(node, ast.Call) else ""


def without_one(watches: Any, index: int) -> Any:
    watches = list(watches)
    return [own for own in watches if own != watches[index % len(watches)]]


def apply(mutant: Mutant) -> None:
    module = __import__(mutant.module, fromlist=["*"])
    tree = ast.parse(Path(module.__file__).read_text())
    found = (spot for node in ast.walk(tree) if isinstance(node, ast.FunctionDef) for spot in spots(node))
    node = next(own for kind, own in found if (kind, own.lineno, own.col_offset) == (mutant.kind, *mutant[4:6]))
    if mutant.kind == "premise":
        node.value = ast.Constant(0)
    elif mutant.kind == "bound":
        node.args[1] = ast.BinOp(node.args[1], ast.Add(), ast.Constant(STEPS[called(node)]))
    else:
        module.without_one = without_one
        node.value = ast.Call(ast.Name("without_one", ast.Load()), [node.value, ast.Constant(mutant.watch)], [])
    codes = [compile(ast.fix_missing_locations(tree), module.__file__, "exec")]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    owner, name = mutant.function.split(".")
    vars(getattr(module, owner))[name].__code__ = next(code for code in codes if code.co_qualname == mutant.function)


def check(rule: str, seeds: int) -> str:
    """The fault, or else a digest of all deductions and reasons."""
    digest, check_reason = 0, Audit.check_reason

    def noting(audit: Audit, table: Any, literal: int, *rest: Any) -> None:
        nonlocal digest
        check_reason(audit, table, literal, *rest)
        digest = zlib.crc32(repr((int(literal), sorted(set(audit.store.reason.contents().tolist())))).encode(), digest)

    Audit.check_reason, rules.smallest = noting, lambda error, again: error
    try:
        check_propagator(rule, seeds=range(seeds))
    except CheckError as error:
        return error.fault.name
    return str(digest)


def outcome(rule: str, seeds: int, mutant: Mutant | None = None) -> str:
    command = [sys.executable, __file__, "--one", json.dumps([rule, seeds, mutant])]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=False)
    except subprocess.TimeoutExpired:
        return "HANGS"
    return done.stdout.strip() or f"CRASHES {done.stderr[-200:]}"


def judge(mutant: Mutant, sound: str) -> str:
    if not (found := outcome(mutant.rule, SEEDS, mutant)).isdigit():
        verdict = "caught"
    elif not (found := outcome(mutant.rule, MORE_SEEDS, mutant)).isdigit():
        verdict = "caught with more seeds"
    else:
        verdict = "changes nothing" if found == sound else "not caught"
    place = f"{mutant.module}:{mutant.line}:{mutant.column}"
    print(f"{verdict:23}{mutant.kind:8}{mutant.rule:35}{place} {'' if found.isdigit() else found}", flush=True)
    return verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", nargs="*", default=RULES)
    parser.add_argument("--each", type=int, default=2, help="mutants of each kind for each rule")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--one", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        rule, seeds, mutant = json.loads(options.one)
        if mutant:
            apply(Mutant(*mutant))
        print(check(rule, seeds))
        return
    mutants = []
    for rule in options.rules:
        rng = Random(f"{rule} {options.seed}")
        found = list(sites(rule, rng))
        for kind in ("premise", "bound", "watch"):
            own = [mutant for mutant in found if mutant.kind == kind]
            mutants += rng.sample(own, min(len(own), options.each))
    with TemporaryDirectory() as os.environ["XDG_CACHE_HOME"], ThreadPoolExecutor(os.cpu_count()) as pool:
        sound = dict(zip(options.rules, pool.map(lambda rule: outcome(rule, MORE_SEEDS), options.rules), strict=True))
        assert all(map(str.isdigit, sound.values())), sound
        print(dict(Counter(pool.map(lambda mutant: judge(mutant, sound[mutant.rule]), mutants))))


if __name__ == "__main__":
    main()
