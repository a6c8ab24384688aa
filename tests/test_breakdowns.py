"""A failure or an unsupported system gets a message and exit code 2, never the 1 of a negative answer."""

import errno
import platform
import shutil
from unittest.mock import Mock

import pytest
import set_up

import ftsearch
from ftsearch.cli import codes, main
from ftsearch.errors import BreakdownError, SynthesisError


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (SynthesisError("no circuit"), 1, "no circuit"),
        (BreakdownError("Ray failed"), 2, "Ray failed"),
        (OSError(errno.ENOSPC, "No space left"), 2, "No space left"),
        (MemoryError(), 2, "out of memory"),
        (KeyError("a bug"), 2, "KeyError: 'a bug'"),
    ],
)
def test_only_a_negative_answer_exits_with_1(monkeypatch, capsys, error, code, message):
    monkeypatch.setattr(codes, "run", Mock(side_effect=error))
    assert main(["codes"]) == code
    printed = capsys.readouterr().err
    assert message in printed and ("Traceback" in printed) == isinstance(error, KeyError)


def pretend(monkeypatch, system, machine):
    monkeypatch.setattr(platform, "system", lambda: system)
    monkeypatch.setattr(platform, "machine", lambda: machine)


@pytest.mark.parametrize(
    ("system", "machine", "remedy"),
    [("Windows", "AMD64", "WSL"), ("Darwin", "x86_64", "arm64 Python"), ("FreeBSD", "amd64", "virtual")],
)
def test_an_unsupported_system_is_refused_at_every_door(monkeypatch, capsys, system, machine, remedy):
    pretend(monkeypatch, system, machine)
    assert main(["codes"]) == 2 and remedy in capsys.readouterr().err
    with pytest.raises(ftsearch.FtsearchError, match=remedy):
        ftsearch.load_code("steane")
    with pytest.raises(SystemExit, match="2"):
        set_up.check_platform()
    assert remedy in capsys.readouterr().err


@pytest.mark.parametrize(("system", "machine"), [("Darwin", "arm64"), ("Linux", "aarch64")])
def test_arm_is_let_in(monkeypatch, system, machine):
    pretend(monkeypatch, system, machine)
    assert main(["--version"]) == 0


def test_linux_on_arm_needs_a_compiler_for_stim(monkeypatch, capsys, tmp_path):
    pretend(monkeypatch, "Linux", "aarch64")
    monkeypatch.setattr(set_up, "PYTHON", tmp_path / "absent")
    monkeypatch.setattr(shutil, "which", {"c++": "/usr/bin/c++"}.get)
    set_up.check_platform()
    monkeypatch.setattr(shutil, "which", {}.get)
    with pytest.raises(SystemExit, match="2"):
        set_up.check_platform()
    assert "install g++" in capsys.readouterr().err
