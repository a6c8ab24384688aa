"""A comparison of memories as a table, sentences and a plot."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ftsearch.memories.comparison import Row, safest
from ftsearch.noise.rates import rate_in
from ftsearch.noise.shots import at_p
from ftsearch.report.rate_plots import draw_rates, label_p

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEANING = (
    "A shot fails if any logical qubit is read out wrongly, or if the decoder gives up. The failures of the "
    "kept shots, with those of the preparation and the read-out, are spread over the rounds. Brackets hold "
    "95% intervals. Ops and depth are for one round with no retry."
)
_MOST_KEPT = 0.99
"""Below this share, a sentence says that shots were discarded."""


def table(rows: Sequence[Row]) -> list[tuple[object, ...]]:
    lines: list[tuple[object, ...]] = [
        (
            "method",
            "p",
            "X failures a round",
            "Z failures a round",
            "kept",
            "qubits",
            "ops",
            "depth",
            "unencoded X, Z",
        )
    ]
    for row in rows:
        kept = "-" if row["acceptance"] is None else f"{np.floor(1000 * row['acceptance']) / 10:g}%"
        rates = (_interval(row, f"{pauli}_error_per_round") for pauli in "xz")
        unencoded = f"{row['unencoded_x']:.1e}, {row['unencoded_z']:.1e}"
        p = "-" if row["p"] is None else f"{row['p']:g}"
        lines.append((row["name"], p, *rates, kept, row["qubits"], row["ops"], row["depth"], unencoded))
    return lines


def origins(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(f"{it['name']}: {it['circuits']}, decoded by {it['decoder']}." for it in rows))


def verdicts(rows: Sequence[Row]) -> list[str]:
    """For each p, the winner by X and Z failures together, and what could mislead."""
    sentences = []
    for p in dict.fromkeys(row["p"] for row in rows):
        rivals = [row for row in rows if row["p"] == p]
        if (best := safest(rivals)) and len(rivals) > 1:
            close = [
                it["name"]
                for it in rivals
                if (it["error_per_round_low"] or 0) <= best["error_per_round_high"]
            ]
            sentences.append(
                f"At {at_p(p)}, {best['name']} fails least: {_interval(best, 'error_per_round')} a round."
                if best["winner"]
                else f"At {at_p(p)} there is no winner: the intervals of {' and '.join(close)} overlap."
            )
        if best and best["error_per_round_low"] > best["unencoded_x"] + best["unencoded_z"]:
            sentences.append(
                f"At {at_p(p)}, an unencoded qubit that only waits fails less than {best['name']}."
            )
        for row in rivals:
            if row["acceptance"] is not None and row["acceptance"] < _MOST_KEPT:
                sentences.append(
                    f"At {at_p(p)}, {row['name']} discards {1 - row['acceptance']:.1%} of its shots, as "
                    f"a block runs out of its {row['tries']} tries. Its failures are those of the rest."
                )
            if gave_up := row["x_gave_up"] + row["z_gave_up"]:
                failures = row["x_errors"] + row["z_errors"]
                sentences.append(
                    f"At {at_p(p)}, the decoder gave up in {gave_up:,} of the {failures:,} failures of "
                    f"{row['name']}."
                )
    return sentences


def plot_failures(ax: "Axes", rows: Sequence[Row], pauli: str) -> None:
    """Against p, or side by side if there is only one."""
    column, names = f"{pauli}_error_per_round", list(dict.fromkeys(row["name"] for row in rows))
    is_curve = len({row["p"] for row in rows if row["p"]}) > 1
    for number, name in enumerate(names):
        own = [
            it for it in rows if it["name"] == name and it[column] is not None and (it["p"] or not is_curve)
        ]
        own.sort(key=lambda it: it["p"] or 0.0)
        places, color = [it["p"] if is_curve else number for it in own], f"C{number}"
        draw_rates(ax, ((x, *rate_in(it, column)) for x, it in zip(places, own, strict=True)), name, color)
        unencoded = [it[f"unencoded_{pauli}"] or np.nan for it in own]
        ax.plot(places, unencoded, "x:", color=color, linewidth=1)
    ax.plot([], [], "kx:", linewidth=1, label="unencoded, waiting as long")
    ax.set(yscale="log", ylabel=f"{pauli.upper()} failures a round")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, frameon=False)
    if is_curve:
        label_p(ax)
    else:
        ax.set(xticks=range(len(names)), xticklabels=names, xlim=(-0.5, len(names) - 0.5))


def _interval(row: Row, column: str) -> str:
    value, low, high = rate_in(row, column)
    return "-" if value is None else f"{value:.2e} [{low:.1e}, {high:.1e}]"
