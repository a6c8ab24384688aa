"""How figures are put in a line of text."""

from collections.abc import Mapping
from typing import Any


def term(figures: Mapping[str, Any], prefix: str) -> str:
    """
    >>> term({"heralded_coefficient": 201809.2, "heralded_order": 3}, "heralded")
    '201,809 p^3'
    """
    if not (coefficient := figures[f"{prefix}_coefficient"]):
        is_missing = prefix == "heralded" and figures["noisy_coefficient"] is not None
        return "0" if coefficient == 0 else "?" if is_missing else "-"
    if not figures[f"{prefix}_order"]:
        return f"{coefficient:.2e}"
    return f"{coefficient:{',.0f' if coefficient >= 1000 else '.4g'}} p^{figures[f'{prefix}_order']}"


def rates(figures: Mapping[str, Any]) -> str:
    """The logical error rate, and the share given up unless that is nil. Empty if the rate is unknown."""
    if figures["noisy_coefficient"] is None:
        return ""
    share = "" if figures["heralded_coefficient"] == 0 else f", gives up on {term(figures, 'heralded')}"
    return term(figures, "noisy") + share
