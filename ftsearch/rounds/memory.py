"""The exact distance of any stim circuit with detectors and observables."""

from dataclasses import replace
from functools import reduce
from operator import xor
from typing import Any

import stim

from ftsearch.errors import InputError
from ftsearch.rounds.distance import find_distance
from ftsearch.rounds.memory_noise import with_faults
from ftsearch.rounds.model import MOST_FAULTS, Distance, Effect, effects_in, error_model
from ftsearch.rounds.parts import parts_of
from ftsearch.rounds.verdict import MemoryVerdict, status_at

MOST_OBSERVABLES = 10_000


def verify_memory(circuit: stim.Circuit, required: int | None, budget: int) -> MemoryVerdict:
    if not circuit.num_observables:
        raise InputError(
            "the circuit has no OBSERVABLE_INCLUDE, so it is no memory circuit and has no distance. For a "
            "single round give its code and --task round, and for a preparation leave out --task"
        )
    if circuit.num_observables > MOST_OBSERVABLES:
        raise InputError(f"at most {MOST_OBSERVABLES:,} observables are supported: number them from 0")
    noisy, notes = with_faults(circuit)
    try:
        errors = noisy.detector_error_model(approximate_disjoint_errors=True)
    except (ValueError, IndexError) as error:
        reason = str(error).strip().partition("\n")[0]
        raise InputError(f"stim cannot tell what the faults flip: {reason} Correct the circuit") from None
    if errors.num_errors > MOST_FAULTS:
        raise InputError(
            f"the circuit has {errors.num_errors:,} different faults, and at most {MOST_FAULTS:,} are "
            "supported: give fewer rounds"
        )
    effects = effects_in(errors)
    if (distance := least_of_parts(effects, budget)) is None:
        raise InputError(
            "no set of the circuit's faults flips an observable unseen, so it has no distance: check its "
            "noise, and that no observable is a sum of detectors"
        )
    unasked = "exact" if distance.exact else "unproved"
    return MemoryVerdict(
        status=unasked if required is None else status_at(required, distance),
        required_distance=required,
        distance=distance.exact,
        bounds=(distance.lower, distance.upper),
        detectors=circuit.num_detectors,
        observables=circuit.num_observables,
        counterexample=_counterexample(noisy, effects, distance) if distance.faults else None,
        notes=tuple(notes),
    )


def least_of_parts(effects: list[Effect], budget: int) -> Distance | None:
    """None if there is no logical set. The parts share the budget."""
    parts = list(parts_of(effects))
    least, lowers = Distance(1, None), []
    for model, numbers in parts:
        if distance := find_distance(model, budget // len(parts), least.upper):
            least = least.or_set([numbers[it] for it in distance.faults])
            lowers.append(distance.lower)
    return replace(least, lower=min(lowers)) if lowers else None


def _counterexample(noisy: stim.Circuit, effects: list[Effect], distance: Distance) -> dict[str, Any]:
    chosen = [effects[it] for it in distance.faults]
    explained = noisy.explain_detector_error_model_errors(
        dem_filter=error_model(chosen), reduce_to_one_representative_error=True
    )
    faults = []
    for error in sorted(explained, key=lambda it: it.circuit_error_locations[0].tick_offset):
        where = error.circuit_error_locations[0]
        paulis = " ".join(
            f"{it.gate_target.pauli_type}{it.gate_target.value}" for it in where.flipped_pauli_product
        )
        result = where.flipped_measurement.record_index + 1 if where.flipped_measurement else None
        flips = " ".join(str(it.dem_target) for it in error.dem_error_terms)
        what = " and ".join([paulis] * bool(paulis) + [f"a flipped result {result}"] * bool(result))
        instruction, tick = where.instruction_targets, where.tick_offset
        qubits = [it.gate_target.qubit_value for it in instruction.targets_in_range]
        channel = " ".join([instruction.gate, *(str(it) for it in qubits if it is not None)])
        facts = {"paulis": paulis, "measurement": result, "channel": channel, "tick": tick, "flips": flips}
        faults.append(
            facts | {"description": f"{what} from {channel} at tick {tick}, which alone flips {flips}"}
        )
    flipped = Effect((), reduce(xor, (it.observables for it in chosen)))
    return {"flips": str(flipped), "least": bool(distance.exact), "faults": faults}
