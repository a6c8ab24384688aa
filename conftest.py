import gc

import pytest

SLOW_FIRST = ("tests/workers/", "tests/api/test_beside_ray.py")
"""These mostly wait for Ray, which a parallel run should not be left with at its end."""


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(SLOW_FIRST))
    # Every full collection would otherwise walk through all the libraries that the tests import.
    gc.freeze()


@pytest.fixture(autouse=True)
def examples_write_elsewhere(request, monkeypatch):
    """Docstring examples save runs and circuits in the working folder."""
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))


@pytest.fixture(autouse=True)
def output_has_no_width(monkeypatch):
    """readline sets COLUMNS for the processes of a parallel run, and tables would then be cut to it."""
    monkeypatch.delenv("COLUMNS", raising=False)
