"""One driver to a run, on any file system.

The system's lock is exact, but a shared disk may refuse it, or keep it to one node. So the driver also holds
a lease: a file that names it, which it touches every few seconds.
"""

import contextlib
import errno
import socket
import time
from collections.abc import Iterator
from pathlib import Path

import filelock
import psutil

from ftsearch.atomic import read_whole
from ftsearch.errors import InputError
from ftsearch.reading import Note

LOCK = ".lock"
LEASE = ".lease"
LEASE_SECONDS = 30.0
"""Every driver of a run must agree on this, so a later release cannot change it."""
TOUCHES_A_LEASE = 15
GLANCE_SECONDS = 0.5
"""This outlasts a look by `is_held`."""
NO_SYSTEM_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextlib.contextmanager
def hold(folder: Path, notify: Note) -> Iterator[None]:
    """Raises `filelock.Timeout` if another driver is alive."""
    with _system_lock(folder, GLANCE_SECONDS):
        lease = _lease(folder)
        try:
            held = lease.acquire(timeout=GLANCE_SECONDS)
        except filelock.Timeout:
            node = owner.hostname if (owner := lease.owner) else "another node"
            notify(f"A driver on {node} had this run. Waiting up to {LEASE_SECONDS:g} s to see if it lives.")
            before = _touched_at(folder)
            held = lease.acquire(
                timeout=2 * LEASE_SECONDS, cancel_check=lambda: _touched_at(folder) not in (before, None)
            )
        with held:
            yield


def is_held(folder: Path) -> bool:
    """Whether a driver is alive. Of one that was killed on another node, this is true for a lease longer."""
    try:
        if (folder / LOCK).exists():
            with _system_lock(folder, 0):
                pass
    except filelock.Timeout:
        return True
    except OSError:
        pass
    owner, touched_at = _lease(folder).owner, _touched_at(folder)
    if owner is None or touched_at is None or time.time() - touched_at > LEASE_SECONDS:
        return False
    # filelock adds a container's process namespace to the name, after a question mark.
    return owner.hostname.partition("?")[0] != socket.gethostname() or psutil.pid_exists(owner.pid)


class Fence:
    """Stops a driver that stood still for so long that another took its lease."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._holder = self._read_holder()

    def check(self) -> None:
        if self._read_holder() != self._holder:
            raise InputError(
                f"another search has taken over {self._folder}, or its {LEASE} was removed, so this one "
                "stops. What was stored is intact: resume once no other search runs there"
            )

    def _read_holder(self) -> bytes | None:
        try:
            return read_whole(self._folder / LEASE)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot read {self._folder / LEASE}: {error.strerror}") from None


@contextlib.contextmanager
def _system_lock(folder: Path, timeout: float) -> Iterator[None]:
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(filelock.FileLock(folder / LOCK, timeout=timeout, fallback_to_soft=False))
        except OSError as error:
            if error.errno not in NO_SYSTEM_LOCKS:
                raise
        yield


def _lease(folder: Path) -> filelock.SoftFileLease:
    return filelock.SoftFileLease(
        folder / LEASE, lease_duration=LEASE_SECONDS, heartbeat_interval=LEASE_SECONDS / TOUCHES_A_LEASE
    )


def _touched_at(folder: Path) -> float | None:
    # NFS may answer `stat` from its cache, unless the file has just been opened.
    with contextlib.suppress(OSError), (folder / LEASE).open("rb"):
        return (folder / LEASE).stat().st_mtime
    return None
