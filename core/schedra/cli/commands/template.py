"""`schedra template`."""

import os
from collections.abc import Sequence
from pathlib import Path

from schedra.cli.output import require_writable, write_file
from schedra.cli.terminal.streams import emit, printable
from schedra.errors import InputError, PluginError, quoted
from schedra.registry.plugins import Registry


def write_template(paths: Sequence[Path], registry: Registry, force: bool, kind: str | None = None) -> int:
    template = next((reader.template for reader in registry.readers.values() if reader.template), None)
    if kind is not None:
        kinds = {name: make for reader in registry.readers.values() for name, make in reader.templates.items()}
        if (template := kinds.get(kind)) is None:
            raise InputError(f"there is no template {quoted(kind)}: choose from {', '.join(map(quoted, kinds))}")
    if template is None:
        raise PluginError("no plugin offers a template")
    for path in paths:
        if path.suffix.lower() != ".xlsx":
            raise InputError(f"cannot write {path}: the template is a workbook, so its name must end in .xlsx")
        require_writable(path, [])
        if os.path.lexists(path) and not force:
            raise InputError(f"{path} exists already: name another file, or pass --force to replace it")
    for path in paths:
        write_file(path, template())
        emit(printable(f"Wrote {path}. Fill it in, then run: schedra solve {path} --output plan.html") + "\n")
    return 0
