"""The version, and telling whether a node has the driver's ftsearch."""

import functools
import hashlib
from pathlib import Path

VERSION = "0.1.0"


@functools.cache
def release() -> str:
    """The version and a hash of the source, because two checkouts can share a version."""
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"ftsearch {VERSION} (source {digest.hexdigest()[:8]})"
