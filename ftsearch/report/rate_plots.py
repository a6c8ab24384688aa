"""Plots of sampled rates against p, on the caller's axes."""

import io
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ftsearch.atomic import write_atomically
from ftsearch.noise.coefficient import LeadingTerm
from ftsearch.noise.rates import rate_in
from ftsearch.noise.sampling import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_error_rates(ax: "Axes", results: Sequence[Simulation], term: LeadingTerm | None = None) -> None:
    """Logical errors, and heralded failures if there are any."""
    results = [it for it in results if it.p]
    draw_rates(ax, ((it.p, *it.logical_error.with_interval) for it in results), "logical error", "C0")
    if any(it.heralded.count for it in results):
        draw_rates(ax, ((it.p, *it.heralded.with_interval) for it in results), "heralded failure", "C1")
    _finish(ax, [it.p for it in results], term, "leading term", "share of accepted shots")


def plot_acceptance(ax: "Axes", results: Sequence[Simulation]) -> None:
    draw_rates(ax, ((it.p, *it.acceptance.with_interval) for it in results if it.p), "acceptance", "C0")
    ax.set(ylim=(0, 1.02), ylabel="share of shots accepted")
    label_p(ax)


def plot_round_failures(ax: "Axes", results: Sequence[dict[str, Any]], term: LeadingTerm | None) -> None:
    results = [it for it in results if it["p"]]
    for pauli, color in (("x", "C0"), ("z", "C1")):
        points = ((it["p"], *rate_in(it, f"{pauli}_error_per_round")) for it in results)
        draw_rates(ax, points, pauli.upper(), color)
    _finish(ax, [it["p"] for it in results], term, "leading term of both", "failures a round")


def draw_rates(ax: "Axes", points: Iterable[tuple[Any, ...]], label: str, color: str) -> None:
    """Each point is a place, a rate and its 95% interval. A triangle bounds a count of 0 from above."""
    places, value, low, high = np.reshape(sorted(points), (-1, 4)).T
    seen, bars = value > 0, abs(np.array([low, high]) - value)
    ax.errorbar(places[seen], value[seen], bars[:, seen], fmt="o-", ms=4, capsize=2, color=color, label=label)
    ax.plot(places[~seen], high[~seen], "v", color=color, fillstyle="none")


def _finish(ax: "Axes", ps: list[Any], term: LeadingTerm | None, title: str, ylabel: str) -> None:
    if term and ps:
        span = [min(ps) / 1.1, max(ps) * 1.1]
        label = f"{title}, {term.coefficient:.5g} $p^{{{term.order}}}$"
        ax.plot(span, [term.at(p) for p in span], "k--", linewidth=1, label=label)
    ax.set(yscale="log", ylabel=ylabel)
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


def label_p(ax: "Axes") -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.set(xscale="log", xlabel="physical error rate p")
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.grid(alpha=0.3)
