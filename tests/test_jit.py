"""The kernel cache, on a small kernel. Each call of `fresh` stands for a new process."""

import errno
import os
import resource
from unittest.mock import Mock

import filelock
import numba
import numpy as np
import pytest
from numba.core import event

from ftsearch import jit, kernel_cache
from ftsearch.workers import warm_up


def doubled(number):
    return 2 * number


def fresh():
    """Run the kernel, and say whether it came from the cache."""
    with event.install_recorder("numba:compile") as compiling:
        assert jit.kernel(doubled)(21) == 42
    return not compiling.buffer


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FTSEARCH_CACHE_DIR", str(tmp_path))
    return lambda: [path for path in tmp_path.rglob("*") if path.is_file() and path.name != "lock"]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[: len(data) // 2], lambda data: data.replace(b"doubled", b"doubleD")],
    ids=["emptied", "truncated", "altered"],
)
def test_a_damaged_cache_heals(cache, damage):
    assert not fresh()
    for path in cache():
        path.write_bytes(damage(path.read_bytes()))
    assert [fresh(), fresh()] == [False, True]


def test_a_cache_that_cannot_grow_is_done_without(cache):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.warns(RuntimeWarning, match=f"{os.strerror(errno.EFBIG)}.*FTSEARCH_CACHE_DIR"):
            assert not fresh()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert cache() == []
    assert [fresh(), fresh()] == [False, True]


def test_a_folder_that_cannot_be_made_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("FTSEARCH_CACHE_DIR", str(tmp_path / "file"))
    with pytest.warns(RuntimeWarning, match="no folder can be written"):
        assert [fresh(), fresh()] == [False, False]
    assert not numba.config.CACHE_DIR.startswith(str(tmp_path))


def test_two_processors_write_no_file_in_common(cache, monkeypatch):
    """Nodes that start together both find the cache empty, so neither can make way for the other."""
    written = {}
    for processor in ("older", "newer"):
        monkeypatch.setattr(kernel_cache.binding, "get_host_cpu_name", lambda name=processor: name)
        assert not fresh()
        written[processor] = {path: path.read_bytes() for path in cache()}
        for path in cache():
            path.unlink()
    assert not written["older"].keys() & written["newer"].keys()
    for path, contents in written["older"].items():
        path.write_bytes(contents)
    assert [fresh(), fresh()] == [False, True]


def first(numbers):
    return numbers[1][0] + numbers[0]


def test_each_signature_has_its_own_code_and_folder(cache):
    kernel, numbers = jit.kernel(first), np.arange(8)
    calls = [(1, numbers), (0.5, numbers), (1, numbers[::-1]), (1, numbers / 2), (2, numbers[3:])]
    assert [kernel(it) for it in calls] == [first(it) for it in calls]
    assert len({path.parent for path in cache()}) == 4


def test_a_worker_does_other_parts_first_while_a_kernel_is_taken(cache):
    fresh()
    lock = filelock.FileLock(cache()[0].with_name("lock"))
    for path in cache():
        path.unlink()
    done = []
    lock.acquire()
    warm_up._load([lambda: done.append(fresh()), lambda: done.append(lock.release())])
    assert done == [None, False]


def test_compiling_is_announced_once_and_loading_never(monkeypatch):
    for part in ("_advance", "_anneal", "_aid", "_construct", "_verify"):
        monkeypatch.setattr(warm_up, part, fresh)
    monkeypatch.setattr(warm_up, "_weigh", lambda: jit.kernel(doubled)(0.5))
    announce = Mock()
    for _ in range(2):
        warm_up.load_kernels(announce)
        assert announce.call_count == 1
