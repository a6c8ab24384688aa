"""A code as Pauli strings."""

from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.assemble import assemble
from ftsearch.codes.formats.lines import lines_of, without_titles
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_text import read_pauli_text
from ftsearch.codes.formats.settings import check_settings_in
from ftsearch.codes.formats.stated import Stated
from ftsearch.reading import Note, decode, warn_of_assumption


def read_pauli_strings(
    text: str, name: str = "code", options: ReadOptions | None = None, note: Note = warn_of_assumption
) -> CSSCode:
    """The code that these generators fix. `#` starts a comment.

    >>> read_pauli_strings("XXXX\\n+YYYY  # mixed generators will do").label
    '[[4,2,2]]'
    """
    options = options or ReadOptions()
    text = decode(text.encode(errors="replace"))
    check_settings_in(text, options)
    lines = without_titles(lines_of(text.split("\n")))
    return assemble(read_pauli_text(lines, options, Stated(), note), name, options, note)


def write_pauli_strings(code: CSSCode) -> list[str]:
    """The X checks and then the Z checks."""
    both = (("X", code.x_checks), ("Z", code.z_checks))
    return [dense_string(pauli, check, code.n) for pauli, checks in both for check in checks]


def dense_string(pauli: str, row: int, n: int) -> str:
    return "".join(pauli if row >> qubit & 1 else "I" for qubit in range(n))
