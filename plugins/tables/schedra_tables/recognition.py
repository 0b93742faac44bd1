"""Tells a planner's table from the other formats, by its header."""

import re
from difflib import get_close_matches
from itertools import islice

from schedra.plugin import Source
from schedra_tables.sheets.headings import MAX_TITLES, TASKS, key_of, text_header

OPTIONS = ("objective", "timezone", "start", "time_unit", "date_order", "decimal", "now")
PROJECT_OPTIONS = ("objective", "timezone", "start", "now")
LIKELY = 0.7
_LINKS = ("successor", "dependenc", "workcent", "operator")
"""How further headings begin that tie rows to each other, which a table of late jobs cannot do."""
_SAMPLE, _WIDEST = 20, 20_000


def likeness(source: Source) -> float:
    """Late jobs have a `name` or a `job`, a `duration`, a `release` and a `due` date too, but no column of tasks."""
    if not source.text:
        return 1
    keys = text_header(source.text, TASKS)[1]
    places = TASKS.places(keys)
    is_linked = "resources" in places or "after" in places or any(key.startswith(_LINKS) for key in keys)
    is_named = any(key.startswith(("task", "activity")) for key in keys)
    if "duration" not in places:
        is_partial = len(places.keys() & {"task", "resources", "after"}) > 1
        return LIKELY if is_partial or (is_named and len(keys) > 1) else 0
    if "task" in places and (is_named or is_linked or keys[places["task"]] != "name"):
        return 1
    dates = {"release", "due"}
    if is_linked and not dates <= places.keys():
        return 1 if dates & places.keys() else LIKELY
    unknown = [key for place, key in enumerate(keys) if place not in places.values()]
    if all(date in places or get_close_matches(date, unknown, 1, 0.65) for date in dates):
        return 0
    return LIKELY if is_named or len(places) > 1 else 0


def has_task_header(source: Source) -> bool:
    """Whether a line names the durations and another column, above rows that fit it. A benchmark's title does not."""
    lines = [text[:_WIDEST] for _, text in islice(source.lines(), MAX_TITLES + _SAMPLE) if not text.startswith("#")]
    for place, line in enumerate(lines[: MAX_TITLES + 1]):
        if line.lstrip()[:1].isdigit():
            return False
        for separator in (",", ";", "\t", r"\|", r"\s+"):
            headings = re.split(separator, line.strip())
            columns = TASKS.places([key_of(heading) for heading in headings])
            if "duration" in columns and len(set(columns.values())) > 1:
                widths = [len(re.split(separator, row.strip())) for row in lines[place + 1 : place + 1 + _SAMPLE]]
                # Spaces separate the words of a title too, so there each row must be as wide as the header.
                if (
                    widths
                    and 1 < max(widths) <= len(headings)
                    and (separator != r"\s+" or min(widths) == len(headings))
                ):
                    return True
    return False


def is_ms_project(source: Source) -> bool:
    root = r"<Project\b[^<>]*[\"']http://schemas\.microsoft\.com/project/?[\"']"
    return source.text.lstrip().startswith("<") and bool(re.search(root, source.text[:_WIDEST]))


def is_xer(source: Source) -> bool:
    return source.text.lstrip().startswith("ERMHDR\t")
