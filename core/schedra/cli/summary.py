"""A result, as people read it."""

from collections.abc import Iterator
from pathlib import Path

from rich.text import Text

from schedra.cli.figures import counted, gap, percent
from schedra.cli.gantt import gantt
from schedra.cli.streams import console, printable, show
from schedra.model import Alternative, Model, Solution
from schedra.solving.result import Result, Status

COLOURS = {Status.OPTIMAL: "green", Status.FEASIBLE: "cyan", Status.INFEASIBLE: "red", Status.UNKNOWN: "yellow"}
MAX_WIDTH = 120


def print_summary(result: Result, file: Path, format: str) -> None:
    lines = [Text.assemble((f"{label:<11}", "dim"), text) for label, text in _facts(result, file, format)]
    chart = gantt(result.model, result.solution, min(console().width, MAX_WIDTH)) if result.solution else []
    show(*lines, *([Text(), *chart] if chart else []), width=10_000)


def _facts(result: Result, file: Path, format: str) -> Iterator[tuple[str, str | Text]]:
    model, stats = result.model, result.stats
    size = f"{counted(len(model.intervals), 'interval')}, {counted(len(model.constraints), 'constraint')}"
    yield "problem", printable(f"{file} ({format}): {size}")
    yield "status", Text.assemble((str(result.status), f"bold {COLOURS[result.status]}"), _remark(result))
    if result.objective is not None:
        yield "objective", Text(str(result.objective), "bold")
    if result.bound is not None:
        distance = gap(result.objective, result.bound)
        yield "bound", f"{result.bound}{f' (gap {percent(distance)})' if distance else ''}"
    if result.solution and any(interval.preemptive for interval in model.intervals):
        yield "parts", _parts(model, result.solution)
    effort = f"{stats['solve_seconds']:.2f} s, {counted(stats['conflicts'], 'conflict')}"
    yield "search", f"{effort}, {counted(stats['workers'], 'worker')}"


def _parts(model: Model, solution: Solution) -> str:
    """The chosen option of an alternative stands for its head, as in the chart."""
    heads = {one.head for one in model.constraints if isinstance(one, Alternative)}
    counts = [len(solution[interval].parts) for interval in model.intervals if interval not in heads]
    pauses = [count - 1 for count in counts if count > 1]
    if not pauses:
        return f"{sum(counts):,}, with no interruption"
    return f"{sum(counts):,}, with {counted(sum(pauses), 'interruption')} of {counted(len(pauses), 'interval')}"


def _remark(result: Result) -> str:
    if result.status == Status.INFEASIBLE:
        return " (no schedule exists)"
    stop = "interrupted" if result.stats.get("interrupted") else "stopped"
    if result.status == Status.UNKNOWN:
        return f" ({stop} before a schedule was found)"
    if result.status == Status.FEASIBLE and result.model.objective:
        return f" ({stop} before it was proved optimal)"
    return ""
