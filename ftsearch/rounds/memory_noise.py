"""Where a memory circuit can fail: at its own noise or, if it has none, at every operation."""

import re
from collections.abc import Iterator
from functools import cache

import stim

from ftsearch.circuits.instructions import LINE, require_labels, unrolled_length
from ftsearch.errors import InputError

MOST_TARGETS = 2_000_000

_P = "0.001"
"""Only whether a fault can happen matters, and stim would lose one that is very unlikely or certain."""
_ON_SEVERAL_QUBITS = {"DEPOLARIZE2", "PAULI_CHANNEL_2", "E", "ELSE_CORRELATED_ERROR"}
_gate = cache(stim.gate_data)


def with_faults(circuit: stim.Circuit) -> tuple[stim.Circuit, list[str]]:
    """A flat circuit whose noise is the faults to count, and notes that say which those are."""
    require_labels(str(circuit))
    if (length := unrolled_length(circuit)) > MOST_TARGETS:
        raise InputError(
            f"the circuit has {length:,} targets when written out, and at most {MOST_TARGETS:,} are "
            "supported: give fewer rounds"
        )
    lines, channels, has_pairs = [], set(), False
    instructions = LINE.findall(str(circuit.flattened()))
    for name, arguments, targets in instructions:
        gate = _gate(name)
        if name in ("I_ERROR", "II_ERROR"):
            continue
        if arguments and (gate.is_noisy_gate or gate.produces_measurements):
            rates = [_P if float(it) else "0" for it in arguments[1:-1].split(",")]
            channels |= {name} if _P in rates and targets else set()
            arguments = f"({','.join(rates)})"
        has_pairs |= gate.is_unitary and gate.is_two_qubit_gate
        lines.append(name + arguments + targets)

    if channels:
        notes = [f"the faults are those of the circuit's own noise: {' '.join(sorted(channels))}"]
        if has_pairs and not channels & _ON_SEVERAL_QUBITS:
            notes.append(
                "no fault acts on both qubits of a gate: without any noise, every operation may fail"
            )
    else:
        notes = ["the circuit has no noise, so every operation and every waiting qubit may fail"]
        used = {it for name, _, targets in instructions if _acts(name) for it in _qubits(targets)}
        lines = [f"DEPOLARIZE1({_P}) {' '.join(sorted(used))}"]
        lines += [line for instruction in instructions for line in _failing(*instruction)]
    return stim.Circuit("\n".join(lines)), notes


def _acts(name: str) -> bool:
    gate = _gate(name)
    return gate.is_unitary or gate.is_reset or (gate.produces_measurements and name != "MPAD")


def _qubits(targets: str) -> list[str]:
    return re.findall(r"[0-9]+", re.sub(r"\w+\[[^\]]*\]", "", targets))


def _failing(name: str, arguments: str, targets: str) -> Iterator[str]:
    """One gate at a time, as a later gate of the instruction may spread the fault of an earlier one."""
    gate, words = _gate(name), targets.split()
    if not _acts(name) or name.startswith("HERALDED"):
        yield name + arguments + targets
        return
    size = 2 if gate.is_two_qubit_gate else 1
    for start in range(0, len(words), size):
        group = " ".join(words[start : start + size])
        yield f"{name}{f'({_P})' * gate.produces_measurements} {group}"
        qubits = list(dict.fromkeys(_qubits(group)))
        yield f"DEPOLARIZE{2 if len(qubits) == 2 else 1}({_P}) {' '.join(qubits)}"
