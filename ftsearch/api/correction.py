"""Setting up an experiment from a user's circuits, with the noise and the device that they carry."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ftsearch.api.intake import Preparation, Taken, source_of, take
from ftsearch.circuits.device import Device, qubit_cap
from ftsearch.circuits.placement import qubits_and_pairs
from ftsearch.circuits.purpose import Purpose
from ftsearch.circuits.wiring import wiring_of
from ftsearch.errors import FtsearchError, InputError
from ftsearch.memories.blocks import mirrored, no_mirror
from ftsearch.memories.experiment import Experiment
from ftsearch.memories.teleportation import knill, steane
from ftsearch.noise.model import Noise, noise_on
from ftsearch.reading import Note


@dataclass(frozen=True)
class Setup:
    experiment: Experiment
    noise: Noise


def block_of(
    circuit: object, stated: Purpose, data: object, note: Note, by: str | None = None
) -> Preparation:
    """For work in which t plays no part, and so need not wait for the code's distance."""
    return take(source_of(circuit, stated, note, by), replace(stated, t=0, criterion="strict"), data, note)


def set_up(zero: object, plus: object, bell: object, stated: Purpose, given: Namespace, note: Note) -> Setup:
    """Knill's round if there are Bell pairs, and otherwise Steane's."""
    blocks: list[Preparation] = []
    for state, circuit, data in (
        ("zero", zero, given.data),
        ("plus", plus, given.data),
        ("bell", bell, None),
    ):
        if state == "zero" or circuit is not None:
            block = block_of(circuit, replace(stated, state=state), data, note, getattr(given, "by", None))
            blocks.append(block.valid(note, on_device=False))
            stated = replace(stated, code=block.problem.code)
    code, (device, noise) = blocks[0].problem.code, shared_machine(blocks, stated, given.max_qubits)
    first, *others = (wiring_of(it.circuit, it.problem.n) for it in blocks)
    if bell is not None:
        correction = knill(code, others[0])
    elif second := others[0] if others else mirrored(first, code):
        correction = steane(code, first, second)
    else:
        raise no_mirror(code, "plus")
    if not device:
        return Setup(Experiment(correction, first, given.max_qubits, given.decoder), noise)
    try:
        experiment = Experiment(correction, first, qubit_cap(device, given.max_qubits), given.decoder)
    except FtsearchError as error:
        raise FtsearchError(f"on {device.name}, {error}, with another --device or --max-qubits") from None
    if misfit := device.misfit(*qubits_and_pairs(experiment.circuit())):
        raise InputError(
            f"the experiment is not routed, and does not fit: {misfit}. For a machine that couples any "
            f"pair, give --max-qubits {experiment.qubits}" + " in place of --device" * bool(stated.device)
        )
    return Setup(experiment, noise)


def shared_machine(
    circuits: Sequence[Taken], stated: Purpose, max_qubits: int | None
) -> tuple[Device | None, Noise]:
    """What is stated, or else what the circuits carry."""
    # --max-qubits stands for another machine than the one that the circuits carry.
    carried = [it.device for it in circuits if it.device and max_qubits is None]
    device = stated.device and stated.over(Purpose()).device
    noise = _shared_noise(circuits, noise_on(device, stated.noise))
    device = device or min(carried, key=lambda it: it.room, default=None)
    if noise.is_calibrated and not (device and device.calibration == noise):
        raise InputError(f"{noise} does not hold on another machine: give --device, or --p for even noise")
    return device, noise


def _shared_noise(blocks: Sequence[Taken], default: Noise) -> Noise:
    """A circuit that was made under the default noise takes that of the others."""
    own = list(dict.fromkeys(it.noise for it in blocks if it.noise != default))
    if len(own) > 1:
        raise InputError(
            f"one circuit was made for the noise {own[0]}, and another for {own[1]}: "
            "state the rates that differ"
        )
    return own[0] if own else default
