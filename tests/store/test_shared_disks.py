"""Stand-ins for Lustre and NFS: `flock` and reads that answer as they do there."""

import errno
import fcntl
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from ftsearch import atomic
from ftsearch.errors import InputError
from ftsearch.store import lock
from ftsearch.store.folder import is_live, locked, read_manifest, write_manifest
from ftsearch.store.parts import TrialStore, read_parts

MANIFEST = {"problems": [], "goal": {"objective": "ops"}, "strategy": {}, "budget": {}}


def fail(number):
    raise OSError(number, os.strerror(number))


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(lock, "GLANCE_SECONDS", 0.06)
    monkeypatch.setattr(lock, "TOUCHES_A_LEASE", 600)


@pytest.fixture
def node_local_flock(monkeypatch):
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)


def leave_lease(folder, monkeypatch, node):
    """As a driver on `node` does when it is killed."""
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as dead:
        pass
    with monkeypatch.context() as patch:
        patch.setattr(socket, "gethostname", lambda: node)
        with locked(folder):
            contents = (folder / lock.LEASE).read_text()
    (folder / lock.LEASE).write_text(contents.replace(f"pid={os.getpid()}\n", f"pid={dead.pid}\n"))


@pytest.mark.parametrize("refusal", [errno.ENOSYS, errno.ENOLCK, None], ids=["noflock", "nolockd", "local"])
def test_a_run_has_one_driver_whatever_flock_does(tmp_path, monkeypatch, refusal):
    monkeypatch.setattr(fcntl, "flock", lambda *_: refusal and fail(refusal))
    with locked(tmp_path):
        monkeypatch.setattr(socket, "gethostname", lambda: "second-node")
        assert is_live(tmp_path)
        with pytest.raises(InputError, match="another search is running"), locked(tmp_path):
            pass
    assert not is_live(tmp_path)


def test_a_driver_killed_on_this_node_holds_nobody_up(tmp_path, monkeypatch, node_local_flock):
    leave_lease(tmp_path, monkeypatch, socket.gethostname())
    assert not is_live(tmp_path)
    with locked(tmp_path, pytest.fail):
        assert is_live(tmp_path)


def test_a_driver_killed_on_another_node_is_waited_out(tmp_path, monkeypatch, node_local_flock):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 0.5)
    leave_lease(tmp_path, monkeypatch, "lost-node")
    os.utime(tmp_path / lock.LEASE, (0, 0))
    assert not is_live(tmp_path)
    notes = []
    with locked(tmp_path, notes.append):
        assert "lost-node" not in (tmp_path / lock.LEASE).read_text()
    assert "A driver on lost-node" in notes[0]


def test_a_driver_that_lost_its_lease_writes_no_more(tmp_path, node_local_flock, make_row):
    with locked(tmp_path):
        write_manifest(tmp_path, MANIFEST)
        overtaken = TrialStore(tmp_path, pytest.fail)
        (tmp_path / lock.LEASE).unlink()
        with locked(tmp_path):
            successor = TrialStore(tmp_path, pytest.fail)
            successor.add(make_row(1))
            successor.flush()
            overtaken.add(make_row(0))
            with pytest.raises(InputError, match="taken over"):
                overtaken.flush()
    assert [row.trial for row in successor.rows()] == [1]


def test_a_reader_tries_again_when_nfs_drops_a_replaced_file(tmp_path, monkeypatch, make_row):
    write_manifest(tmp_path, MANIFEST)
    store = TrialStore(tmp_path, pytest.fail)
    store.add(make_row(5))
    store.flush()
    stale, read = iter([True, True, False] * 2), Path.read_bytes
    monkeypatch.setattr(atomic, "STALE_PAUSES", (0, 0))
    monkeypatch.setattr(
        Path, "read_bytes", lambda path: fail(errno.ESTALE) if next(stale, True) else read(path)
    )
    assert read_manifest(tmp_path)["goal"] == MANIFEST["goal"]
    assert [table["trial"].to_pylist() for _, table in read_parts(tmp_path, ["trial"], pytest.fail)] == [[5]]
    with pytest.raises(InputError, match=os.strerror(errno.ESTALE)):
        list(read_parts(tmp_path, ["trial"], pytest.fail))
