"""Finding the circuits in a damaged Parquet file.

Any byte may be lost, the footer too. But each page is a zstd frame, which opens with a mark of its own, and
a text lies in its page after four bytes of length. What is found may be garbled, so it must be verified.
"""

import contextlib
import re
from collections.abc import Iterator

import pyarrow as pa

_FRAME = re.compile(rb"\x28\xb5\x2f\xfd.{14}", re.DOTALL)
_CIRCUIT = re.compile(rb"\0(?=RX? \d|QUBIT_COORDS)")
_LARGEST_PAGE = 1 << 28


def circuits_in(contents: bytes) -> Iterator[str]:
    for page in _pages(contents):
        for start in (match.end() for match in _CIRCUIT.finditer(page, 3)):
            length = int.from_bytes(page[start - 4 : start], "little")
            yield page[start : start + length].decode(errors="replace")


def _pages(contents: bytes) -> Iterator[bytes]:
    for frame in _FRAME.finditer(contents):
        if (size := _unpacked_size(frame[0])) <= _LARGEST_PAGE:
            source = pa.BufferReader(pa.py_buffer(contents)[frame.start() :])
            with contextlib.suppress(OSError, pa.ArrowException):
                yield pa.CompressedInputStream(source, "zstd").read(size)


def _unpacked_size(header: bytes) -> int:
    """See the frame header of RFC 8878."""
    kind, has_no_window = header[4] >> 6, header[4] >> 5 & 1
    field = header[6 - has_no_window :][: 1 << kind]
    return int.from_bytes(field, "little") + 256 * (kind == 1)
