"""A circuit's qubits on the sites of its device."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import stim
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import NDArray

from ftsearch.circuits.device import Device
from ftsearch.circuits.placement import placement_of, qubits_and_pairs
from ftsearch.report.plots import BLUE, GREY

INK, ORANGE = "#24292f", "#c2500a"
MOST_SITES = 250
ROUNDS = 200
LUMA = (0.3, 0.59, 0.11)
LEAST_RATE = 1e-6
"""Where the logarithmic scale of colours puts a rate of 0."""


def plot_placement(ax: Axes, device: Device, circuit: stim.Circuit, n: int) -> None:
    """The couplings that the circuit uses are bold. A large device shows the sites round the circuit."""
    taken, rates = placement_of(circuit), device.calibration
    others = device.distances_from(taken[0]) if device.couplings else device.live_sites
    sites = list(dict.fromkeys([*taken, *others]))[: max(MOST_SITES, len(taken))]
    spot = dict(zip(sites, (_lay_out if device.couplings else _in_rows)(device, sites), strict=True))
    size = min(15.0, 130 / len(sites) ** 0.5)

    used = {
        (min(ends), max(ends)) for a, b in qubits_and_pairs(circuit)[1] for ends in [(taken[a], taken[b])]
    }
    if pairs := [pair for pair in device.couplings or () if pair[0] in spot and pair[1] in spot]:
        colors = [INK if pair in used else GREY for pair in pairs]
        if rates:
            colors = _coloured(ax, [rates.pair(*pair) for pair in pairs], "CNOT error", 0.55)
        widths = [size / 3.5 if pair in used else size / 11 for pair in pairs]
        lines = [(spot[a], spot[b]) for a, b in pairs]
        ax.add_collection(LineCollection(lines, colors=colors, linewidths=widths, zorder=1))

    fills: list[Any] = [BLUE] * n + [ORANGE] * (len(taken) - n) + [GREY] * (len(sites) - len(taken))
    if rates:
        fills = _coloured(ax, [rates.site(site).measure for site in sites], "read-out error", 0.05)
    groups = (
        (slice(n), "o", size, "data"),
        (slice(n, len(taken)), "s", 0.9 * size, "ancilla"),
        (slice(len(taken), None), "o", 0.5 * size, "free"),
    )
    for members, marker, width, label in groups:
        if points := [spot[site] for site in sites[members]]:
            edge = "none" if label == "free" else INK
            xs, ys = np.transpose(points)
            ax.scatter(xs, ys, width**2, fills[members], marker=marker, edgecolors=edge, zorder=2)
            key = GREY if rates else fills[members][0]
            ax.scatter([], [], width**2, key, marker=marker, edgecolors=edge, label=label)
    for qubit, site in enumerate(taken):
        is_light = rates and np.dot(fills[qubit][:3], LUMA) > 0.5
        x, y = spot[site]
        color = INK if is_light else "white"
        ax.text(x, y, str(qubit), color=color, fontsize=size / 2, ha="center", va="center_baseline")
    ax.set_aspect("equal")
    ax.margins(0.07)
    ax.set_axis_off()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False, fontsize="small")


def _coloured(ax: Axes, rates: Sequence[float], label: str, bottom: float) -> list[Any]:
    """The colour of each rate, on a scale that is drawn beside the plot."""
    shown = np.maximum(rates, LEAST_RATE)
    scale = ScalarMappable(LogNorm(shown.min() / 1.5, shown.max() * 1.5), "turbo")
    bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1.03, bottom, 0.025, 0.4)), label=label)
    bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if shown.max() < 100 * shown.min() else (1,)))
    bar.ax.yaxis.set_major_formatter("{x:g}")
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    return list(scale.to_rgba(shown))


def _in_rows(_: Device, sites: list[int]) -> NDArray[np.float64]:
    row, column = np.divmod(np.argsort(np.argsort(sites)), math.isqrt(len(sites) - 1) + 1)
    return np.column_stack([column, -row]).astype(np.float64)


def _lay_out(device: Device, sites: list[int]) -> NDArray[np.float64]:
    """Points whose distances are near the graph's: classical scaling, and then stress majorisation."""
    apart = np.array(device.distances(sites))
    centring = np.eye(len(sites)) - 1 / len(sites)
    values, vectors = np.linalg.eigh(-centring @ apart**2 @ centring / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    weights = np.divide(1, apart**2, out=np.zeros_like(apart), where=apart > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(1)) - weights)
    for _ in range(ROUNDS):
        pulls = weights * apart / np.maximum(np.linalg.norm(points[:, None] - points, axis=2), 1e-9)
        points = inverse @ (np.diag(pulls.sum(1)) - pulls) @ points
    # Turned so that most couplings lie along an axis. A right angle is a full turn of the fourth power.
    spots = points @ (1, 1j)
    spots *= np.exp(-0.25j * np.angle(np.sum((spots[:, None] - spots)[apart == 1] ** 4)))
    return np.column_stack([spots.real, spots.imag])
