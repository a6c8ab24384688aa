"""The API takes the codes and circuits that its users hold, and shows its own in a notebook."""

from html.parser import HTMLParser
from itertools import product

import pytest
import scipy.sparse
import stim

import ftsearch
from ftsearch.circuits.libraries import from_library
from ftsearch.circuits.listing import listing_of
from ftsearch.cli import main
from ftsearch.store.records import read_records

QUICK = {"strategy": {"axes": {"encoder_effort": 1, "refine_effort": 0}}, "workers": 1, "progress": False}
STEANE = ftsearch.load_code("steane")
PAIR = (STEANE.hx, STEANE.hz)


@pytest.fixture(scope="module")
def record():
    return ftsearch.best("steane")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Of both states of a code that has no name, and of another code."""
    folder = tmp_path_factory.mktemp("held") / "run"
    return ftsearch.search([PAIR, "surface-2"], state="both", trials=4, run=folder, **QUICK)


class MqtCode:
    Hx, Hz = PAIR


@pytest.mark.parametrize(
    "code", [PAIR, [it.tolist() for it in PAIR], tuple(map(scipy.sparse.csr_array, PAIR)), MqtCode()]
)
def test_every_function_takes_every_kind_of_code(record, run, code):
    assert ftsearch.best(code) == ftsearch.best(code=code) == record
    assert ftsearch.best(run, code=code, state="plus").code == STEANE
    assert ftsearch.verify(record, code)
    assert ftsearch.noisy_circuit(record, code) == ftsearch.noisy_circuit(record, "steane")


def test_codes_of_qldpc():
    codes = pytest.importorskip("qldpc").codes
    general = codes.QuditCode(codes.CSSCode(*PAIR).matrix)
    assert ftsearch.best(general).code == STEANE
    with pytest.raises(ftsearch.InputError, match="subsystem code"):
        ftsearch.search(codes.CSSCode([[1, 1, 0, 0], [0, 0, 1, 1]], [[1, 0, 1, 0], [0, 1, 0, 1]]))


def test_a_pair_of_matrices_is_one_code_and_a_pair_of_names_is_two():
    for codes, problems in ((PAIR, 1), (("steane", "surface-2"), 2)):
        assert ftsearch.status(ftsearch.search(codes, trials=1, **QUICK))["problems"] == problems


@pytest.mark.parametrize("library", [None, "qiskit", "pytket"])
def test_every_function_takes_every_kind_of_circuit(record, library):
    circuit = record
    if library:
        pytest.importorskip(library)
        circuit = getattr(record, f"to_{library}")()
    assert ftsearch.verify(circuit, "steane").ops == 12
    rates = ftsearch.simulate(circuit, "steane", shots=1e4)
    assert rates.shots[0] == 10_000
    assert rates.error_coefficient[0] == ftsearch.simulate(record, "steane", shots=1).error_coefficient[0]
    assert ftsearch.reuse_ancillas(circuit, "steane").num_qubits == 8
    assert ftsearch.verify(ftsearch.promote("steane", encoder=circuit), "steane").ops == 12
    assert ftsearch.SteaneExperiment(circuit, "steane").sample(p=0, shots=10).loc["clean", "count"] == 10
    ftsearch.save_circuit(circuit, "saved.qasm")
    assert ftsearch.verify("saved.qasm", "steane")


def test_a_run_stands_for_its_best_circuit_of_that_code_and_state(run):
    for state in ("zero", "plus"):
        verdict = ftsearch.verify(run, "steane", state=state)
        assert verdict and verdict.ops == ftsearch.best(run, code=PAIR, state=state).ops
    assert main(["verify", str(run), "surface-2"]) == 0
    with pytest.raises(ftsearch.InputError, match=r"surface-2.*one of these"):
        ftsearch.verify(run, "golay")


def test_best_takes_a_code_in_the_place_of_a_run_unless_a_run_has_that_name(capsys):
    assert ftsearch.best("golay") == ftsearch.best(code="golay")
    assert main(["best", "golay"]) == 0 and "golay.zero" in capsys.readouterr().out
    ftsearch.search("surface-2", trials=1, run="golay", **QUICK)
    assert ftsearch.best("golay").code.name == "surface-2"


def test_a_warning_points_at_the_callers_line(record):
    with pytest.warns(ftsearch.AssumptionWarning, match="read-out") as caught:
        ftsearch.noisy_circuit(record.circuit + stim.Circuit("M 0 1 2 3 4 5 6"), "steane")
    assert [warning.filename for warning in caught] == [__file__]


def test_a_fraction_is_no_count(record):
    with pytest.raises(ftsearch.InputError, match="whole number"):
        ftsearch.simulate(record, "steane", shots=1.5)


def test_our_largest_record_loads_in_qiskit_and_pytket():
    qiskit, qasm = pytest.importorskip("qiskit"), pytest.importorskip("pytket.qasm")
    largest = max(read_records(), key=lambda it: it.ops)
    circuit = stim.Circuit(largest.circuit)
    assert circuit.num_measurements > 32
    ftsearch.save_circuit(circuit, "largest.qasm")
    counts = qiskit.qasm2.load("largest.qasm").count_ops()
    assert counts["cx"] + counts["measure"] == largest.ops
    loaded = qasm.circuit_from_qasm("largest.qasm")
    assert (loaded.n_2qb_gates(), loaded.n_bits) == (largest.ops - loaded.n_bits, circuit.num_measurements)


def one_fault_is_harmless(circuit, data):
    """Every Pauli after every operation of the circuit as it stands, run by stim. For Steane's zero state."""
    operations = listing_of(circuit)[0].operations
    rows = {"X": STEANE.hx.tolist(), "Z": [*STEANE.hz.tolist(), [1] * 7]}
    light = {basis: [[0] * len(it), *map(list, zip(*it, strict=True))] for basis, it in rows.items()}
    products = [
        "*".join(f"{b}{q}" for q, on in zip(data, row, strict=True) if on) for b in "XZ" for row in rows[b]
    ]
    lines = [f"{name} {' '.join(map(str, qubits))}" for name, qubits in operations]
    for place, (_, qubits) in enumerate(operations, start=1):
        for paulis in product("IXYZ", repeat=len(qubits)):
            fault = [f"{pauli} {qubit}" for pauli, qubit in zip(paulis, qubits, strict=True)]
            faulty = stim.Circuit(
                "\n".join([*lines[:place], *fault, *lines[place:], " ".join(["MPP", *products])])
            )
            flag, *syndrome = faulty.reference_sample().tolist()
            if not flag and (syndrome[:3] not in light["X"] or syndrome[3:] not in light["Z"]):
                return False
    return True


def test_the_verdict_on_what_qiskit_compiles_is_that_of_injecting_each_fault(record):
    qiskit = pytest.importorskip("qiskit")
    maps, seen = qiskit.transpiler.CouplingMap, set()
    for gate, coupling in (
        ("cz", maps.from_full(10)),
        ("ecr", maps.from_grid(3, 3)),
        ("rzz", maps.from_line(8)),
    ):
        compiled = qiskit.transpile(
            record.to_qiskit(),
            basis_gates=["rz", "sx", "x", gate],
            coupling_map=coupling,
            optimization_level=1,
            seed_transpiler=1,
        )
        verdict = ftsearch.verify(compiled, "steane")
        assert verdict.prepares_state and verdict.cnots == compiled.count_ops()[gate]
        data = compiled.layout.final_index_layout()[:7]
        assert bool(verdict) == one_fault_is_harmless(from_library(compiled, print).circuit, data)
        seen.add(bool(verdict))
    assert seen == {True, False}


def test_pytket_circuits_keep_their_registers_and_their_silent_swaps(record):
    pytket = pytest.importorskip("pytket")
    circuit = record.to_pytket()
    circuit.rename_units({pytket.Qubit(7): pytket.Qubit("a", 0)})
    assert "`q`, the only register" in str(verdict := ftsearch.verify(circuit, "steane")) and verdict
    circuit.SWAP(0, 3).replace_SWAPs()
    assert not ftsearch.verify(circuit, "steane").prepares_state
    assert ftsearch.verify(circuit, "steane", data=[f"q[{q}]" for q in (3, 1, 2, 0, 4, 5, 6)]).ops == 12


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_a_notebook_shows_a_users_text_as_text():
    name = "<script>alert('&')</script>"
    code = ftsearch.Code.from_paulis(["XXXX", "ZZZZ"], name=name)
    result = ftsearch.best(ftsearch.search(code, trials=1, run="<b>", **QUICK))
    verdict = ftsearch.verify(stim.Circuit("H 0\nCX 0 1 0 2 0 3"), code)
    for shown, fact in ((code, "X0 X1 X2 X3"), (result, "<b>"), (verdict, "fires no check")):
        page = Page(shown)
        assert name in page.text and fact in page.text
        assert not {"script", "b"} & page.tags
