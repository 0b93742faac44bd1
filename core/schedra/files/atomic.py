"""Files that are replaced whole or not at all."""

import os
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from schedra.files.earlier_reports import is_spare_report
from schedra.files.folder import TABLE_SUFFIXES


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


def obstacle_to(path: Path, sources: Sequence[Path] = ()) -> str | None:
    """Why `path` cannot be written, if that is plain. It must be none of the `sources`."""
    try:
        return _obstacle(path, sources)
    except OSError as error:
        return error.strerror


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
        is_in_input = target.parent in (source.resolve() for source in sources)
        if is_in_input and target.name.lower().endswith(TABLE_SUFFIXES) and not is_spare_report(target):
            return "it is one of the tables in the input folder"
        if not os.access(target, os.W_OK):
            return "it is read-only"
    draft = _draft_beside(target)  # only trying shows whether the folder takes a new file
    draft.touch(exist_ok=False)
    draft.unlink()
    return None
