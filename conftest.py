import pytest


@pytest.fixture(autouse=True)
def examples_write_elsewhere(request, monkeypatch):
    """Docstring examples save runs and circuits in the working folder."""
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))
