"""The files of `--output`: checked before the search, and replaced whole or not at all."""

from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

from schedra.api import Result
from schedra.cli.terminal.interrupts import uninterruptible
from schedra.cli.terminal.streams import complain
from schedra.errors import InputError, SchedraError, suggestion
from schedra.files.atomic import obstacle_to, replace_file
from schedra.registry.hookspecs import Report
from schedra.registry.plugins import Registry, blaming


@frozen
class Output:
    path: Path
    report: Report

    @classmethod
    def checked(cls, path: Path, registry: Registry, source: Path) -> "Output":
        """The output `path` of a solve of the file `source`, or an error if it is plain that it cannot be written."""
        require_writable(path, [source])
        reports = {report.suffix.lower(): report for report in registry.reports.values()}
        fitting = [suffix for suffix in reports if path.name.lower().endswith(suffix)]
        if not fitting:
            cause = f"no report has the suffix {path.suffix!r}" if path.suffix else "it needs a suffix"
            raise InputError(f"cannot write {path}: {cause}; {suggestion(path.suffix, reports)}")
        return cls(path, reports[max(fitting, key=len)])

    def write(self, result: Result) -> None:
        write_file(self.path, rendered(self.report, result))


def write_all(outputs: Sequence[Output], result: Result) -> None:
    """A report that fails costs no other. Each failure is told, and the last one raised."""
    failures = []
    for output in outputs:
        try:
            output.write(result)
        except SchedraError as error:
            failures.append(error)
    for failure in failures[:-1]:
        complain(failure)
    if failures:
        raise failures[-1]


def require_writable(path: Path, sources: Sequence[Path]) -> None:
    with uninterruptible():
        obstacle = obstacle_to(path, sources)
    if obstacle:
        raise InputError(f"cannot write {path}: {obstacle}")


def write_file(path: Path, content: str | bytes) -> None:
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        with uninterruptible():
            replace_file(path, data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def rendered(report: Report, result: Result) -> str | bytes:
    with blaming(report.name, "failed to write its report"):
        content = report.render(result)
        if not isinstance(content, str | bytes):
            raise TypeError(f"render must return text or bytes, not {type(content).__name__}")
    return content
