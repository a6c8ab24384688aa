"""The classical side of OpenQASM: what each bit holds, and which parities must be 0."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate

from ftsearch.circuits.qasm.syntax import operand, pieces
from ftsearch.codes import gf2
from ftsearch.errors import InputError
from ftsearch.reading import quoted

Parity = int
"""A sum modulo 2, as a mask: bit 0 is the constant 1, and bit i + 1 is the result of measurement i."""

Read = Callable[[str], list[Parity]]
"""Gives the value of an expression, bit by bit."""


def of_result(number: int) -> Parity:
    return 2 << number


def results_in(parity: Parity) -> list[int]:
    return gf2.support(parity >> 1)


def literal(text: str) -> int | None:
    if re.fullmatch(r'"[01]{1,9999}"', text):
        return int(text[1:-1], 2)
    return int(text) if re.fullmatch("[0-9]{1,30}", text) else {"true": 1, "false": 0}.get(text)


def held_in(text: str, registers: Mapping[str, range], values: Mapping[int, Parity]) -> list[Parity]:
    return [values.get(bit, 0) for bit in operand(text, registers)]


def zero_on_exit(condition: str, read: Read) -> list[Parity]:
    """Parities that are all 0 exactly when a loop's condition is false."""
    parities = []
    for term in pieces(condition.replace("||", "|"), "|"):
        if term.startswith("(") and term.endswith(")") and term.count("(") <= 20 and _is_one_group(term):
            parities += zero_on_exit(term[1:-1], read)
            continue
        found = re.fullmatch(r"(!?)([^!=<>&~]*?) ?(?:(==|!=|>) ?([^ ]+))?", term)
        if found and (number := literal(found[4] or "0")) is not None and not (found[1] and found[3]):
            # Comparing binds tighter than ^, which makes no difference to single bits.
            bits = read(found[2])
            repeats_if_equal = found[3] == "==" or bool(found[1])
            is_plain = (len(bits) == 1 or not repeats_if_equal) and not (found[3] == ">" and number)
            if is_plain and not number >> len(bits) and (len(bits) == 1 or "^" not in term):
                parities += [bit ^ (number >> i & 1) ^ repeats_if_equal for i, bit in enumerate(bits)]
                continue
        raise InputError(
            f"the loop's condition {quoted(condition)} does not say which bits must be 0: write it like "
            "c != 0, or c[0] || c[1]"
        )
    return parities


def _is_one_group(text: str) -> bool:
    return all(accumulate((letter == "(") - (letter == ")") for letter in text[:-1]))


def to_invert(checks: Sequence[Parity]) -> set[int]:
    """Results whose inversion takes the constant out of every check, since stim's detectors have none."""
    inverted = 1
    if any(check & 1 for check in checks):
        # Each row settles its highest result, which no lower row holds.
        for row in sorted(gf2.Span(checks)):
            if row == 1:
                raise InputError("the checks contradict each other, so no shot is kept: correct their signs")
            inverted |= ((row & inverted).bit_count() & 1) << row.bit_length() - 1
    return set(results_in(inverted))
