"""How many errors there are."""

import math


def error_count(n: int, weight: int) -> int:
    """Those of one type on n qubits, up to this weight.

    >>> error_count(47, 5)
    1729648
    """
    return sum(math.comb(n, each) for each in range(min(weight, n) + 1))
