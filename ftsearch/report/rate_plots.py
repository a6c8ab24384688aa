"""Plots of sampled rates against p, on the caller's axes."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ftsearch.atomic import write_atomically
from ftsearch.noise.coefficient import LeadingTerm
from ftsearch.noise.rates import Rate
from ftsearch.noise.sampling import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_error_rates(ax: "Axes", results: Sequence[Simulation], term: LeadingTerm | None = None) -> None:
    """Logical errors and heralded failures with 95% intervals. A triangle bounds a count of 0 from above."""
    results = _plottable(results)
    series = {
        "logical error": [result.logical_error for result in results],
        "heralded failure": [result.heralded for result in results],
    }
    ps = [result.p or 0.0 for result in results]
    colors: list[Any] = []
    for label, rates in series.items():
        if not colors or any(rate.count for rate in rates):
            color = _draw(ax, [(p, rate) for p, rate in zip(ps, rates, strict=True) if rate.count], label)
            unseen = [(p, rate.interval[1]) for p, rate in zip(ps, rates, strict=True) if not rate.count]
            ax.plot([p for p, _ in unseen], [high for _, high in unseen], "v", color=color, fillstyle="none")
            colors.append(color)
    if term and ps:
        span = [ps[0] / 1.1, ps[-1] * 1.1]
        label = f"leading term, {term.coefficient:.5g} $p^{{{term.order}}}$"
        ax.plot(span, [term.at(p) for p in span], "--", color=colors[0], linewidth=1, label=label)
    ax.set(yscale="log", ylabel="share of accepted shots")
    ax.legend()
    label_p(ax)


def plot_acceptance(ax: "Axes", results: Sequence[Simulation]) -> None:
    """The share of shots in which no check fires, with 95% intervals."""
    _draw(ax, [(result.p or 0.0, result.acceptance) for result in _plottable(results)], "acceptance")
    ax.set(ylim=(0, 1.02), ylabel="share of shots accepted")
    label_p(ax)


def plot_round_failures(ax: "Axes", results: Sequence[dict[str, Any]], term: LeadingTerm | None) -> None:
    """X and Z failures a round, with 95% intervals. A count of 0 shows only its interval."""
    results = sorted((result for result in results if result["p"]), key=lambda result: result["p"])
    ps = [result["p"] for result in results]
    for pauli in "xz":
        shares = ([it[f"{pauli}_error_per_round{end}"] for it in results] for end in ("", "_low", "_high"))
        value, *ends = (np.array(it, float) for it in shares)
        ax.errorbar(ps, value, abs(ends - value), fmt="o-", markersize=4, capsize=2, label=pauli.upper())
    if term and ps:
        span = [ps[0] / 1.1, ps[-1] * 1.1]
        label = f"leading term of both, {term.coefficient:.5g} $p^{{{term.order}}}$"
        ax.plot(span, [term.at(p) for p in span], "k--", linewidth=1, label=label)
    ax.set(yscale="log", ylabel="failures a round")
    ax.legend()
    label_p(ax)


def save_plot(path: Path, title: str, *panels: "Callable[[Axes], None]") -> None:
    """Side by side, in the format of the suffix."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(max(4.5 * len(panels), 7), 4), layout="constrained")
    for number, draw in enumerate(panels, 1):
        draw(figure.add_subplot(1, len(panels), number))
    figure.suptitle(title, parse_math=False)
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix.lower()[1:], dpi=150)
    write_atomically(path, image.getvalue())


def _plottable(results: Sequence[Simulation]) -> list[Simulation]:
    return sorted((result for result in results if result.p), key=lambda result: result.p or 0.0)


def _draw(ax: "Axes", points: list[tuple[float, Rate]], label: str) -> Any:
    ps, values = [p for p, _ in points], [rate.value for _, rate in points]
    bars = [[abs(rate.interval[side] - rate.value) for _, rate in points] for side in (0, 1)]
    return ax.errorbar(ps, values, bars, fmt="o-", markersize=4, capsize=2, label=label).lines[0].get_color()


def label_p(ax: "Axes") -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.set(xscale="log", xlabel="physical error rate p")
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.grid(alpha=0.3)
