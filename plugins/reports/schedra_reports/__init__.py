"""The reports family. The module of a report for people is imported when it is first written."""

from importlib import import_module

from schedra import Result
from schedra.plugin import Report, hookimpl
from schedra_reports.json_report import JSON_REPORT


def _report(name: str, summary: str, module: str) -> Report:
    def render(result: Result) -> str | bytes:
        return import_module(f"{__name__}.{module}").render(result)

    return Report(name, summary, f".{name}", render)


@hookimpl
def schedra_reports() -> tuple[Report, ...]:
    return (
        JSON_REPORT,
        _report("csv", "A row for each task, as comma-separated text", "delimited"),
        _report("xlsx", "A workbook with the tasks, the orders, the load and work lists", "workbook"),
        _report("svg", "A Gantt chart as a picture", "picture"),
        _report("html", "One page with the orders, a Gantt chart and the load, to steer by and to print", "page"),
    )
