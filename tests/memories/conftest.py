import pytest
import stim

import ftsearch
from benchmarks.memory import textbook
from ftsearch.api.codes import unwrap
from ftsearch.circuits.wiring import wiring_of
from ftsearch.codes import gf2
from ftsearch.codes.load import load_code
from ftsearch.memories.blocks import bell_pairs, mirrored
from ftsearch.memories.teleportation import knill, steane
from ftsearch.noise.memory import Memory
from ftsearch.store.queries import Query, best_of_records


@pytest.fixture(scope="session")
def correction():
    """For a method and a distance of 3 or 5, or for a method, a code's name and a zero block."""

    def make(method, code, block=None):
        if method == "round":
            surface, circuit = textbook(code)
            return Memory.of(circuit, unwrap(surface)).correction
        code = load_code({3: "steane", 5: "color-17-1-5"}.get(code, code))
        zero = wiring_of(block or stim.Circuit(best_of_records(Query(code), print)[0]["circuit"]), code.n)
        plus = mirrored(zero, code)
        return steane(code, zero, plus) if method == "steane" else knill(code, bell_pairs(zero, plus))

    return make


@pytest.fixture(scope="session")
def zero():
    return ftsearch.best("steane").circuit


@pytest.fixture(scope="session")
def bare():
    """An encoder of steane's zero state, with no check."""
    code, circuit = load_code("steane"), stim.Circuit("R 0 1 2 3 4 5 6")
    for pivot, row in gf2.standard_form(code.x_checks, range(7)).items():
        circuit.append("RX", [pivot])
        circuit.append("CX", [it for qubit in gf2.support(row ^ 1 << pivot) for it in (pivot, qubit)])
    return circuit
