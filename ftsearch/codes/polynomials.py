"""A bivariate bicycle code from its two polynomials, as papers write them."""

import re
from dataclasses import replace

from ftsearch.codes import families
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.matrix import MAX_QUBITS, check_size
from ftsearch.errors import InputError
from ftsearch.reading import quoted

_EXAMPLE = "as in bb:12,6,x^3+y+y^2,y^3+x+x^2"
_POWER = re.compile(r"([xy])(?:\^?(-?[0-9]{1,9}))?")
_PLAIN = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", " {}")


def bicycle_from_text(text: str) -> CSSCode:
    """From `L,M,A,B`: the orders of x and y, and two polynomials.

    >>> bicycle_from_text("3, 3, 1 + x + x*y, 1 + y + xy").name
    'bb-18-4'
    """
    parts = text.translate(_PLAIN).replace("**", "^").split(",")
    if len(parts) != 4 or not all(re.fullmatch("[1-9][0-9]{0,8}", order) for order in parts[:2]):
        raise InputError(
            f"{quoted(text)} is not a bivariate bicycle code: give the orders of x and y and two "
            f"polynomials, {_EXAMPLE}"
        )
    rows, columns = int(parts[0]), int(parts[1])
    if 2 * rows * columns > MAX_QUBITS:
        raise InputError(f"that code has {2 * rows * columns:,} qubits, and the limit is {MAX_QUBITS:,}")
    a, b = ([_monomial(term) for term in polynomial.split("+")] for polynomial in parts[2:])
    check_size(0, 0, rows * columns * (len(a) + len(b)))
    code = families.bivariate_bicycle(rows, columns, a, b)
    return replace(code, name=f"bb-{code.n}-{code.k}")


def _monomial(term: str) -> tuple[int, int]:
    if term != "1" and (not term.strip("*") or _POWER.sub("", term).strip("*")):
        raise InputError(f"{quoted(term)} is not a term: write 1 or powers of x and y, {_EXAMPLE}")
    powers = _POWER.findall(term)
    x, y = (sum(int(power or 1) for letter, power in powers if letter == wanted) for wanted in "xy")
    return x, y
