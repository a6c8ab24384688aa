"""A circuit's qubits on the sites of its device."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from ftsearch.circuits.device import Device
from ftsearch.circuits.network import Network
from ftsearch.report.plots import BLUE, GREY

ORANGE = "#c2500a"
MOST_SITES = 250
ROUNDS = 200


def plot_placement(ax: Axes, device: Device, network: Network) -> None:
    """The couplings that the circuit uses are bold. A large device shows the sites round the circuit."""
    sites = list(dict.fromkeys([*network.sites, *device.distances_from(network.sites[0])]))
    sites = sites[: max(MOST_SITES, network.wires)]
    spot = dict(zip(sites, _lay_out(device, sites), strict=True))
    used = {tuple(sorted((network.sites[a], network.sites[b]))) for a, b in network.gates}
    pairs = [pair for pair in device.couplings or () if pair[0] in spot and pair[1] in spot]
    colors, widths = zip(*(("#24292f", 2.0) if pair in used else (GREY, 0.6) for pair in pairs), strict=True)
    ax.add_collection(
        LineCollection([(spot[a], spot[b]) for a, b in pairs], colors=colors, linewidths=widths, zorder=1)
    )
    size = min(15.0, 130 / len(sites) ** 0.5)
    groups = (
        (sites[network.wires :], GREY, "free"),
        (sites[: network.n], BLUE, "data"),
        (sites[network.n : network.wires], ORANGE, "ancilla"),
    )
    for members, color, label in groups:
        points = np.reshape([spot[site] for site in members], (-1, 2)).T
        ax.plot(*points, "o", color=color, markersize=size / (2.5 if label == "free" else 1), label=label)
    for qubit, site in enumerate(network.sites):
        ax.text(
            spot[site][0],
            spot[site][1],
            str(qubit),
            color="white",
            fontsize=size / 2,
            ha="center",
            va="center",
        )
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False, fontsize="small", markerscale=0.6
    )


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
    return np.asarray(points, np.float64)
