"""Plots of one problem's trials, on the caller's axes."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ftsearch.report.effects import Effect
from ftsearch.report.snapshot import verified
from ftsearch.store.published import Published
from ftsearch.store.ranking import error_rank
from ftsearch.store.results import Entry

BLUE, PALE_BLUE, GREY = "#0b62a4", "#c5dcee", "#a3abb5"
PUBLISHED_STYLES = (
    ("#c2500a", "--", "D"),
    ("#00795b", "-.", "s"),
    ("#a23b83", ":", "^"),
    ("#8a6d00", "--", "v"),
    ("#5b46b5", "-.", "P"),
    ("#333333", ":", "X"),
)
GRID = 50
"""A cloud keeps one point in each cell of a grid this fine, which bounds the size of a plot."""
LABEL_LENGTH = 48


def plot_progress(ax: Axes, frame: pd.DataFrame, published: Sequence[Published] = ()) -> None:
    """The fewest ops so far against search time, with each verified trial and each source's best."""
    ok = verified(frame).dropna(subset="elapsed").sort_values("elapsed")
    end = frame["elapsed"].max()
    unit, seconds = ("hours", 3600) if end > 3 * 3600 else ("minutes", 60) if end > 300 else ("seconds", 1)
    times, best = ok["elapsed"].to_numpy() / seconds, ok["ops"].cummin().to_numpy()
    _cloud(ax, times, ok["ops"].to_numpy())
    if len(ok):
        gains = np.diff(best, prepend=np.inf) < 0
        steps = [*times[gains], end / seconds], [*best[gains], best[-1]]
        ax.step(*steps, where="post", color=BLUE, linewidth=2, label=f"best so far: {best[-1]:.0f}")
        ax.plot(times[gains], best[gains], "o", color=BLUE, markersize=4)
    for source, counts, (color, line, _) in _by_source(published):
        ops = min(count.ops for count in counts)
        ax.axhline(ops, color=color, linestyle=line, linewidth=1.3, label=f"{source}: {ops}")
    ax.set_xlim(left=0)
    _whole_ticks(ax, "y")
    _finish(ax, f"search time ({unit})", "ops")


def plot_depth_front(
    ax: Axes, entries: Sequence[Entry], front: Sequence[Entry], published: Sequence[Published] = ()
) -> None:
    """Depth against ops for verified entries, with the front and the published circuits marked."""
    _front(ax, *([(entry.ops, entry.depth) for entry in group] for group in (entries, front)))
    for source, counts, (color, _, marker) in _by_source(published):
        if points := [(count.ops, count.depth) for count in counts if count.depth is not None]:
            ax.plot(*np.transpose(points), marker, color=color, markersize=5, label=source)
    _whole_ticks(ax, "xy")
    _finish(ax, "ops", "depth")


def plot_error_front(
    ax: Axes,
    entries: Sequence[Entry],
    front: Sequence[Entry],
    published: Sequence[Published] = (),
    idle: float | None = 0,
) -> None:
    """The error coefficient against ops, for the highest order in p. `idle` picks the published figures."""
    terms = {it.trial: error_rank(it) for it in entries if it.noisy_coefficient}
    order = -int(min((power for power, _ in terms.values()), default=0))
    cloud, marked = (
        [(it.ops, terms[it.trial][1]) for it in group if it.trial in terms and terms[it.trial][0] == -order]
        for group in (entries, front)
    )
    for source, counts, (color, _, marker) in _by_source(published):
        known = [
            (it.ops, value)
            for it in counts
            for rate, value in it.coefficients
            if (rate, it.error_order) == (idle, order)
        ]
        if known:
            ax.plot(*np.transpose(known), marker, color=color, markersize=5, label=source)
    coefficients = [coefficient for _, coefficient in cloud]
    if cloud and max(coefficients) > 10 * min(coefficients):
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter(NullFormatter())
    _front(ax, cloud, marked)
    _whole_ticks(ax, "x")
    _finish(ax, "ops", f"logical error rate / $p^{{{order}}}$" if order else "failure rate, to leading order")


def plot_effect(ax: Axes, effect: Effect) -> None:
    """A box for each level of an axis: the quartiles, with whiskers to the best and the worst trial."""
    names = ("whislo", "q1", "med", "q3", "whishi")
    boxes = {row: level.quartiles for row, level in enumerate(effect.levels) if level.quartiles}
    if boxes:
        ax.bxp(
            [dict(zip(names, quartiles, strict=True)) for quartiles in boxes.values()],
            list(boxes),
            widths=0.55,
            orientation="horizontal",
            patch_artist=True,
            showfliers=False,
            showcaps=False,
            manage_ticks=False,
            boxprops={"facecolor": PALE_BLUE, "edgecolor": "none"},
            whiskerprops={"color": GREY},
            medianprops={"color": BLUE, "linewidth": 2.5},
        )
        if effect.measure == "ops":
            _whole_ticks(ax, "x")
    else:
        ax.set_xticks([])
    labels = [
        f"{_literal(level.label)}\nn = {level.trials:,}" + (f", {level.failed:,} failed" * bool(level.failed))
        for level in effect.levels
    ]
    ax.set_yticks(range(len(labels)), labels, fontsize="small")
    ax.set(ylim=(len(labels) - 0.5, -0.5), xlabel=effect.measure)
    ax.grid(axis="x", alpha=0.3)


def _front(ax: Axes, cloud: Sequence[tuple[float, float]], front: Sequence[tuple[float, float]]) -> None:
    _cloud(ax, *np.reshape(cloud, (-1, 2)).T)
    points = _thinned(ax, *np.reshape(front, (-1, 2)).T)
    ax.plot(*points, "o", color=BLUE, markersize=5, label="front")


def _cloud(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    ax.plot(*_thinned(ax, x, y), "s", color=GREY, markersize=3.5, markeredgewidth=0, label="verified trial")


def _thinned(ax: Axes, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if len(x) <= GRID**2 // 4:
        return x, y
    column, row = (
        np.round((values - values.min()) / (np.ptp(values) or 1) * GRID)
        for values in (x, ax.yaxis.get_transform().transform(y))
    )
    _, kept = np.unique(column * (GRID + 1) + row, return_index=True)
    return x[kept], y[kept]


def _whole_ticks(ax: Axes, names: str) -> None:
    for name in names:
        low, high = getattr(ax, f"get_{name}lim")()
        if high - low < 3:
            ax.set(**{f"{name}lim": (low - 1, high + 1)})
        getattr(ax, f"{name}axis").set_major_locator(MaxNLocator(6, integer=True, steps=(1, 2, 5, 10)))


def _finish(ax: Axes, xlabel: str, ylabel: str) -> None:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.grid(alpha=0.3)
    # Below the axes, where it hides no point.
    ax.legend(loc="upper left", bbox_to_anchor=(0, -0.21), frameon=False, fontsize="small", borderaxespad=0)


def _by_source(published: Sequence[Published]) -> Iterator[tuple[str, list[Published], tuple[str, str, str]]]:
    """The label, counts and style of each source, which keeps its style from plot to plot."""
    groups: dict[str, list[Published]] = {}
    for count in published:
        groups.setdefault(
            _literal(f"{count.source}, {count.criterion}" if count.criterion else count.source), []
        ).append(count)
    return zip(groups, groups.values(), cycle(PUBLISHED_STYLES))


def _literal(text: str) -> str:
    """Text that matplotlib does not read as mathematics, and that is short and legal in SVG."""
    short = text if len(text) <= LABEL_LENGTH else text[: LABEL_LENGTH - 1] + "…"
    return "".join(letter if letter.isprintable() else " " for letter in short).replace("$", r"\$")
