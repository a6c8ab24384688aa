"""The instructions of a stim circuit that act on its state or define its checks."""

import re
from collections.abc import Container
from functools import cache

import stim

from ftsearch.errors import InputError
from ftsearch.reading import quoted

MAX_TARGETS = 100_000
"""Signatures take memory quadratic in a circuit's length."""

_READ = {"R", "RX", "M", "MX", "MR", "MRX", "CX", "CZ", "H", "X", "Y", "Z", "DETECTOR"}
_ANNOTATIONS = {"TICK", "QUBIT_COORDS", "SHIFT_COORDS", "OBSERVABLE_INCLUDE"}
_IDLE = {*_ANNOTATIONS, "I", "II"}
LINE = re.compile(r"^(\w+)(?:\[[^\]\n]*\])?(\([^)\n]*\))?(.*)$", re.MULTILINE)
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")

_TAGGED = re.compile(r"^ *(\w+)\[([^\]\n]+)\]", re.MULTILINE)
_GATE_IN_TAG = re.compile(
    r"^T:|^(T[XY]?(_?DA?G+(ER)?)?|C+[HST](_?DA?G)?|CC+(X|Z|NOT)|CSWAP|TOFFOLI|SQRT_?\w+|C?R_?([XYZ]+|PAULI)"
    r"|C?U[123]?|ROT)([ _-]?GATE)? *($|\()|^(C?P|C?PHASE|R) *\(|\b(THETA|ANGLE|PI|NON.?CLIFFORD)\b|π",
    re.IGNORECASE,
)
_WAIT_IN_TAG = re.compile(r"idl[ei]|wait|delay|duration|pad|[0-9] ?[nuµm]?s\b", re.IGNORECASE)

Instruction = tuple[str, list[str]]
"""A gate's canonical name and its targets, as stim prints them."""


def flat_text(circuit: stim.Circuit) -> str:
    """The circuit's text with REPEAT blocks written out. Text is far quicker to read than stim's objects.

    Whatever rewrites a circuit starts here, so that no gate is lost with its tag.
    """
    text = str(circuit)
    require_labels(text)
    if "REPEAT" not in text:
        return text
    _check_length(unrolled_length(circuit))
    return str(circuit.flattened())


def require_labels(text: str) -> None:
    for name, tag in _TAGGED.findall(text):
        _require_label(name, tag)


def _require_label(name: str, tag: str) -> None:
    """stim ignores tags, so other simulators put their gates there: S[T], or any gate on an identity."""
    if name in {*_ANNOTATIONS, "DETECTOR", "REPEAT"} or (_is_noise(name) and not name.endswith("I_ERROR")):
        return
    if _GATE_IN_TAG.search(tag.strip()) or (name in ("I", "II") and not _WAIT_IN_TAG.search(tag)):
        raise InputError(
            f"the tag of {quoted(f'{name}[{tag}]')} can stand for another gate, such as a rotation that is "
            "not Clifford, whose faults cannot be judged: use stim's own gates, or remove a mere label"
        )


def read_instructions(text: str, also: Container[str] = ()) -> tuple[list[Instruction], list[str]]:
    """The instructions in flat, canonical stim text, and the names of those whose noise was left out.

    `also` names gates to read beside the CSS operations.
    """
    # Counting first refuses a long text at once. Coordinates and noise may be most of it.
    if text.count(" ") > 20 * MAX_TARGETS:
        _check_length(text.count(" "))
    instructions, noisy = [], set()
    for name, arguments, targets in LINE.findall(text):
        if name in _READ or name in also:
            if name != "DETECTOR" and "[" in targets:
                raise InputError(
                    f"{name} is controlled by a measurement or a sweep bit, and feed-forward is not "
                    "supported: give a circuit that only discards shots"
                )
            if arguments and name != "DETECTOR":
                require_mere_noise(name, arguments)
                noisy.add(name)
            instructions.append((name, targets.split()))
        elif name not in _IDLE:
            if not _is_noise(name):
                raise InputError(
                    f"the instruction {name} is not supported: write the circuit with one- and two-qubit "
                    "gates, and with resets and measurements of single qubits"
                )
            require_mere_noise(name, arguments)
            noisy.add(name)
    _check_length(sum(len(targets) for _, targets in instructions))
    return instructions, sorted(noisy)


def require_mere_noise(name: str, arguments: str) -> None:
    """A channel that acts more often than not, such as X_ERROR(1), is a gate."""
    if sum(map(float, _NUMBER.findall(arguments))) > 0.5:
        raise InputError(
            f"{quoted(name + arguments)} acts more often than not, so it cannot be left out as noise: "
            "write it as a gate, or remove it"
        )


def ignored_noise(names: list[str]) -> list[str]:
    """A note, if there is need of one."""
    return [f"the noise of these instructions is ignored: {' '.join(names)}"] if names else []


@cache
def _is_noise(name: str) -> bool:
    gate = stim.gate_data(name)
    return gate.is_noisy_gate and not gate.produces_measurements


def unrolled_length(circuit: stim.Circuit) -> int:
    return sum(
        item.repeat_count * max(1, unrolled_length(item.body_copy()))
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


def result_number(target: str, made: int) -> int:
    """The measurement that a detector's target reads, when `made` come before it."""
    number = made + int(target[len("rec[") : -1])
    if not 0 <= number < made:
        raise InputError(
            f"a DETECTOR reads {target}, but {made} measurements come before it: correct the offset"
        )
    return number
