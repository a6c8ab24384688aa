"""Which pragmas can be skipped. Some are operations, such as Amazon Braket's `unitary`."""

import re
from collections.abc import Container

from ftsearch.circuits.instructions import require_mere_noise
from ftsearch.errors import InputError
from ftsearch.reading import quoted

PRAGMA = re.compile(r"#?pragma\b ?(.*)")

_HARMLESS = re.compile(r"braket (?:verbatim|result)\b")
_NOISE = re.compile(r"braket noise (?!kraus)(\w+) ?(\([^)]*\))?")


def noise_in(command: str, registers: Container[str]) -> list[str]:
    """The name of the channel, if it is one. Any other pragma that acts on qubits is refused."""
    if found := _NOISE.match(command):
        # The second number of generalized_amplitude_damping only weighs its two branches.
        chances = found[2] or ""
        require_mere_noise(found[1], chances.partition(",")[0] if "generalized" in found[1] else chances)
        return [found[1]]
    names_qubits = any(word[0] == "$" or word in registers for word in re.findall(r"\$?\w+", command))
    if (names_qubits or command.startswith("braket")) and not _HARMLESS.match(command):
        raise InputError(
            f"the pragma {quoted(command)} may act on qubits, and is not supported: write it as gates, or "
            "remove it"
        )
    return []
