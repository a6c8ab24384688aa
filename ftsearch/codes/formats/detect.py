"""Choosing the reader for a file, by its content before its suffix."""

import re
from dataclasses import dataclass

from ftsearch.codes.formats.documents import parse_json, parse_yaml, read_document
from ftsearch.codes.formats.lines import lines_of
from ftsearch.codes.formats.matrix import MAX_ROWS, Matrix, Role, too_large
from ftsearch.codes.formats.matrix_text import looks_like_bits, read_matrix_text
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_text import read_pauli_text
from ftsearch.codes.formats.sparse_text import is_alist, read_alist, read_matrix_market
from ftsearch.errors import InputError
from ftsearch.reading import Note, decode

_JSON = re.compile(r'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:')
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_COMMENT_LINE = re.compile(r"^ *(//|#).*", re.MULTILINE)
_PYTHON_DICT = re.compile(r"\s*\{\s*'[^'\n]*'\s*:")
_YAML_LIST = re.compile(r"^\w[\w -]{0,60}: *\n *- ", re.MULTILINE)
_PAULIS = re.compile(r"(?<![A-Za-z])(?:[IXYZixyz]{2,}|[IXYZixyz](?!\^))(?![A-Za-z])|\\sigma")


@dataclass
class Content:
    matrices: list[Matrix]
    stated_k: int | None = None


def read_content(content: bytes, suffix: str, options: ReadOptions, note: Note) -> Content:
    if content.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        from ftsearch.codes.formats.arrays import read_arrays

        found = Content(*read_document(read_arrays(content), options, note))
    elif re.match(rb"\x80[\x02-\x05]", content):
        raise InputError("this is a pickle, which is never loaded: save the matrices with numpy.savez")
    else:
        found = _read_text(decode(content), suffix.lower(), options, note)
    if options.transpose:
        found.matrices = [m if m.role is Role.SYMPLECTIC else m.transposed() for m in found.matrices]
    return found


def _read_text(text: str, suffix: str, options: ReadOptions, note: Note) -> Content:
    if text.lstrip().lower().startswith("%%matrixmarket") or suffix == ".mtx":
        return Content([read_matrix_market(text, note)])
    if re.search(r"^(OPENQASM |(CX|CNOT) [0-9]+ [0-9])", text, re.MULTILINE):
        raise InputError("this is a circuit, not a code: check the order of the arguments")
    text = _FENCE.sub("", text)
    if _JSON.match(bare := _COMMENT_LINE.sub("", text)):
        return Content(*read_document(parse_json(bare), options, note))
    if suffix in (".yaml", ".yml") or _PYTHON_DICT.match(text) or _YAML_LIST.search(text):
        document = parse_yaml(text)
        if isinstance(document, list | dict):
            return Content(*read_document(document, options, note))
    if suffix == ".alist" or is_alist(text):
        # Tools differ on whether rows or columns come first.
        matrix = read_alist(text)
        if len(matrix.rows) > matrix.width:
            matrix = matrix.transposed()
        if not options.transpose:
            note(f"assumed {len(matrix.rows)} checks on {matrix.width} qubits. Override with --transpose")
        return Content([matrix])
    if text.count("\n") > 25 * MAX_ROWS:
        raise too_large()
    lines = list(lines_of(text))
    sample = [line.text for line in lines if line.text][:200]
    bits = sum(map(looks_like_bits, sample))
    paulis = sum(not looks_like_bits(line) and _has_paulis(line) for line in sample)
    if bits and bits >= paulis:
        return Content(read_matrix_text(lines, note))
    return Content(read_pauli_text(lines, options, note))


def _has_paulis(line: str) -> bool:
    return bool(_PAULIS.search(re.split("[:=]", line[:400])[-1]))
