from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from ftsearch.circuits.network import Network
from ftsearch.report.drawing import COLUMN, lay_out

GATES = st.lists(st.permutations(range(9)).map(lambda wires: tuple(wires[:2])), max_size=30)


@given(GATES, st.tuples(*[st.booleans()] * 9), st.lists(st.booleans(), max_size=4))
def test_the_drawing_reads_as_the_circuit(gates, plus, measure_x):
    network = Network(9 - len(measure_x), plus, tuple(gates), tuple(measure_x))
    drawing = lay_out(network)
    wires = drawing.data + drawing.ancillas
    assert tuple(wire.plus for wire in wires) == plus
    assert [wire.basis for wire in wires] == [None] * network.n + ["ZX"[in_x] for in_x in measure_x]
    assert len(drawing.layers) == network.depth

    read = [(gate.control.qubit, gate.target.qubit) for gate in sorted(drawing.gates, key=lambda it: it.x)]
    for qubit in range(9):
        assert [gate for gate in read if qubit in gate] == [gate for gate in gates if qubit in gate]
    for gate in drawing.gates:
        left, width = drawing.layers[gate.layer - 1]
        assert left < gate.x < left + width
        assert all(wire.busy[0] <= gate.x <= wire.busy[1] for wire in (gate.control, gate.target))
    for pair in combinations(drawing.gates, 2):
        upper, lower = sorted(sorted((gate.control.y, gate.target.y)) for gate in pair)
        assert abs(pair[0].x - pair[1].x) >= COLUMN or upper[1] < lower[0]
