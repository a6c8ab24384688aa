"""Another commit's source, to run beside this one."""

import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]


def unpack(commit: str, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    command = ["git", "archive", commit, "ftsearch", "strategies", "runs/records"]
    subprocess.run(
        ["tar", "-x", "-C", folder], input=subprocess.check_output(command, cwd=CHECKOUT), check=True
    )
    return folder
