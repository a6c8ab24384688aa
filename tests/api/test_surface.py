"""The public names and signatures. Each line of public_api.txt must keep working in every later release."""

import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import ftsearch


def signature(function):
    full = inspect.signature(function)
    bare = [it.replace(annotation=it.empty) for it in full.parameters.values() if it.name != "self"]
    return str(inspect.Signature(bare))


def surface():
    for name in ftsearch.__all__:
        thing = getattr(ftsearch, name)
        if not inspect.isclass(thing):
            yield name + signature(thing)
        elif issubclass(thing, Exception):
            yield f"{name}: {', '.join(base.__name__ for base in thing.__bases__)}"
        elif dataclasses.is_dataclass(thing):
            yield f"{name}: {', '.join(field.name for field in dataclasses.fields(thing))}"
        else:
            yield name + signature(thing)
            for member, value in inspect.getmembers(thing):
                if not member.startswith("_"):
                    yield f"{name}.{member}{signature(value) if callable(value) else ''}"


def test_names_and_signatures_are_pinned():
    assert list(surface()) == Path(__file__).with_name("public_api.txt").read_text().splitlines()


def test_no_submodule_shadows_a_public_name():
    assert not {path.stem for path in Path(ftsearch.__file__).parent.iterdir()} & set(ftsearch.__all__)


def test_an_internal_name_is_not_exported():
    with pytest.raises(AttributeError):
        _ = ftsearch.Problem


def test_importing_loads_no_library():
    script = "import sys, ftsearch; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numba", "numpy", "pandas", "pyarrow", "ray", "stim"} & set(loaded.split())
