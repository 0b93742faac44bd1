"""A planner's tables. Data flows from `sheets` through `plan` to `modelling`, which load only when a table is read."""

from functools import partial

from schedra import Model
from schedra.plugin import Reader, Source, hookimpl
from schedra_tables.late_jobs.reader import LATE_JOBS
from schedra_tables.recognition import OPTIONS, has_task_header, likeness


def _read(source: Source) -> Model:
    from schedra_tables.modelling.builder import build
    from schedra_tables.plan import read_plan

    return build(read_plan(source))


def _template(kind: str = "") -> bytes:
    from schedra_tables.template import template

    return template(kind)


@hookimpl
def schedra_readers() -> list[Reader]:
    table = Reader(
        "table",
        "A planner's tasks, resources and shifts: CSV, TSV, XLSX or a folder",
        _read,
        likeness,
        preemptive=True,
        options=OPTIONS,
        sheets=True,
        template=_template,
        templates={kind: partial(_template, kind) for kind in ("shop", "project")},
        sign=has_task_header,
        yields_to=("cpo",),
    )
    return [LATE_JOBS, table]
