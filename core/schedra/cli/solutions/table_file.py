"""A CSV or XLSX report, which a planner may have edited, as a schedule to check."""

from pathlib import Path

from schedra.cli.solutions.solution_file import Placement, SolutionFile
from schedra.errors import InputError, quoted
from schedra.files.hint_file import read_hint
from schedra.language import LIMIT, Model
from schedra.replanning.places import tasks_of


def is_table(path: Path) -> bool:
    """By its suffix, unless it holds JSON all the same."""
    if path.suffix.lower() not in (".csv", ".tsv", ".xlsx") or not path.is_file():
        return False
    with path.open("rb") as file:
        return not file.read(1000).translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip().startswith(b"{")


def claim_of_table(path: Path, model: Model, encoding: str | None) -> SolutionFile:
    """The options that its column `resources` does not name are absent."""
    tasks = tasks_of(model)
    places = read_hint(path, model, frozen_before=LIMIT, encoding=encoding).places
    options = {option for some in tasks.values() for option in some}
    placements = []
    for interval in model.intervals:
        if place := places.get(interval):
            if place.end is None:
                raise InputError(f"{path}: {quoted(interval.name)} has no end")
            parts = list(place.parts) if interval.preemptive and place.parts else None
            placements.append(Placement(interval.name, True, place.start, place.end, parts))
        elif interval in places or interval in options:
            placements.append(Placement(interval.name, False, None, None, None))
        elif interval not in tasks:
            raise InputError(f"{path}: a table does not say where {quoted(interval.name)} is: check the JSON report")
    return SolutionFile(None, None, placements, [])
