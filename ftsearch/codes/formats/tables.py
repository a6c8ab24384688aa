"""The general readers: a table holds 0 and 1, Pauli strings, lists of qubits, or what a library loaded."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ftsearch.codes import gf2
from ftsearch.codes.formats.matrix import Matrix, Role, Row, Table, check_size
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_words import indices_of, is_pauli_start, parse_word, plain_notation
from ftsearch.codes.formats.stated import Stated
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

_BIT = re.compile(r"(?:\+|0x0)?([01])(?:[.,]0*)?(?:e[+-]?0+)?|(true)|false")
_SIZE = re.compile(r"([0-9]{1,9}) ?[\xd7x] ?([0-9]{1,9})\W(?:logical |sparse )?\w*(?:Matrix|[Aa]rray)")


def matrices_of(
    tables: list[Table], options: ReadOptions, stated: Stated, note: Note, beside: Sequence[Table] = ()
) -> list[Matrix]:
    """The tables `beside` these count their qubits alike."""
    both = [*tables, *beside]
    has_lists = any(lists_qubits(row.cells for it in some for row in it.rows[:99]) for some in (tables, both))
    indexed = [table for table in both if _is_indexed(table, has_lists)]
    qubits = _numbering(indexed, options, stated, note) if any(it in tables for it in indexed) else range(0)
    matrices = []
    for table in tables:
        if table.array is not None:
            from ftsearch.codes.formats.arrays import array_matrix

            matrix = array_matrix(table.array, table.title)
        elif _holds_paulis(table):
            matrices.append(_from_paulis(table.rows, qubits))
            continue
        else:
            matrix = _from_lists(table.rows, qubits) if table in indexed else _from_bits(table)
        is_turned = options.transpose and table.role is not Role.SYMPLECTIC
        matrices.append(
            replace(matrix.transposed() if is_turned else matrix, role=table.role, remarks=table.remarks)
        )
    return matrices


def lists_qubits(rows: Iterable[list[str]]) -> bool:
    """Whether most rows are of different numbers, as those of 0 and 1 cannot be, even with a slip."""
    rows = list(filter(None, map(_whole, rows)))
    lists = [cells for cells in rows if _are_indices(cells) and (cells[1:] or len(cells[0]) < 3)]
    is_beyond_bits = any(len(cells) > 1 and set("".join(cells)) - {"0", "1"} for cells in lists)
    return is_beyond_bits and 2 * len(lists) > len(rows)


def trim(rows: Sequence[Row]) -> None:
    """Drop the empty columns on either side, and take a run of digits apart."""
    start = min((_margin(row.cells) for row in rows), default=0)
    end = max((len(row.cells) - _margin(reversed(row.cells)) for row in rows), default=0)
    for row in rows:
        row.cells = digits_apart(row.cells[start:end])


def _margin(cells: Iterable[str]) -> int:
    return next((index for index, cell in enumerate(cells) if cell), 0)


def digits_apart(cells: list[str]) -> list[str]:
    return list(cells[0]) if len(cells) == 1 and cells[0].isdecimal() else cells


def _whole(cells: list[str]) -> list[str]:
    """Those that are filled, with 2 for 2.0."""
    return [cell.removesuffix(".0") for cell in cells if cell]


def _are_indices(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(
        re.fullmatch("0|(?![01]{4})[1-9][0-9]{0,9}", it) for it in cells
    )


def _holds_paulis(table: Table) -> bool:
    return any(is_pauli_start("".join(row.cells[:9])) for row in table.rows[:1])


def _is_indexed(table: Table, has_lists: bool) -> bool:
    if _holds_paulis(table):
        return bool(re.search("[0-9]", plain_notation(" ".join(table.rows[0].cells))))
    return has_lists and any(_are_indices(_whole(row.cells)) for row in table.rows[:99])


def _numbering(tables: list[Table], options: ReadOptions, stated: Stated, note: Note) -> range:
    """The indices of the qubits."""
    for table in tables:
        check_size(len(table.rows), 0, sum(len(row.cells) for row in table.rows))
    texts = (plain_notation(" ".join(row.cells)) for table in tables for row in table.rows)
    used = {int(index) for text in texts for index in re.findall(r"(?<![0-9.])[0-9]{1,18}", text)} or {0}
    first = options.first_qubit
    if first is None:
        first = 0 if 0 in used or stated.first_qubit == 0 else 1
    known = options.n or stated.n
    n = known or max(max(used) + 1 - first, stated.likely_n or 0)
    check_size(0, 2 * n)
    is_open = first == 1 and options.first_qubit is None and stated.first_qubit is None and known != max(used)
    if overrides := ["--first-qubit 0"] * is_open + ["--n N"] * (not known):
        idle = f", {n - len(used)} of them in no check" if len(used) < n else ""
        note(f"assumed qubits {first} to {first + n - 1}{idle}. Override with {' or '.join(overrides)}")
    return range(first, first + n)


def _positions(indices: Sequence[int], qubits: range, place: str) -> list[int]:
    if outside := [index for index in indices if index not in qubits]:
        raise InputError(
            f"{place} names qubit {outside[0]}, outside {qubits.start} to {qubits.stop - 1}: check "
            "--first-qubit and --n"
        )
    return [index - qubits.start for index in indices]


def _from_lists(rows: list[Row], qubits: range) -> Matrix:
    matrix = Matrix(len(qubits), is_listed=True)
    for row in rows:
        cells = _whole(row.cells)
        _refuse_stray(
            [cell for cell in cells if not (cell.isascii() and cell.isdecimal())], row, "qubits' numbers"
        )
        matrix.add(gf2.from_support(_positions(indices_of(cells, row.place), qubits, row.place)), row.place)
    return matrix


def _from_paulis(rows: list[Row], qubits: range) -> Matrix:
    trim([row for row in rows if len(row.cells) > 1])
    for row in rows:
        _refuse_stray([cell for cell in row.cells if not cell], row, "I, X, Y and Z")
    check_size(len(rows), 0)
    words = [parse_word(" ".join(row.cells), row.place) for row in rows]
    model = words[0]
    n = len(qubits if model.indices else model.letters)
    matrix = Matrix(2 * n, Role.SYMPLECTIC, negative=[word.negative for word in words])
    for word in words:
        if bool(word.indices) != bool(model.indices):
            raise InputError(f"only one of {model.place} and {word.place} has indices: write both alike")
        if not word.indices and len(word.letters) != n:
            raise InputError(
                f"{word.place} has {len(word.letters)} qubits but {model.place} has {n}: give every row one "
                "letter for each qubit"
            )
        positions = _positions(word.indices, qubits, word.place) or range(n)
        found = (re.finditer(letters, word.letters) for letters in ("[XY]", "[ZY]"))
        x, z = (gf2.from_support(positions[it.start()] for it in each) for each in found)
        matrix.add(x | z << n, word.place)
    return matrix


def _from_bits(table: Table) -> Matrix:
    """Of rows that differ in length, the rarer is blamed."""
    rows = [Row(row.place, digits_apart(row.cells)) for row in table.rows]
    lengths = Counter(len(row.cells) for row in rows)
    usual = max(rows, key=lambda row: lengths[len(row.cells)], default=Row("", []))
    matrix = Matrix(len(usual.cells))
    for row in rows:
        found = {cell: _BIT.fullmatch(cell.lower()) for cell in dict.fromkeys(row.cells)}
        _refuse_stray([cell for cell, bit in found.items() if not bit], row, "0 and 1")
        if len(row.cells) != matrix.width:
            raise InputError(
                f"{row.place} has {len(row.cells)} entries but {usual.place} has {matrix.width}: give every "
                "row the same number"
            )
        digits = {cell: bit[1] or "01"[bool(bit[2])] for cell, bit in found.items() if bit}
        matrix.add(int("".join(map(digits.__getitem__, reversed(row.cells))) or "0", 2), row.place)
    for place, text, follows in table.remarks:
        size = _SIZE.match(text)
        if size and not follows and (int(size[1]), int(size[2])) != (len(rows), matrix.width):
            raise InputError(
                f"{place} announces {size[1]} rows of {size[2]}, and {len(rows)} of {matrix.width} follow: "
                "write out the whole matrix"
            )
    return matrix


def _refuse_stray(cells: list[str], row: Row, wanted: str) -> None:
    for cell in cells:
        if re.search(r"\.\.\.|dots|[\u2026\u22ee-\u22f1]", cell):
            raise InputError(f"{row.place} is cut short with {quoted(cell)}: write out the whole matrix")
        if not cell and row.cells.index("") == len(row.cells) - 1:
            raise InputError(f"the last cell of {row.place} is empty: use only {wanted}")
        raise InputError(f"{row.place} holds {quoted(cell) if cell else 'an empty cell'}: use only {wanted}")
