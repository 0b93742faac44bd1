"""The `schedra-solution` format: what `--json` prints and `schedra check` reads."""

import json
import math
from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal

from schedra import Result
from schedra.model import Clock, IntervalVar, Legend
from schedra.plugin import Report


def render(result: Result) -> str:
    """One JSON object in ASCII, with a line for each variable so that two schedules can be compared by `diff`."""
    legend, stats = result.model.legend, dict(result.stats)
    if "progress" in stats:
        stats["progress"] = [(at, *(_number(value, legend) for value in values)) for at, *values in stats["progress"]]
    head: dict[str, object] = {
        "format": "schedra-solution",
        "version": 1,
        "status": str(result.status),
        "objective": _number(result.objective, legend),
        "bound": _number(result.bound, legend),
    }
    objectives = result.model.objectives
    if len(objectives) > 1 and not legend.is_ranked(objectives):  # the legend speaks of the first alone
        head["objectives"] = [head["objective"], *result.objectives[1:]] if result.solution else []
    if result.tolerance:
        head["tolerance"] = result.tolerance
    if kpis := result.kpis:
        head["kpis"] = {name: value if math.isfinite(value) else None for name, value in kpis.items()}
    members = [json.dumps(head)[1:-1]]
    if legend.remarks:
        members.append(_listed("notes", legend.remarks))
    members.append(_listed("intervals", _intervals(result)))
    if result.model.integers:
        members.append(_listed("integers", _integers(result)))
    if hidden := list(_hidden(result)):
        members.append(_listed("hidden", hidden))
    members.append(f'"stats": {json.dumps(stats)}')
    return "{" + ",\n ".join(members) + "}\n"


def _intervals(result: Result) -> Iterable[dict[str, object]]:
    clock, details = result.model.legend.clock, _details(result) if result.model.legend.rows else {}
    is_plain = clock == Clock()
    for interval in result.model.intervals if result.solution else ():
        at = result[interval]
        entry = {"name": interval.name, "present": at.present, "start": at.start, "end": at.end, "parts": at.parts}
        if not is_plain and at.start is not None and at.end is not None:
            parts = [[_time(time, clock) for time in part] for part in at.parts]
            entry |= {"start": _time(at.start, clock), "end": _time(at.end, clock), "parts": parts}
        yield entry | details.get(interval, {})


def _details(result: Result) -> dict[IntervalVar, dict[str, object]]:
    """What a table says of its tasks, besides their times."""
    from schedra.reporting import Overview

    details, clock = dict[IntervalVar, dict[str, object]](), result.model.legend.clock
    for task in Overview.of(result).tasks:
        entry: dict[str, object] = {"resources": task.resources, "job": task.job}
        details[task.interval] = entry
        if task.due is not None:
            entry |= {"due": _time(task.due, clock), "late": task.lateness > 0}
        if task.extras:
            entry["columns"] = dict(task.extras)
    return details


def _time(ticks: int, clock: Clock) -> float | str:
    moment = clock.moment(ticks)
    if isinstance(moment, datetime):
        return moment.isoformat()
    if isinstance(moment, timedelta):
        return clock.show_span(ticks)
    return float(moment) if isinstance(moment, Decimal) else moment


def _number(value: int | None, legend: Legend) -> float | None:
    number = None if value is None else legend.objective_number(value)
    return float(number) if isinstance(number, Decimal) else number


def _integers(result: Result) -> Iterable[dict[str, object]]:
    for integer in result.model.integers if result.solution else ():
        yield {"name": integer.name, "value": result[integer]}


def _hidden(result: Result) -> Iterable[dict[str, object]]:
    """What the solver chose besides the user's variables, such as heights. `check` needs them."""
    chosen = result.solution.integers if result.solution else {}
    for hidden in result.model.hidden_variables() if len(chosen) > len(result.model.integers) else ():
        if hidden in chosen:
            yield {"name": hidden.name, "value": chosen[hidden]}


def _listed(key: str, rows: Iterable[object]) -> str:
    lines = ",".join(f"\n  {json.dumps(row)}" for row in rows)
    return f'"{key}": [{lines}]'


JSON_REPORT = Report("json", "The schedule and the statistics as JSON, which `schedra check` reads", ".json", render)
