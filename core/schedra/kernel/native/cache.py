"""Machine code on disk. Any failure here costs only the time to compile again."""

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

CHECKSUM_SIZE = 32


def folder() -> Path:
    if chosen := os.environ.get("XDG_CACHE_HOME"):
        return Path(chosen, "schedra")
    if sys.platform == "win32" and (local := os.environ.get("LOCALAPPDATA")):
        return Path(local, "schedra", "cache")
    return Path.home() / ".cache" / "schedra"


def read(name: str) -> bytes | None:
    """The code stored as `name`, unless it is missing or damaged."""
    try:
        stored = (folder() / name).read_bytes()
    except (OSError, RuntimeError):
        return None
    code = stored[CHECKSUM_SIZE:]
    return code if _checksum(name, code) == stored[:CHECKSUM_SIZE] else None


def write(name: str, code: bytes) -> None:
    """Store `code` by renaming a whole file, so that another process sees all of it or nothing."""
    with suppress(OSError, RuntimeError):
        folder().mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=folder(), prefix=".draft-")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_checksum(name, code) + code)
            os.replace(draft, folder() / name)
        finally:
            Path(draft).unlink(missing_ok=True)


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()
