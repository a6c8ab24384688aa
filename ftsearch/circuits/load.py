"""Reading a circuit from a file."""

from pathlib import Path

import stim

from ftsearch.errors import InputError


def load_circuit(path: str | Path) -> stim.Circuit:
    """The circuit in a stim file."""
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read the circuit {path}: {error.strerror}. Check the path") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text: give a circuit in stim's format") from error
    if any(line.lstrip().startswith("OPENQASM") for line in text.splitlines()):
        raise InputError(f"{path} is OpenQASM: convert it to stim's format")
    try:
        # stim's parser needs the final newline to notice a tag that is never closed.
        circuit = stim.Circuit(text + "\n")
    except (ValueError, IndexError) as error:
        reason = str(error).strip().partition("\n")[0]
        raise InputError(f"{path} is not a circuit in stim's format: {reason}") from error
    if not circuit.num_qubits:
        raise InputError(f"{path} holds no gate: give a circuit in stim's format")
    return circuit
