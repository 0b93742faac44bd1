"""`schedra new-plugin`."""

import os
import shlex
from contextlib import ExitStack, suppress
from pathlib import Path

from schedra.cli.scaffold import files_of
from schedra.cli.terminal.interrupts import uninterruptible
from schedra.cli.terminal.streams import emit, printable
from schedra.errors import InputError


def write_plugin(name: str, folder: Path, kind: str = "constraint") -> int:
    files = files_of(name, kind)
    if os.path.lexists(folder) and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists already: choose another name, or another folder with --output")
    try:
        with uninterruptible():
            _write_all({folder / path: text for path, text in files.items()})
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror or error}") from None
    place = shlex.quote(str(folder if folder.is_absolute() else f"./{folder}"))
    emit(printable(f"Wrote {folder}. Next: pip install pytest -e {place} && pytest {place}") + "\n")
    return 0


def _write_all(files: dict[Path, str]) -> None:
    """After a failure, each file and folder that was made is removed again, and nothing else."""
    with ExitStack() as undoing:
        for path, text in files.items():
            for parent in reversed(path.parents):
                if not parent.is_dir():
                    parent.mkdir()
                    undoing.callback(_remove, parent)
            with path.open("x", encoding="utf-8") as file:
                undoing.callback(_remove, path)
                file.write(text)
        undoing.pop_all()


def _remove(path: Path) -> None:
    with suppress(OSError):
        (path.rmdir if path.is_dir() else path.unlink)()
