"""Codes from Python objects: Pauli strings, a symplectic matrix, and other libraries' code classes."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.assemble import assemble, with_logicals
from ftsearch.codes.formats.matrix import Content, Role, Row, Table
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pauli_words import parse_word
from ftsearch.codes.pauli_strings import read_pauli_strings
from ftsearch.errors import InputError
from ftsearch.reading import warn_of_assumption
from ftsearch.terminal import silent

_MARKS = ("is_subsystem_code", "stabs_as_pauli_strings", "matrix_x", "Hx", "hx")


def from_paulis(
    paulis: Any, name: str = "code", n: int | None = None, first_qubit: int | None = None
) -> CSSCode:
    import stim

    options = ReadOptions(n=n, first_qubit=first_qubit)
    if isinstance(paulis, str):
        return read_pauli_strings(paulis, name, options)
    items = (
        list(paulis)
        if isinstance(paulis, Iterable) and not isinstance(paulis, stim.PauliString)
        else [paulis]
    )
    # stim ends a string such as PauliString("X0*X2") at its last qubit, and pads it when needed.
    n = max([options.n or 0] + [len(item) for item in items if isinstance(item, stim.PauliString)])
    rows = []
    for index, item in enumerate(items):
        place = f"generator {index}"
        if isinstance(item, stim.PauliString):
            if item.sign.imag:
                raise InputError(f"{place} has the phase i, which no stabilizer has: remove it")
            item = str(item) + "_" * (n - len(item))
        elif not isinstance(item, str):
            raise InputError(f"{place} is a {type(item).__name__}: give a string or a stim.PauliString")
        parse_word(item, place)
        rows.append(Row(place, [item]))
    return assemble(Content([Table(rows)]), name, options, warn_of_assumption)


def from_symplectic(matrix: Any, name: str = "code") -> CSSCode:
    content = Content([_table(matrix, "the matrix", None)])
    return assemble(content, name, ReadOptions("symplectic"), warn_of_assumption)


def is_library_code(code: object) -> bool:
    return any(hasattr(code, name) for name in _MARKS)


def from_object(code: Any, name: str | None = None) -> CSSCode:
    checks = _checks_of(code, name)
    # A library may have worked them out itself, so a misfit is told only when they are needed.
    try:
        return with_logicals(checks, Content([], logicals=_logicals_of(code)), ReadOptions(), silent)
    except InputError as error:
        return replace(checks, given_basis=str(error))


def with_operators(code: CSSCode, lx: Any, lz: Any) -> CSSCode:
    """InputError at once if they do not fit."""
    given = ((lx, "lx", Role.X), (lz, "lz", Role.Z))
    tables = [_table(rows, title, role) for rows, title, role in given if rows is not None]
    code = with_logicals(code, Content([], logicals=tables), ReadOptions(), silent)
    return replace(code, given_basis=code.basis) if tables else code


def _logicals_of(code: Any) -> list[Table]:
    if hasattr(code, "get_logical_ops"):
        try:
            operators = code.get_logical_ops()
        except Exception as error:  # whatever the library raises, the checks still serve
            raise InputError(f"get_logical_ops failed ({error}): give the code as (hx, hz)") from None
        return [_table(operators, "get_logical_ops()", Role.SYMPLECTIC)]
    if hasattr(code, "x_logicals_as_pauli_strings") and not hasattr(code, "Lx"):
        strings = [*code.x_logicals_as_pauli_strings(), *code.z_logicals_as_pauli_strings()]
        return [Table([Row(f"logical operator {index}", [text]) for index, text in enumerate(strings)])]
    roles = {"Lx": Role.X, "Lz": Role.Z, "lx": Role.X, "lz": Role.Z}
    held = {title: rows for title in roles if (rows := getattr(code, title, None)) is not None}
    return [_table(rows, title, roles[title]) for title, rows in held.items() if np.size(rows)]


def _checks_of(code: Any, name: str | None) -> CSSCode:
    if name is None:
        own = getattr(code, "name", None)
        name = own if isinstance(own, str) and own else type(code).__name__
    if (order := getattr(getattr(code, "field", None), "order", 2)) != 2:
        raise InputError(f"{name} is over GF({order}): give a code on qubits")
    if getattr(code, "is_subsystem_code", False):
        raise InputError(
            f"{name} is a subsystem code, whose checks do not commute: fix a gauge, and give the stabilizers"
        )
    for x, z in (("matrix_x", "matrix_z"), ("Hx", "Hz"), ("hx", "hz")):
        if hasattr(code, x) and hasattr(code, z):
            tables = [_table(getattr(code, x), x, Role.X), _table(getattr(code, z), z, Role.Z)]
            return assemble(Content(tables), name, ReadOptions(), warn_of_assumption)
    if hasattr(code, "stabs_as_pauli_strings"):
        return from_paulis(code.stabs_as_pauli_strings(), name)
    # A classical code of qLDPC has a matrix too, but says nothing of subsystems.
    if hasattr(code, "matrix") and hasattr(code, "is_subsystem_code"):
        return from_symplectic(code.matrix, name)
    raise InputError(
        f"a {type(code).__name__} is not a quantum code of qLDPC or MQT QECC: use from_matrices "
        "or from_paulis"
    )


def _table(array: Any, title: str, role: Role | None) -> Table:
    return Table(role=role, array=[] if array is None else array, title=title)
