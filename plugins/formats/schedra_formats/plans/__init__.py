"""A planner's tables. Data flows from `sheets` through `plan` to `building`, which load only when a table is read."""

from schedra import Model
from schedra.plugin import Reader, Source
from schedra_formats.plans.recognition import likeness

OPTIONS = ("objective", "timezone", "start", "time_unit", "date_order", "decimal")


def _read(source: Source) -> Model:
    from schedra_formats.plans.building import build
    from schedra_formats.plans.plan import read_plan

    return build(read_plan(source))


def _template() -> bytes:
    from schedra_formats.plans.template import template

    return template()


TABLE = Reader(
    "table",
    "A planner's tasks, resources and shifts: CSV, TSV, XLSX or a folder",
    _read,
    likeness,
    preemptive=True,
    options=OPTIONS,
    sheets=True,
    template=_template,
)
