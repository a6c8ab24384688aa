import csv

from ftsearch.circuits.load import load_circuit
from ftsearch.circuits.stim_format import to_network
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Criterion, Problem
from ftsearch.codes.states import State
from ftsearch.faults.verify import prepares_state, verify


def test_every_row_gets_its_recorded_verdict(shared):
    folder = shared / "reference"
    rows = list(csv.DictReader((folder / "verdicts.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        code = load_code(str(folder / row["code"]))
        problem = Problem(code, State(row["state"]), int(row["t"]), Criterion(row["criterion"]))
        circuit = load_circuit(folder / row["circuit"], note=print)
        verdict = verify(circuit, problem)
        assert verdict.prepares_state, row
        assert verdict.fault_tolerant == (row["fault_tolerant"] == "true"), row
        assert [verdict.ops, verdict.depth, verdict.qubits] == [
            int(row[k]) for k in ("ops", "depth", "qubits")
        ]
        if ".ilp." in row["circuit"]:
            unrolled = verify(to_network(circuit, code.n), problem)
            assert (unrolled.status, unrolled.ops) == (verdict.status, verdict.ops), row
        else:
            assert prepares_state(to_network(circuit, code.n), problem), row
