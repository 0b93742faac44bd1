"""From a file, a folder or data frames to the grids that may be a plan's sheets."""

from collections.abc import Iterator
from functools import partial
from pathlib import PurePath

from attrs import evolve

from schedra.plugin import Source
from schedra_tables.sheets.frames import frame_grid
from schedra_tables.sheets.grids import Grid, text_grid
from schedra_tables.sheets.headings import LAYOUTS, TASKS, Layout, key_of
from schedra_tables.sheets.workbook import workbook_grids

_SCHEDULE = ["task", "start", "end", "resources"]
_FURTHER = {
    "Load": ["resource", "capacity", "peak", "tasks", "busy %"],
    "Summary": ["plan"],
    "Orders": ["order", "start", "finish", "due", "late by"],
    "Load by day": ["resource", "busy %"],
    "Work lists": ["resource", "setup from", "start", "end"],
}
"""The first headings of a report's sheets."""


def grids_in(source: Source) -> list[Grid]:
    """Those that are not empty, without any report that was saved beside the plan."""
    grids = [grid for grid in _grids(source) if grid.head]
    own = [grid for grid in grids if not _is_report(grid)]
    if any(map(_has_tasks, own)):
        return own
    return [grid for grid in grids if grid in own or _is_schedule(grid)] or grids


def layout_named(name: str) -> Layout | None:
    return next((layout for layout in LAYOUTS if key_of(name) in layout.names), None)


def _grids(source: Source) -> Iterator[Grid]:
    if source.workbook:
        yield from _sheets(source)
    elif source.text:
        yield text_grid(source, _stem(source), TASKS, lambda: source)
    for index, preview in enumerate(source.previews()):
        layout, whole = layout_named(_stem(preview)), partial(_file, source, index)
        if preview.workbook:
            yield from _sheets(preview)
        else:
            yield text_grid(whole() if layout else preview, _stem(preview), layout or TASKS, whole)
    for name, frame in source.frames.items():
        yield frame_grid(str(name), frame)


def _file(folder: Source, index: int) -> Source:
    return folder.files[index]


def _sheets(source: Source) -> list[Grid]:
    """The only sheet of a workbook such as `shifts.xlsx` goes by the file's name."""
    grids = [grid for grid in workbook_grids(source) if grid.head]
    return [evolve(grids[0], name=_stem(source))] if len(grids) == 1 and layout_named(_stem(source)) else grids


def _stem(source: Source) -> str:
    return PurePath(source.name).name.partition(".")[0]


def _is_schedule(grid: Grid) -> bool:
    return grid.head[0][1][: len(_SCHEDULE)] == _SCHEDULE


def _is_report(grid: Grid) -> bool:
    headings = grid.head[0][1]
    if _is_schedule(grid):
        return "critical" in headings or layout_named(grid.name) is not TASKS
    return grid.name in _FURTHER and headings[: len(_FURTHER[grid.name])] == _FURTHER[grid.name]


def _has_tasks(grid: Grid) -> bool:
    layout = layout_named(grid.name)
    if layout not in (None, TASKS):
        return False
    found = (TASKS.places(list(map(key_of, cells[:1000]))).keys() for _, cells in grid.head)
    return key_of(grid.name) == "tasks" or any(columns >= {"task", "duration"} for columns in found)
