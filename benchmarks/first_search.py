"""How long the first search on an empty kernel cache waits, beside other commits. It needs idle cores."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.commits import CHECKOUT, unpack


def search(source: Path, folder: Path, options: list[str]) -> tuple[float, float]:
    """Wall seconds to the first circuit, and to the end."""
    environment = os.environ | {"PYTHONPATH": str(source), "FTSEARCH_CACHE_DIR": str(folder / "cache")}
    command = [
        sys.executable,
        "-P",
        "-m",
        "ftsearch",
        "search",
        *options,
        "--run",
        tempfile.mkdtemp(dir=folder),
    ]
    began = time.monotonic()
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        said = [(time.monotonic() - began, line) for line in process.stdout]
    if process.returncode:
        sys.exit("".join(line for _, line in said))
    return next(seconds for seconds, line in said if " ops, depth " in line), time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs="+", help="`here` is this checkout")
    parser.add_argument("--code", default="2bga-24-10-4")
    parser.add_argument("--time", default="20")
    parser.add_argument("--workers", default="2")
    args = parser.parse_args()
    options = [args.code, "--time", args.time, "--workers", args.workers]
    for commit in args.commits:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            source = CHECKOUT if commit == "here" else unpack(commit, folder / "source")
            first, cold = search(source, folder, options)
            _, warm = search(source, folder, options)
        print(
            f"{commit}: the first circuit after {first:.0f} s, and {cold - warm:.0f} s longer than when warm"
        )


if __name__ == "__main__":
    main()
