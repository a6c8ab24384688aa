from collections import Counter
from dataclasses import replace
from random import Random

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_circuits import checked_encoder, circuit_of, mutate, random_problem, with_hadamards

from ftsearch.circuits.load import load_circuit
from ftsearch.codes.code import CSSCode
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.faults.verify import prepares_state, verify

seeds = st.integers(0, 2**32)


def outcome(circuit, problem):
    """What `oracle.judge` would say, after checking that a counterexample is real."""
    verdict = verify(circuit, problem)
    assert prepares_state(circuit, problem) == verdict.prepares_state
    assert verdict.fault_tolerant == (verdict.prepares_state and not verdict.counterexample)
    if not verdict.counterexample:
        return verdict.prepares_state, None
    oracle.assert_real(verdict.counterexample, circuit, problem)
    return True, len(verdict.counterexample.faults)


def random_case(seed):
    rng = Random(seed)
    problem = random_problem(rng)
    lines = checked_encoder(problem, rng)
    for _ in range(rng.randrange(3)):
        lines = mutate(lines, rng) if lines else lines
    return lines, problem


def test_mutated_circuits_get_the_oracles_verdict(any_table):
    seen = Counter()

    @settings(max_examples=250)
    @given(seeds)
    def agree(seed):
        lines, problem = random_case(seed)
        expected = oracle.judge(circuit_of(lines), problem)
        assert outcome(circuit_of(lines), problem) == expected
        seen[expected] += 1

    agree()
    assert {(False, None), (True, None), (True, 1), (True, 2)} <= set(seen)


@settings(max_examples=150)
@given(seeds)
def test_hadamard_frames_and_cz_change_nothing(seed):
    lines, problem = random_case(seed)
    disguised = circuit_of(with_hadamards(lines, Random(seed)))
    assert outcome(disguised, problem) == outcome(circuit_of(lines), problem)


@settings(max_examples=100)
@given(seeds)
def test_h_style_equals_rx_style(seed):
    lines, problem = random_case(seed)
    spelling = {"RX": "R {0}\nH {0}", "MX": "H {0}\nM {1}\nH {0}", "MRX": "H {0}\nMR {1}\nH {0}"}
    h_style = [
        spelling[name].format(targets[0].lstrip("!"), targets[0]) if name in spelling else line
        for line in lines
        for name, *targets in [line.split()]
    ]
    assert outcome(circuit_of(h_style), problem) == outcome(circuit_of(lines), problem)


@pytest.mark.parametrize(("n", "distance", "size"), [(8, 2, 3), (10, 2, 3), (10, 3, 4), (12, 4, 5)])
def test_large_smallest_sets(any_table, n, distance, size):
    """A cat state grown as a chain, whose middle is crossed by `distance` checks that can each be flipped."""
    code = CSSCode(n, ((1 << n) - 1,), tuple(0b11 << q for q in range(n - 1)))
    lines = ["RX 0", *(f"CX {q} {q + 1}" for q in range(n - 1))]
    for q in list(range(n - 1)) * distance:
        lines += [f"CX {q} {n}", f"CX {q + 1} {n}", f"MR {n}"]
    circuit, problem = circuit_of(lines), Problem.create(code, "zero", size, "strict")
    assert outcome(circuit, problem) == (True, size)
    assert verify(circuit, replace(problem, t=size - 1)).fault_tolerant
    if size == 3:
        assert oracle.judge(circuit, problem) == (True, size)


@settings(max_examples=40)
@given(seeds, st.sampled_from([57, 60, 62, 63, 64, 125]))
def test_padding_past_64_bits_changes_nothing(any_table, seed, padding):
    """Idle qubits and idle checks come first, which moves the bits that matter across a word's end."""
    lines, problem = random_case(seed)
    code = problem.code
    if not any(line.startswith("DETECTOR") for line in lines):
        return

    def shifted(line):
        name, *targets = line.split()
        moved = [f"{'!' * ('!' in q)}{int(q.lstrip('!')) + padding}" for q in targets if "rec" not in q]
        return " ".join([name, *(moved or targets)])

    wide_code = CSSCode(
        code.n + padding,
        tuple(row << padding for row in code.x_checks),
        tuple(1 << q for q in range(padding)) + tuple(row << padding for row in code.z_checks),
    )
    idle_checks = ["R 999", "M 999", "DETECTOR rec[-1]", "RX 999", "MX 999", "DETECTOR rec[-1]"] * padding
    problem = replace(problem, t=min(problem.t, 3 if padding < 100 else 2))
    wide = outcome(
        circuit_of(idle_checks + [shifted(line) for line in lines]), replace(problem, code=wide_code)
    )
    assert wide == oracle.judge(circuit_of(lines), problem)


def without_hadamards(circuit):
    """For circuits whose only H gates are a qubit's first operation, or come just before its last."""
    lines, started, turned = [], set(), set()
    for line in oracle.single_operations(circuit):
        name, *qubits = line.split()
        if name == "H" and qubits[0] in started:
            turned.add(qubits[0])
        elif name == "H":
            lines.append(f"RX {qubits[0]}")
        else:
            lines.append(f"MX {qubits[0]}" if name == "M" and qubits[0] in turned else line)
        started.update(qubits)
    return lines


@pytest.mark.parametrize(
    ("name", "examples"), [("carbon", 15), ("surface-4", 15), ("color-17-1-5", 10), ("blt-20-2-6", 4)]
)
def test_mutated_published_circuits_get_the_oracles_verdict(shared, any_table, name, examples):
    lines = without_hadamards(load_circuit(shared / f"reference/circuits/{name}.zero.ilp.stim"))
    problem = Problem.create(load_code(name))
    assert verify(circuit_of(lines), problem).fault_tolerant

    @settings(max_examples=examples)
    @given(seeds)
    def agree(seed):
        circuit = circuit_of(mutate(lines, Random(seed)))
        assert outcome(circuit, problem) == oracle.judge(circuit, problem)

    agree()
