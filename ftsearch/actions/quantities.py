"""Lengths of time and amounts of memory, as people write them."""

import math
import re

from ftsearch.errors import InputError

SECONDS_IN = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}
MOST_WORKERS = 100_000
LARGEST_WHOLE = 2**53 - 1


def seconds_in(text: str) -> float:
    """
    >>> seconds_in("90"), seconds_in("10m"), seconds_in("1.5h")
    (90.0, 600.0, 5400.0)
    """
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*([smhd]?)", text.strip().lower())
    if not match or not 0 < float(match[1]) < math.inf:
        raise InputError(f"{text!r} is not a length of time: write it like 90, 10m, 2h or 3d")
    return float(match[1]) * SECONDS_IN[match[2]]


def bytes_in(text: str) -> int:
    """
    >>> bytes_in("512M") == bytes_in("0.5 GiB") == 2**29
    True
    """
    match = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+)\s*([mgt])(i?b?)", text.strip().lower())
    if not match or not float(match[1]):
        raise InputError(f"{text!r} is not an amount of memory: write it like 800M or 4G")
    return int(float(match[1]) * 1024 ** (2 + "mgt".index(match[2])))
