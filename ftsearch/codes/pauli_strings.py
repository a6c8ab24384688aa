"""A code as Pauli strings."""

from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.assemble import assemble
from ftsearch.codes.formats.lines import lines_of
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_text import read_pauli_text
from ftsearch.reading import Note, decode, warn_of_assumption


def read_pauli_strings(
    text: str, name: str = "code", options: ReadOptions | None = None, note: Note = warn_of_assumption
) -> CSSCode:
    """The code that these generators fix. `#` starts a comment, which is never read.

    >>> read_pauli_strings("XXXX\\n+YYYY  # mixed generators will do").label
    '[[4,2,2]]'
    """
    options = options or ReadOptions()
    lines = list(lines_of(decode(text.encode(errors="replace"))))
    return assemble(read_pauli_text(lines, options, note), name, options, note)


def write_pauli_strings(code: CSSCode) -> list[str]:
    """The X checks and then the Z checks."""
    return [
        "".join(pauli if check >> qubit & 1 else "I" for qubit in range(code.n))
        for pauli, checks in (("X", code.x_checks), ("Z", code.z_checks))
        for check in checks
    ]
