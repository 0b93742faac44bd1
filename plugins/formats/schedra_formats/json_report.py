"""The `schedra-solution` format: what `--json` prints and `schedra check` reads."""

import json
from collections.abc import Iterable

from schedra import Result
from schedra.plugin import Report


def render(result: Result) -> str:
    """One JSON object in ASCII, with a line for each variable so that two schedules can be compared by `diff`."""
    head = {
        "format": "schedra-solution",
        "version": 1,
        "status": str(result.status),
        "objective": result.objective,
        "bound": result.bound,
    }
    members = [json.dumps(head)[1:-1], _listed("intervals", _intervals(result))]
    if result.model.integers:
        members.append(_listed("integers", _integers(result)))
    members.append(f'"stats": {json.dumps(result.stats)}')
    return "{" + ",\n ".join(members) + "}\n"


def _intervals(result: Result) -> Iterable[dict[str, object]]:
    for interval in result.model.intervals if result.solution else ():
        at = result[interval]
        yield {"name": interval.name, "present": at.present, "start": at.start, "end": at.end, "parts": at.parts}


def _integers(result: Result) -> Iterable[dict[str, object]]:
    for integer in result.model.integers if result.solution else ():
        yield {"name": integer.name, "value": result[integer]}


def _listed(key: str, rows: Iterable[dict[str, object]]) -> str:
    lines = ",".join(f"\n  {json.dumps(row)}" for row in rows)
    return f'"{key}": [{lines}]'


JSON_REPORT = Report("json", "The schedule and the statistics as JSON, which `schedra check` reads", ".json", render)
