"""The systems that ftsearch runs on.

`scripts/set_up.py` runs this file before anything is installed, so it needs only an old Python's own library.
"""

import platform

SUPPORTED = "ftsearch runs on Linux, and on macOS with Apple silicon"


def why_unsupported() -> str:
    """What is wrong with this system, and the remedy. Empty if nothing is."""
    system, machine = platform.system(), platform.machine()
    if system == "Linux" or (system, machine) == ("Darwin", "arm64"):
        return ""
    if system == "Darwin":
        return (
            f"{SUPPORTED}. This Python is for Intel Macs, for which Ray is not built: use an arm64 Python "
            "if this Mac has Apple silicon, or else a Linux container or virtual machine"
        )
    if system.startswith(("Windows", "CYGWIN", "MSYS", "MINGW")):
        return f"{SUPPORTED}. On Windows, run `wsl --install`, and install ftsearch inside WSL"
    return f"{SUPPORTED}. On {system or 'this system'}, use a Linux virtual machine"
