"""The files of a benchmark, and what is known about each."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from attrs import field, frozen

from schedra.errors import InputError
from schedra.files.source import Source


@frozen
class Known:
    """A row of the table of best known results. The optimum lies from `lower` to `upper`."""

    format: str | None = None
    lower: int | None = None
    upper: int | None = None
    infeasible: bool = False
    set_aside: bool = False
    """Whether the table has the file only as the other problem, with or without preemption, and so gives no bounds."""


@frozen
class Instance:
    path: Path
    name: str
    """The path without the folders that all the files share."""
    format: str | None
    known: Known = field(factory=Known)


def find_instances(
    paths: Iterable[Path], format: str | None, best_known: Path | None, preemptive: bool = False
) -> list[Instance]:
    """Each file once, in the order given. `format` overrides the table's."""
    table = read_best_known(best_known, preemptive) if best_known else {}
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
        found = list(_files_under(path)) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path}: the folder has no files to solve")
        for file in found:
            files.setdefault(file.resolve(), file)
    if best_known:
        files.pop(best_known.resolve(), None)
    if not files:
        raise InputError("there are no files to solve")
    shared = os.path.commonpath([os.path.abspath(file.parent) for file in files.values()])
    instances = []
    for resolved, file in files.items():
        known = table.get(resolved, Known())
        instances.append(Instance(file, os.path.relpath(file, shared), format or known.format, known))
    return instances


def _files_under(folder: Path) -> Iterator[Path]:
    """In natural order (2 before 10), without hidden files and READMEs."""

    def natural(path: Path) -> list[str | int]:
        return [int(piece) if index % 2 else piece for index, piece in enumerate(re.split("([0-9]+)", path.name))]

    for path in sorted(folder.iterdir(), key=natural):
        if path.name.lower().startswith((".", "readme")):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not path.is_symlink():
            yield from _files_under(path)


def read_best_known(path: Path, preemptive: bool = False) -> dict[Path, Known]:
    """The rows by their files, which are relative to the table's own folder."""
    source = Source.load(path)
    reader = csv.DictReader(io.StringIO(source.text), restval="", skipinitialspace=True)
    table: dict[Path, Known] = {}
    try:
        reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
        for column in ("file", "lower", "upper"):
            if column not in reader.fieldnames:
                raise ValueError(f"the column {column!r} is missing")
        for row in reader:
            file, known = (path.parent / row["file"].strip()).resolve(), _known(row)
            if _is_preemptive(row) == preemptive:
                table[file] = known
            else:
                table.setdefault(file, Known(known.format, set_aside=True))
    except (csv.Error, ValueError) as error:
        raise source.error(max(1, reader.line_num), str(error)) from None
    return table


def _is_preemptive(row: dict[str, str]) -> bool:
    cell = row.get("preemptive", "").strip()
    if cell.lower() not in ("true", "false", ""):
        raise ValueError(f"preemptive must be 'true', 'false' or empty, not {cell!r}")
    return cell.lower() == "true"


def _known(row: dict[str, str]) -> Known:
    format = row.get("format", "").strip() or None
    cells = {column: row[column].strip() for column in ("lower", "upper")}
    if "infeasible" in cells.values():
        return Known(format, infeasible=True)
    for column, cell in cells.items():
        if not re.fullmatch("(-?[0-9]{1,18})?", cell):
            raise ValueError(f"{column} must be an integer, 'infeasible' or empty, not {cell!r}")
    lower, upper = (int(cell) if cell else None for cell in cells.values())
    lower = lower or None  # tables write 0 where no lower bound is known
    if lower is not None and upper is not None and lower > upper:
        raise ValueError(f"lower ({lower}) is above upper ({upper})")
    return Known(format, lower, upper)
