"""Replacing a file so that a kill, or a reader, meets its old contents or its new ones."""

import contextlib
import errno
import os
import time
from pathlib import Path

from ftsearch.errors import InputError

STALE_PAUSES = (0.0, 0.01, 0.05, 0.2, 1.0)


def read_whole(path: Path) -> bytes:
    """Read a file that may be replaced meanwhile. NFS then drops the old one under its reader."""
    for pause in STALE_PAUSES:
        try:
            return path.read_bytes()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(pause)
    return path.read_bytes()


def write_atomically(path: Path, contents: bytes) -> None:
    """Write, sync, rename. Both pandas and DuckDB ignore the temporary name."""
    temporary = path.with_name(f".{path.name}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise InputError(
            f"cannot write {path}: {error.strerror}. Put that right and try again; what was stored is intact"
        ) from None
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    # Some file systems cannot sync a folder. The rename is atomic there all the same.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
