"""`schedra new-plugin`."""

import os
import shlex
from pathlib import Path

from schedra.cli.streams import emit, printable
from schedra.errors import InputError
from schedra.scaffold import files_of


def write_plugin(name: str, folder: Path) -> int:
    files = files_of(name)
    if os.path.lexists(folder) and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists already: choose another name, or another folder with --output")
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        with (folder / path).open("x", encoding="utf-8") as file:
            file.write(text)
    place = shlex.quote(str(folder if folder.is_absolute() else f"./{folder}"))
    emit(printable(f"Wrote {folder}. Next: pip install pytest -e {place} && pytest {place}") + "\n")
    return 0
