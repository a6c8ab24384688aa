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
    return f"{coefficient:{',.0f' if coefficient >= 1000 else '.4g'}} p^{figures[f'{prefix}_order']}"


def failure(figures: Mapping[str, Any]) -> str:
    """
    >>> [failure({"failure_rate": 0.00123, "failure_interval": it}) for it in (None, [0.0011, 0.0014])]
    ['~1.23e-03', '1.23e-03']
    """
    rate = figures["failure_rate"]
    return "-" if rate is None else "~" * (figures["failure_interval"] is None) + f"{rate:.2e}"


def share_kept(acceptance: float | None) -> str:
    return "-" if acceptance is None else f"{acceptance:.1%}" if acceptance >= 0.001 else f"{acceptance:.1e}"


def rates(figures: Mapping[str, Any]) -> str:
    """The logical error rate, and the share given up unless that is nil. Empty if the rate is unknown."""
    if figures["noisy_coefficient"] is None:
        return ""
    if not figures["noisy_order"]:
        return f"~{figures['noisy_coefficient']:.2e}"
    share = "" if figures["heralded_coefficient"] == 0 else f", gives up on {term(figures, 'heralded')}"
    return term(figures, "noisy") + share
