"""The kernel cache, on a small kernel. Each call of `fresh` stands for a new process."""

import errno
import os
import resource

import pytest
from numba.core.registry import cpu_target

from ftsearch import jit


def doubled(number):
    return 2 * number


def fresh():
    """Run the kernel, and say whether it came from the cache."""
    compiled = jit.kernel(doubled)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda _: tmp_path)
    return lambda: [path for path in tmp_path.rglob("*") if path.is_file()]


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


def test_two_processors_write_no_file_in_common(cache, monkeypatch):
    """Nodes that start together both find the cache empty, so neither can make way for the other."""
    generator, written = type(cpu_target.target_context.codegen()), {}
    for processor in ("older", "newer"):
        monkeypatch.setattr(generator, "magic_tuple", lambda _, name=processor: ("x86_64", name, ""))
        assert not fresh()
        written[processor] = {path: path.read_bytes() for path in cache()}
        for path in cache():
            path.unlink()
    assert not written["older"].keys() & written["newer"].keys()
    for path, contents in written["older"].items():
        path.write_bytes(contents)
    assert [fresh(), fresh()] == [False, True]
