"""The settings of trials that stay within a depth that is hard to reach."""

from typing import Any

from ftsearch.store.rows import Row

TIGHT: dict[str, Any] = {
    "confined": True,
    "first_temperature": 1.3,
    "last_temperature": 0.85,
    "lap_effort": 3.0,
    "danger_share": 0.03,
    "single_cost": 1000.0,
    "grudge": 0.1,
    "fading": 0.015,
    "late_cost": 4.0,
    "late_slack": 0.7,
    "late_grudge": 0.04,
    "critical_weight": 0.03,
    "late_sweep": False,
    "parity_share": 0.28,
    "ancilla_cost": 0.8,
    "layer_cost": 0.0,
    "density_cost": 0.0,
}
"""Many cheap ancillas share each check. A dangerous single fault would hide checks that never fit back in."""
PRESSING = TIGHT | {"last_temperature": 0.7, "lap_effort": 6.0, "late_slack": 2.0, "late_grudge": 0.025}
SWEEPING = PRESSING | {"late_sweep": True, "critical_weight": 0.08}
"""A price that stays high freezes a stubborn circuit."""
FORCING = PRESSING | {"first_temperature": 1.5, "last_temperature": 1.1, "grudge": 0.03, "late_grudge": 0.1}
"""Hot enough to rebuild the checks, and harder on a late wire than on a danger."""
SHRINKING = PRESSING | {
    "first_temperature": 0.9,
    "last_temperature": 0.6,
    "ancilla_cost": 1.6,
    "grudge": 0.06,
}
"""Too cool to lose the structure."""
MELTING = PRESSING | {"first_temperature": 1.1, "lap_effort": 10.0, "danger_share": 0.2, "ancilla_cost": 2.5}
"""Carries the many dangers that it takes to lose an ancilla."""
UPHEAVAL = TIGHT | {
    "first_temperature": 1.5,
    "lap_effort": 12.0,
    "danger_share": 0.3,
    "late_slack": 8.0,
    "ancilla_cost": 1.6,
}
"""Flawed enough for a whole block of checks to go. It mostly gains nothing, and now and then a tenth."""
PRESSING_KINDS = PRESSING, PRESSING, SWEEPING, SWEEPING, FORCING, FORCING
FITTING_KINDS = TIGHT, TIGHT, SHRINKING, MELTING, UPHEAVAL, UPHEAVAL


def confined_axes(parent: Row, cap: int | None, seed: int) -> dict[str, Any]:
    """For a trial that continues from a circuit. No one kind suits every circuit, so the seed draws one."""
    is_too_deep = cap and parent.size and parent.size[1] > cap
    kinds = PRESSING_KINDS if is_too_deep else FITTING_KINDS
    return kinds[seed % len(kinds)]
