"""Placing stored circuits again under a new calibration, with no search."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import chain, zip_longest
from typing import Any, TypeVar

import stim

from ftsearch.circuits.device import Device
from ftsearch.circuits.placement import placed, placement_of
from ftsearch.codes.problem import Problem
from ftsearch.store.ranking import best_among, rank

Stored = TypeVar("Stored")

MOST_TRIED, MOST_PLACED = 100, 12
"""Different circuits for one problem. One that fits nowhere is quick to tell."""


def in_turns(runs: Iterable[Sequence[Stored]], by: str, front: bool) -> Iterator[Stored]:
    """Each run's best and its front take turns, as figures under other noises do not compare."""
    orders = [best_among(run, by, front=True) for run in runs]
    if not front:
        orders += [sorted(run, key=lambda it: rank(it, by)) for run in runs]
    return filter(None, chain.from_iterable(zip_longest(*orders)))


def placed_again(
    described: Iterable[dict[str, Any]], problem: Problem, device: Device, is_front: bool
) -> list[dict[str, Any]]:
    """The first few that fit, or all of a front, each with its new sites and its figures there."""
    from ftsearch.noise.figures import figures
    from ftsearch.noise.placing import best_placed

    assert device.calibration
    tried, found = set[str](), list[dict[str, Any]]()
    for old in described:
        circuit = stim.Circuit(old["circuit"])
        if (gates := str(placed(circuit, ()))) not in tried:
            tried.add(gates)
            if new := best_placed(circuit, problem, device):
                place = {"circuit": f"{new}\n", "placement": placement_of(new), "device": device.to_json()}
                found.append(old | place | {"noise": {}} | asdict(figures(new, problem, device.calibration)))
        if not is_front and (len(found) == MOST_PLACED or len(tried) == MOST_TRIED):
            break
    return found
