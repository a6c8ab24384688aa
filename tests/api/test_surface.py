"""What `import ftsearch` shows and loads."""

import subprocess
import sys
from pathlib import Path

import pytest

import ftsearch


def test_no_submodule_shadows_a_public_name():
    assert not {path.stem for path in Path(ftsearch.__file__).parent.iterdir()} & set(ftsearch.__all__)


def test_an_internal_name_is_not_exported():
    with pytest.raises(AttributeError):
        _ = ftsearch.Problem


def test_importing_loads_no_library():
    script = "import sys, ftsearch; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numba", "numpy", "pandas", "pyarrow", "ray", "stim"} & set(loaded.split())
