"""Bring .venv up to date with pyproject.toml and constraints.txt. With --dev, add the tools for testing.

This runs on whatever `python3` is, so it uses only the standard library and no recent syntax.
"""

import hashlib
import platform
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
STAMP = VENV / "ftsearch-ready"
UNFINISHED = VENV / "ftsearch-installing"
RECENT_ENOUGH = "import sys; sys.exit(sys.version_info < (3, 11))"


def give_up(message: str) -> NoReturn:
    """Exit with 2, because a caller of scripts/run takes 1 for a negative answer."""
    print(message, file=sys.stderr)
    sys.exit(2)


def works(*command: object) -> bool:
    try:
        return subprocess.run([str(word) for word in command], capture_output=True).returncode == 0
    except OSError:
        return False


def fingerprint() -> str:
    """It covers the checkout's place too, because an editable install points there."""
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    return hashlib.sha256(bytes(ROOT) + pins).hexdigest()


def is_ready(dev: bool) -> bool:
    stamp = STAMP.read_text().split() if STAMP.exists() and PYTHON.exists() else []
    return fingerprint() in stamp and (not dev or "dev" in stamp)


def base_python() -> str:
    for name in (sys.executable, "python3.14", "python3.13", "python3.12", "python3.11"):
        if works(name, "-c", RECENT_ENOUGH):
            return name
    give_up("ftsearch needs Python 3.11 or later: install one, and put it on the PATH")


def pip_command() -> "list[str]":
    """Create or repair the environment, keeping what it holds, and return a pip that installs into it."""
    if not works(PYTHON, "-c", RECENT_ENOUGH) or not (VENV / "pyvenv.cfg").exists():
        base = base_python()
        for stale_link in VENV.glob("bin/python*"):
            stale_link.unlink()
        subprocess.run([base, "-m", "venv", "--without-pip", str(VENV)], check=True)
    if works(PYTHON, "-m", "pip", "--version") or works(PYTHON, "-m", "ensurepip"):
        return [str(PYTHON), "-m", "pip"]
    # Debian ships Python without ensurepip, but often with a pip of its own.
    outside = [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    if works(*outside, "--version"):
        return outside
    give_up("This Python has no pip. On Debian or Ubuntu, install the package python3-venv and try again")


def install(dev: bool) -> None:
    print("Setting up .venv. The first time takes a minute or two.", file=sys.stderr, flush=True)
    STAMP.unlink(missing_ok=True)
    options = ["--quiet", "--disable-pip-version-check", "--constraint", "constraints.txt"]
    if UNFINISHED.exists():
        # pip trusts a half-written package, and cannot remove one that has no RECORD yet.
        for metadata in VENV.glob("lib/*/site-packages/*.dist-info"):
            if not (metadata / "RECORD").exists():
                shutil.rmtree(metadata)
        options.append("--force-reinstall")
        dev = dev or UNFINISHED.read_text() == "dev"
    UNFINISHED.write_text("dev" if dev else "")
    command = [*pip_command(), "install", *options, "--editable", ".[dev]" if dev else "."]
    subprocess.run(command, check=True, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr)
    UNFINISHED.unlink()
    STAMP.write_text(fingerprint() + (" dev" if dev else ""))


def check_platform() -> None:
    """Fail at once, where pip would fail after minutes and name no remedy."""
    reason = runpy.run_path(str(ROOT / "ftsearch" / "workers" / "platforms.py"))["why_unsupported"]()
    if reason:
        give_up(reason)
    builds_stim = platform.system() == "Linux" and platform.machine() != "x86_64"
    if builds_stim and not shutil.which("c++") and not works(PYTHON, "-c", "import stim"):
        give_up(f"stim has no wheel for Linux on {platform.machine()}, so pip must compile it: install g++")


def main() -> None:
    dev = "--dev" in sys.argv[1:]
    if is_ready(dev):
        return
    check_platform()
    import fcntl  # Windows has none

    VENV.mkdir(exist_ok=True)
    with (VENV / "ftsearch-lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_ready(dev):
            install(dev)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, subprocess.CalledProcessError) as error:
        give_up(f"Setting up .venv failed: {error}\nPut that right and run the same command again.")
