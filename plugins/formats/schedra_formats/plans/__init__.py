"""A planner's tables. Data flows from `sheets` through `plan` to `building`, which load only when a table is read."""

from schedra import Model
from schedra.plugin import Reader, Source
from schedra_formats.plans.headings import TASKS, text_header

OPTIONS = ("objective", "timezone", "start", "time_unit", "date_order", "decimal")


def _read(source: Source) -> Model:
    from schedra_formats.plans.building import build
    from schedra_formats.plans.plan import read_plan

    return build(read_plan(source))


def _resembles(source: Source) -> float:
    """A column `name` beside `duration` proves nothing: late jobs have those too."""
    if not source.text:
        return 1
    keys = text_header(source.text, TASKS)[1]
    found = TASKS.places(keys).keys() & {"task", "duration", "resources", "after"}
    is_named = any(key.startswith(("task", "activity")) for key in keys)
    if {"task", "duration"} <= found:
        return 1 if is_named or len(found) > 2 else 0
    return 0.7 if len(found) > 1 or (is_named and len(keys) > 1) else 0


def _template() -> bytes:
    from schedra_formats.plans.template import template

    return template()


TABLE = Reader(
    "table",
    "A planner's tasks, resources and shifts: CSV, TSV, XLSX or a folder",
    _read,
    _resembles,
    preemptive=True,
    options=OPTIONS,
    sheets=True,
    template=_template,
)
