"""Choosing the reader for a file, by its content before its suffix."""

import re
from dataclasses import replace
from itertools import islice

from ftsearch.codes.formats import displays, programs
from ftsearch.codes.formats.alist import is_alist, read_alist
from ftsearch.codes.formats.columns import tidy_table
from ftsearch.codes.formats.documents import read_document
from ftsearch.codes.formats.json_yaml import parsed
from ftsearch.codes.formats.lines import lines_of, rewritten, without_titles
from ftsearch.codes.formats.matrix import MAX_ROWS, Content
from ftsearch.codes.formats.number_text import looks_like_bits, numbers_in, read_number_text
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_text import read_pauli_text
from ftsearch.codes.formats.settings import check_settings_in
from ftsearch.codes.formats.sheets import as_typed
from ftsearch.codes.formats.stated import stated_in, without_first_line
from ftsearch.codes.formats.tables import lists_qubits
from ftsearch.errors import InputError
from ftsearch.reading import Note, decode
from ftsearch.terminal import silent

_PAULIS = re.compile(r"(?<![A-Za-z])(?:[IXYZixyz]{2,}|[IXYZixyz](?!\^))(?![A-Za-z])|\\sigma")


def read_content(content: bytes, suffix: str, options: ReadOptions, note: Note) -> Content:
    if content.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        from ftsearch.codes.formats.arrays import read_arrays

        return read_document(read_arrays(content), "", options, note)
    if re.match(rb"\x80[\x02-\x05]", content):
        raise InputError("this is a pickle, which is never loaded: save the matrices with numpy.savez")
    text, suffix = as_typed(decode(content)), suffix.lower()
    if re.search(r"(?m)^(OPENQASM |(CX|CNOT) [0-9]+ [0-9])", text[:100_000]):
        raise InputError("this is a circuit, not a code: check the order of the arguments")
    if suffix == ".mtx" or re.match(r"(?i)\s*%%matrixmarket", text):
        from ftsearch.codes.formats.matrix_market import read_matrix_market

        found = Content([read_matrix_market(text, note)])
    elif (document := parsed(text, suffix)) is not None:
        found = read_document(document, text, options, note)
    elif suffix == ".alist" or is_alist(text):
        found = Content([read_alist(text, silent if options.transpose else note)])
    else:
        found = _read_free_text(text, options, note)
    check_settings_in(text, options)
    found.stated |= stated_in(text)
    return found


def _read_free_text(text: str, options: ReadOptions, note: Note) -> Content:
    # Only within brackets can a row take many lines.
    if text.count("\n") > (most := (25 if "[" in text else 3) * MAX_ROWS):
        raise InputError(f"this passes the limit of {most:,} lines: check that it is the right file")
    text = displays.without_breaks(rewritten(tidy_table(text, note), programs.REWRITES + displays.REWRITES))
    sample = _sample(text, is_listed=True)
    rows = [row for line in sample for row in numbers_in(line)]
    if lists_qubits(rows) and len(rows) > sum(map(_has_paulis, sample)):
        return read_number_text(
            without_titles(lines_of(text.split("\n")), is_listed=True), note, is_listed=True
        )
    text, stated = without_first_line(text, note)
    sample = _sample(text, is_listed=False)
    bits = sum(map(looks_like_bits, sample))
    lines = without_titles(lines_of(text.split("\n")))
    if bits and bits >= sum(map(_has_paulis, sample)):
        return replace(read_number_text(lines, note), stated=stated)
    return read_pauli_text(lines, options, stated | stated_in(text), note)


def _sample(text: str, is_listed: bool) -> list[str]:
    lines = without_titles(lines_of(line[:1000] for line in text.split("\n")), is_listed)
    return list(islice((line.text for line in lines if line.text), 200))


def _has_paulis(line: str) -> bool:
    """A lone X or Z among words may be the heading of a matrix."""
    body = re.split("[:=]", line[:400])[-1]
    if looks_like_bits(line) or numbers_in(line) or not _PAULIS.search(body):
        return False
    return bool(re.search(r"[IXYZ]{2}|[XYZ]\W{0,2}_?\W?[0-9]|\\", body) or not re.search("[a-hj-w]{2}", body))
