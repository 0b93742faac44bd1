"""A planner's tables. Data flows from `sheets` through `plan` to `modelling`, which load only when a table is read."""

from functools import partial

from attrs import evolve

from schedra import Model, Result
from schedra.plugin import Reader, Report, Source, hookimpl
from schedra_tables.late_jobs.reader import LATE_JOBS
from schedra_tables.recognition import OPTIONS, PROJECT_OPTIONS, has_task_header, is_ms_project, is_xer, likeness


def _read(source: Source) -> Model:
    from schedra_tables.modelling.builder import build
    from schedra_tables.plan import read_plan

    return build(read_plan(source))


def _read_project(source: Source, is_xer: bool) -> Model:
    from schedra_tables.modelling.builder import build
    from schedra_tables.plan import read_plan
    from schedra_tables.projects.files import file_grids

    model = build(read_plan(source, file_grids(source, is_xer)))
    model.legend = evolve(model.legend, original="" if is_xer else source.text)
    return model


def _write_project(result: Result) -> str:
    from schedra_tables.projects.msp_writer import render

    return render(result)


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
        yields_to=("cpo", "ms-project", "xer"),
    )
    projects = [
        Reader(name, summary, partial(_read_project, is_xer=name == "xer"), sign, options=PROJECT_OPTIONS, sign=sign)
        for name, summary, sign in (
            ("ms-project", "A project that MS Project has saved as XML", is_ms_project),
            ("xer", "A project that Primavera P6 has exported as XER", is_xer),
        )
    ]
    return [LATE_JOBS, table, *projects]


@hookimpl
def schedra_reports() -> list[Report]:
    return [Report("ms-project", "MS Project's XML, with the plan's dates", ".xml", _write_project)]
