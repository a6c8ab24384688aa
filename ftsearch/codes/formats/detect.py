"""Choosing the reader for a file, by its content before its suffix."""

import functools
import importlib
import pkgutil
import re
from itertools import islice, tee
from typing import Any

from ftsearch.codes.formats import marked
from ftsearch.codes.formats.algebra import plain_lists
from ftsearch.codes.formats.columns import tidy_table
from ftsearch.codes.formats.documents import read_document
from ftsearch.codes.formats.lines import lines_of
from ftsearch.codes.formats.matrix import MAX_ROWS, Content, Role
from ftsearch.codes.formats.matrix_text import looks_like_bits, read_matrix_text
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_text import read_pauli_text
from ftsearch.codes.formats.settings import check_settings_in
from ftsearch.codes.formats.stated import stated_in, without_first_line
from ftsearch.errors import InputError
from ftsearch.reading import Note, decode

_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_PAULIS = re.compile(r"(?<![A-Za-z])(?:[IXYZixyz]{2,}|[IXYZixyz](?!\^))(?![A-Za-z])|\\sigma")


def read_content(content: bytes, suffix: str, options: ReadOptions, note: Note) -> Content:
    if content.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        from ftsearch.codes.formats.arrays import read_arrays

        found = read_document(read_arrays(content), "", options, note)
    elif re.match(rb"\x80[\x02-\x05]", content):
        raise InputError("this is a pickle, which is never loaded: save the matrices with numpy.savez")
    else:
        text = decode(content)
        found = _read_text(text, suffix.lower(), options, note)
        check_settings_in(text, options)
        found.stated |= stated_in(text)
    if options.transpose:
        found.matrices = [m if m.role is Role.SYMPLECTIC else m.transposed() for m in found.matrices]
    return found


def _read_text(text: str, suffix: str, options: ReadOptions, note: Note) -> Content:
    if re.search(r"^(OPENQASM |(CX|CNOT) [0-9]+ [0-9])", text[:100_000], re.MULTILINE):
        raise InputError("this is a circuit, not a code: check the order of the arguments")
    text = _FENCE.sub("", text) if "```" in text else text
    for reader in _marked_formats():
        if found := reader.read(text, suffix, options, note):
            return found
    # Only within brackets can a row take many lines.
    if text.count("\n") > (most := (25 if "[" in text else 3) * MAX_ROWS):
        raise InputError(f"this passes the limit of {most:,} lines: check that it is the right file")
    text, stated = without_first_line(text, note)
    stated |= stated_in(text)
    lines, ahead = tee(lines_of(plain_lists(tidy_table(text, note))))
    sample = list(islice((line.text for line in ahead if line.text), 200))
    bits = sum(map(looks_like_bits, sample))
    paulis = sum(not looks_like_bits(line) and _has_paulis(line) for line in sample)
    if bits and bits >= paulis:
        matrices, logicals = read_matrix_text(lines, note)
    else:
        matrices, logicals = read_pauli_text(lines, options, stated, note)
    return Content(matrices, stated, logicals)


@functools.cache
def _marked_formats() -> list[Any]:
    names = (module.name for module in pkgutil.iter_modules(marked.__path__, f"{marked.__name__}."))
    return sorted(map(importlib.import_module, names), key=lambda reader: reader.TURN)


def _has_paulis(line: str) -> bool:
    return bool(_PAULIS.search(re.split("[:=]", line[:400])[-1]))
