"""The rounds of promotion."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ftsearch.circuits.network import Network
from ftsearch.circuits.parities import checks_of, z_readings
from ftsearch.codes.problem import Problem
from ftsearch.errors import SynthesisError
from ftsearch.faults.verify import prepares_state
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.settings import Settings
from ftsearch.synthesis.starts.promotion.candidates import LIGHT_WEIGHT, candidates
from ftsearch.synthesis.starts.promotion.cover import choose_cover
from ftsearch.synthesis.starts.promotion.coverage import coverage
from ftsearch.synthesis.starts.promotion.lifetimes import SpareQubits, in_narrow_order
from ftsearch.synthesis.starts.promotion.segments import in_layer_order, measured, without_ancilla
from ftsearch.synthesis.starts.promotion.targets import NONE, dangerous_sets

OPS_PER_QUBIT_AND_FAULT = 16
"""Rounds that chase their own hook errors past this size are given up."""


@dataclass(frozen=True)
class Round:
    """One set cover."""

    fault_type: str
    size: int
    """The largest fault sets looked at."""
    targets: int
    candidates: int
    weights: tuple[int, ...]
    """Of the operators that it measured."""
    optimal: bool

    def describe(self) -> str:
        return (
            f"Sets of up to {self.size} {self.fault_type} faults: {self.targets} to catch, "
            f"{self.candidates} candidates, measured weights {' '.join(map(str, self.weights))}"
            + (" (optimal)" if self.optimal else "")
        )


@dataclass(frozen=True)
class Promotion:
    network: Network
    rounds: tuple[Round, ...]


def _cover_x_faults(
    problem: Problem,
    network: Network,
    size: int,
    heavy: bool,
    settings: Settings,
    rng: np.random.Generator,
    max_qubits: int | None,
) -> tuple[Network, Round] | None:
    """Catch dangerous sets of up to `size` X faults, or give None if there are none."""
    network = in_narrow_order(network) if max_qubits else in_layer_order(network)
    sets = dangerous_sets(problem, network, size, settings, rng)
    if not len(sets):
        return None
    gates = np.array(network.gates, np.int64).reshape(-1, 2)
    room = SpareQubits(network, max_qubits) if max_qubits else None
    offers = [(True, room)] if heavy else [(False, room), (True, room)]
    if room:
        offers.append((True, None))  # past the cap, as a last resort
    for offer_heavy, spare in offers:
        operators = candidates(problem, network, settings, offer_heavy, rng)
        operators = operators[spare.admit(operators)] if spare else operators
        caught = coverage(gates, network.wires, sets, operators)
        if caught.any():
            break
    else:
        raise SynthesisError(
            f"no operator on offer catches a dangerous set of up to {size} faults: "
            "raise the weight caps, or offer stabilizers"
        )
    weights = (operators != NONE).sum(1)
    costs = (
        weights + settings.measurement_cost + settings.hook_surcharge * np.maximum(weights - LIGHT_WEIGHT, 0)
    )
    cover = choose_cover(caught, costs, settings, rng)
    taken = (row for row in operators[cover.chosen] if not spare or spare.take(row))
    chosen = [tuple(rng.permutation(row[row != NONE]).tolist()) for row in taken]
    record = Round("X", size, len(sets), len(operators), tuple(map(len, chosen)), cover.optimal)
    return measured(network, chosen), record


def _has_flows(network: Network, problem: Problem) -> bool:
    if not problem.has_inputs:
        return prepares_state(network, problem)
    return None not in (z_readings(network, problem.z_flows), z_readings(network.dual(), problem.x_flows))


def _without_needless_checks(problem: Problem, network: Network, size: int, strict_hooks: bool) -> Network:
    """Later rounds often catch all that an earlier check was for."""
    for ancilla in reversed(range(network.n, network.wires)):
        if network.plus[ancilla] == network.measure_x[ancilla - network.n]:
            smaller = without_ancilla(network, ancilla)
            is_right = len(checks_of(smaller)) == len(checks_of(network)) - 1 and _has_flows(smaller, problem)
            if is_right and Chain(problem, smaller, largest=(size, size), strict_hooks=strict_hooks).is_safe:
                network = smaller
    return network


def promote(
    problem: Problem,
    network: Network,
    settings: Settings,
    rng: np.random.Generator,
    up_to: int | None = None,
    pause: Callable[[], object] = lambda: None,
    max_qubits: int | None = None,
) -> Promotion:
    """Add checks until no set of `up_to` faults (t by default) is dangerous. `pause` is called each round.

    A check that would need more than `max_qubits` at once is added only if no other will do.
    """
    top = problem.t if up_to is None else up_to
    most_ops = network.ops + OPS_PER_QUBIT_AND_FAULT * network.n * top
    dual_problem = problem.dual()
    rounds: list[Round] = []
    for size in range(1 if settings.schedule == "incremental" else max(top, 1), top + 1):
        fault_types = "XZ" if settings.order == "x-first" else "ZX"
        done_before, clean, turn = len(rounds), 0, 0
        while clean < 2:
            pause()
            fault_type = fault_types[turn % 2]
            turn += 1
            mine = [record for record in rounds[done_before:] if record.fault_type == fault_type]
            heavy = len(mine) < settings.heavy_rounds
            if fault_type == "X":
                step = _cover_x_faults(problem, network, size, heavy, settings, rng, max_qubits)
            elif step := _cover_x_faults(
                dual_problem, network.dual(), size, heavy, settings, rng, max_qubits
            ):
                step = step[0].dual(), replace(step[1], fault_type="Z")
            clean = 0 if step else clean + 1
            if step:
                network = step[0]
                rounds.append(step[1])
            if network.ops > most_ops:
                raise SynthesisError(f"promotion passed {most_ops} ops and did not close: try other settings")
        if settings.prune and len(rounds) > done_before:
            network = _without_needless_checks(problem, network, size, settings.strict_hooks)
    return Promotion(network, tuple(rounds))
