"""A result, as people read it."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from rich.cells import cell_len
from rich.text import Text

from schedra.analysis.view import ScheduleView
from schedra.cli.terminal.figures import counted, gap, percent
from schedra.cli.terminal.gantt import gantt
from schedra.cli.terminal.streams import console, printable, show
from schedra.language import IntervalVar, Legend, Model, Solution
from schedra.solving.result import Result, Status

COLOURS = {Status.OPTIMAL: "green", Status.FEASIBLE: "cyan", Status.INFEASIBLE: "red", Status.UNKNOWN: "yellow"}
MAX_WIDTH = 120
MAX_NAMES = 50
MAX_NAME = 60
LABEL_WIDTH = 11


def print_summary(result: Result, file: Path, format: str) -> None:
    lines = [Text.assemble((f"{label:<{LABEL_WIDTH}}", "dim"), text) for label, text in _facts(result, file, format)]
    chart = gantt(result.model, result.solution, min(console().width, MAX_WIDTH)) if result.solution else []
    profile = _profile(result.stats.get("propagators", {}))
    off = result.stats.get("rules_off", {}) if profile else {}
    reasons = [Text(printable(f"{name} is {reason}"), "dim") for name, reason in off.items()]
    show(*lines, *(line for block in (chart, reasons, profile) if block for line in (Text(), *block)), width=10_000)


def _profile(rules: dict[str, dict[str, float]]) -> list[Text]:
    """The slowest rule first. Only a profiled solve has times."""
    timed = sorted((name for name in rules if "seconds" in rules[name]), key=lambda name: -rules[name]["seconds"])
    if not timed:
        return []
    counts = ("calls", "prunings", "conflicts")
    rows = [["propagator", "seconds", *counts, "reason length", "in clauses"]]
    for name, rule in ((name, rules[name]) for name in timed):
        learning = f"{rule['mean_reason_length']:.1f}", f"{rule['clause_share']:.0%}"
        rows.append([printable(name), f"{rule['seconds']:.4f}", *(f"{rule[count]:,}" for count in counts), *learning])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows]
    return [Text(lines[0], "dim"), *map(Text, lines[1:])]


def _facts(result: Result, file: Path, format: str) -> Iterator[tuple[str, str | Text]]:
    model, stats = result.model, result.stats
    legend, width = model.legend, min(console().width, MAX_WIDTH) - LABEL_WIDTH
    size = f"{counted(len(model.intervals), 'interval')}, {counted(len(model.constraints), 'constraint')}"
    if legend.rows:
        size = f"{counted(len(legend.rows), 'task')}, {counted(len(legend.resources), 'resource')}"
    yield "problem", printable(f"{file} ({format}): {size}")
    yield "status", Text.assemble((str(result.status), f"bold {COLOURS[result.status]}"), _remark(result))
    if result.objective is not None:
        yield "objective", Text.assemble((legend.show_objective(result.objective), "bold"), _meaning(legend))
    if result.bound is not None:
        distance = gap(
            None if result.objective is None else legend.without_penalty(result.objective),
            legend.without_penalty(result.bound),
        )
        remark = f" (gap {percent(distance)}, from {printable(str(result.bound_source))})" if distance else ""
        yield "bound", f"{legend.show_objective(result.bound)}{remark}"
    if result.tolerance and result.solution:
        yield "tolerance", f"{result.tolerance:.2g}"
    for name, value in result.kpis.items():
        yield "kpi", printable(f"{name}: {value}")
    if meaning := legend.unavoidable(result.objective, result.bound):
        yield "", printable(" ".join(meaning))
    if len(result.objectives) > 1 and not legend.is_ranked(model.objectives):
        yield (
            "objectives",
            ", ".join([legend.show_objective(result.objectives[0]), *legend.show_later(result.objectives[1:])]),
        )
    if result.solution and any(interval.preemptive for interval in model.intervals):
        yield "parts", _parts(model, result.solution)
    if result.solution and (absent := _left_out(model, result.solution)):
        # An interval that had a date to keep is late; any other is only left out.
        label = "absent" if legend.rows or any(interval.open_ended for interval in absent) else "late"
        yield label, _listed([_short(interval.name) for interval in absent], width)
    if result.solution and (late := _late(legend, result.solution)):
        yield "late", _listed(late, width)
    effort = f"{stats['solve_seconds']:.2f} s, {counted(stats['conflicts'], 'conflict')}"
    yield "search", f"{effort}, {counted(stats['workers'], 'worker')}"
    for remark in legend.remarks:
        lines = textwrap.wrap(printable(remark), max(width, 20), break_long_words=False, break_on_hyphens=False)
        yield "note", ("\n" + " " * LABEL_WIDTH).join(lines)


def _meaning(legend: Legend) -> str:
    return "" if legend.objective == Legend().objective else printable(f" ({legend.objective})")


def _late(legend: Legend, solution: Solution) -> list[str]:
    """The latest first."""
    ends = [(interval.name, solution[interval].end, row.due) for interval, row in legend.rows.items()]
    delays = [(end - due, name) for name, end, due in ends if end is not None and due is not None and end > due]
    delays.sort(key=lambda delay: -delay[0])
    return [f"{_short(name)} (by {legend.clock.show_span(ticks)})" for ticks, name in delays]


def _short(name: str) -> str:
    return name if len(name) <= MAX_NAME else f"{name[:MAX_NAME]}..."


def _parts(model: Model, solution: Solution) -> str:
    """The chosen option of an alternative stands for its head, as in the chart."""
    heads = {alternative.head for alternative in ScheduleView(model).alternatives}
    counts = [len(solution[interval].parts) for interval in model.intervals if interval not in heads]
    pauses = [count - 1 for count in counts if count > 1]
    if not pauses:
        return f"{sum(counts):,}, with no interruption"
    noun = "task" if model.legend.rows else "interval"
    return f"{sum(counts):,}, with {counted(sum(pauses), 'interruption')} of {counted(len(pauses), noun)}"


def _left_out(model: Model, solution: Solution) -> list[IntervalVar]:
    """The absent intervals, but for the options of alternatives and the parts of a span that is absent itself."""
    if model.legend.rows or all(solution[interval].present for interval in model.intervals):
        return [interval for interval in model.legend.rows if not solution[interval].present]
    view = ScheduleView(model)
    groups = (*view.alternatives, *(span for span in view.spans if not solution[span.head].present))
    implied = {member for group in groups for member in group.members}
    return [interval for interval in model.intervals if not solution[interval].present and interval not in implied]


def _listed(entries: list[str], width: int) -> str:
    """Their count and the first names, in lines that break between names."""
    names = entries[:MAX_NAMES]
    words = [f"{printable(name)}," for name in names[:-1]] + [printable(names[-1])]
    if len(entries) > len(names):
        words.append(f"and {len(entries) - len(names):,} more (--json lists all)")
    lines = [f"{len(entries):,}:"]
    for word in words:
        if cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return ("\n" + " " * LABEL_WIDTH).join(lines)


def _remark(result: Result) -> str:
    if result.status == Status.INFEASIBLE:
        return " (no schedule exists)"
    stop = "interrupted" if result.stats.get("interrupted") else "stopped"
    if result.status == Status.UNKNOWN:
        return f" ({stop} before a schedule was found)"
    if result.status == Status.FEASIBLE and result.model.objective:
        return f" ({stop} before it was proved optimal)"
    return ""
