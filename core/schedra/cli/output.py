"""The file of `--output`: checked before the search, and replaced whole or not at all."""

import os
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from attrs import frozen

from schedra.cli.interrupts import uninterruptible
from schedra.errors import InputError, suggestion
from schedra.hookspecs import Report
from schedra.reading.source import TABLE_SUFFIXES
from schedra.registry import Registry, blaming
from schedra.solving.result import Result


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


def require_writable(path: Path, sources: Sequence[Path]) -> None:
    try:
        obstacle = _obstacle(path, sources)
    except OSError as error:
        obstacle = error.strerror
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


def replace_file(path: Path, data: bytes) -> None:
    """Readers see the old content or the new, never a part. Permissions stay, and a symbolic link is followed."""
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    try:
        with open(draft, "xb") as file:
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(target.stat().st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".schedra-{os.urandom(6).hex()}.tmp")


def _obstacle(path: Path, sources: Sequence[Path]) -> str | None:
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        return f"there is no folder {target.parent if path.is_symlink() else path.parent}"
    with suppress(FileNotFoundError):
        mode = target.stat().st_mode
        if not stat.S_ISREG(mode):
            return "it is a folder" if stat.S_ISDIR(mode) else "it is not a regular file"
        if any(source.exists() and target.samefile(source) for source in sources):
            return "it is the input file"
        if target.name.lower().endswith(TABLE_SUFFIXES) and target.parent in (one.resolve() for one in sources):
            return "it is one of the tables in the input folder"
        if not os.access(target, os.W_OK):
            return "it is read-only"
    with uninterruptible():  # only trying shows whether the folder takes a new file
        draft = _draft_beside(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    return None
