"""Reports for people. Each one's module is imported when it is first written."""

from importlib import import_module

from schedra import Result
from schedra.plugin import Report


def _report(name: str, summary: str, module: str) -> Report:
    def render(result: Result) -> str | bytes:
        return import_module(f"{__name__}.{module}").render(result)

    return Report(name, summary, f".{name}", render)


REPORTS = (
    _report("csv", "A row for each task, as comma-separated text", "delimited"),
    _report("xlsx", "A workbook with the tasks, the resources' load and a summary", "workbook"),
    _report("svg", "A Gantt chart as a picture", "picture"),
    _report("html", "One page with an interactive Gantt chart, the load and the search's progress", "page"),
)
