"""The instructions of a stim circuit that act on its state or define its checks."""

import re
from functools import cache

import stim

from ftsearch.errors import InputError

MAX_TARGETS = 100_000
"""Signatures take memory quadratic in a circuit's length."""

_READ = {"R", "RX", "M", "MX", "MR", "MRX", "CX", "CZ", "H", "X", "Y", "Z", "DETECTOR"}
_IDLE = {"TICK", "QUBIT_COORDS", "SHIFT_COORDS", "OBSERVABLE_INCLUDE", "I", "II"}
_LINE = re.compile(r"^(\w+)(?:\[[^\]\n]*\])?(\([^)\n]*\))?(.*)$", re.MULTILINE)

Instruction = tuple[str, list[str]]
"""A gate's canonical name and its targets, as stim prints them."""


def flat_text(circuit: stim.Circuit) -> str:
    """The circuit's text with REPEAT blocks written out. Text is far quicker to read than stim's objects."""
    text = str(circuit)
    if "REPEAT" not in text:
        return text
    _check_length(_unrolled_length(circuit))
    return str(circuit.flattened())


def read_instructions(text: str) -> tuple[list[Instruction], list[str]]:
    """The instructions in flat, canonical stim text, and the names of those whose noise was left out."""
    instructions, noisy = [], set()
    for name, arguments, targets in _LINE.findall(text):
        if name in _READ:
            if name in ("CX", "CZ") and "[" in targets:
                raise InputError(
                    f"{name} is controlled by a measurement or a sweep bit, and feed-forward is not "
                    "supported: give a circuit that only discards shots"
                )
            if arguments and name != "DETECTOR":
                noisy.add(name)
            instructions.append((name, targets.split()))
        elif name not in _IDLE:
            if not _is_noise(name):
                raise InputError(
                    f"the instruction {name} is not supported: write the circuit with the CSS operations "
                    "R, RX, CX, M, MX, MR and MRX, and with H, CZ and Pauli gates"
                )
            noisy.add(name)
    _check_length(sum(len(targets) for _, targets in instructions))
    return instructions, sorted(noisy)


@cache
def _is_noise(name: str) -> bool:
    gate = stim.gate_data(name)
    return gate.is_noisy_gate and not gate.produces_measurements


def _unrolled_length(circuit: stim.Circuit) -> int:
    return sum(
        item.repeat_count * max(1, _unrolled_length(item.body_copy()))
        if isinstance(item, stim.CircuitRepeatBlock)
        else max(1, len(item.targets_copy()))
        for item in circuit
    )


def _check_length(targets: int) -> None:
    if targets > MAX_TARGETS:
        raise InputError(
            f"the circuit has {targets:,} gate targets when written out, and at most {MAX_TARGETS:,} are "
            "supported: give the state preparation alone"
        )
