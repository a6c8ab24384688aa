"""A second opinion on fault tolerance, which shares no logic with ftsearch's verifier.

stim's detector error model gives each fault's effect. Sets of up to 4 faults are all tried, by matching their
two halves. Larger sets are hunted by random walks, so a pass there is evidence and no proof. A set that is
found is always real. Prints one JSON object, and exits 0 if none was found, 1 if one was, 2 on bad input.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import stim
from numpy.typing import NDArray

from ftsearch import FtsearchError, load_circuit, load_code

DEFAULT_WALKS = 15_000_000
BATCH = 50_000
EXHAUSTIVE_SIZE = 4

Words = NDArray[np.uint64]
Sets = NDArray[np.int64]
"""A row of fault numbers for each set."""


class WrongStateError(Exception):
    """With no fault, the circuit fires a check or gives another state."""


def reduced(matrix: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The non-zero rows of the reduced row echelon form over GF(2)."""
    matrix, rank = matrix.copy(), 0
    for column in range(matrix.shape[1]):
        if len(below := np.flatnonzero(matrix[rank:, column])):
            matrix[[rank, rank + below[0]]] = matrix[[rank + below[0], rank]]
            others = np.flatnonzero(matrix[:, column])
            matrix[others[others != rank]] ^= matrix[rank]
            rank += 1
    return matrix[:rank]


def with_logicals(own: NDArray[np.uint8], other: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The independent rows `own`, and then enough more to span all that commutes with `other`."""
    both = reduced(np.hstack([other.T, np.eye(other.shape[1], dtype=np.uint8)]))
    for row in both[~both[:, : len(other)].any(axis=1), len(other) :]:
        if len(reduced(longer := np.vstack([own, row]))) > len(own):
            own = longer
    return own


def require_state(circuit: stim.Circuit, stabilizers: dict[str, NDArray[np.uint8]]) -> None:
    simulator = stim.TableauSimulator()
    simulator.do(circuit)
    for basis, rows in stabilizers.items():
        for row in rows:
            if (
                simulator.peek_observable_expectation(stim.PauliString([basis if b else "I" for b in row]))
                != 1
            ):
                raise WrongStateError(f"a stabilizer of type {basis} does not fix the output")
    if circuit.reference_detector_and_observable_signs()[0].any():
        raise WrongStateError("a check fires with no fault")


def injected(circuit: stim.Circuit, pauli: str, seen_by: NDArray[np.uint8]) -> stim.Circuit:
    """The circuit with every fault of one type, and an observable for each stabilizer that sees them."""
    basis, qubits = "Z" if pauli == "X" else "X", range(max(circuit.num_qubits, seen_by.shape[1]))
    lines = [f"E(0.01) {pauli}{qubit}" for qubit in qubits]
    for step in circuit.flattened():
        if step.name in ("DETECTOR", "TICK"):
            lines.append(str(step))
            continue
        if step.name not in ("R", "RX", "CX", "M", "MX"):
            raise ValueError(f"cannot inject around {step.name}: use R, RX, CX, M, MX, TICK and DETECTOR")
        for group in step.target_groups():
            gate = str(stim.CircuitInstruction(step.name, group))
            if not all(target.is_qubit_target for target in group):
                raise ValueError(f"cannot inject around {gate}: use no classical control")
            if step.name in ("M", "MX"):
                lines.append(gate.replace(" ", "(0.01) ") if (step.name == "M") == (pauli == "X") else gate)
                continue
            hit = [f"{pauli}{target.value}" for target in group]
            lines += [gate, *(f"E(0.01) {fault}" for fault in dict.fromkeys([*hit, " ".join(hit)]))]
    for number, row in enumerate(seen_by):
        lines.append(f"OBSERVABLE_INCLUDE({number}) " + " ".join(f"{basis}{q}" for q in np.flatnonzero(row)))
    return stim.Circuit("\n".join(lines))


@dataclass
class Faults:
    fires: NDArray[np.bool_]
    """A row for each fault, and a column for each check."""
    syndromes: Words

    @classmethod
    def of(cls, noisy: stim.Circuit) -> "Faults":
        try:
            errors = [it for it in noisy.detector_error_model().flattened() if it.type == "error"]
        except ValueError as error:
            raise WrongStateError(str(error).splitlines()[0]) from None
        fires = np.zeros((len(errors), max(1, noisy.num_detectors)), bool)
        syndromes = np.zeros(len(errors), np.uint64)
        for number, error in enumerate(errors):
            for target in error.targets_copy():
                if target.is_relative_detector_id():
                    fires[number, target.val] = True
                else:
                    syndromes[number] ^= np.uint64(1 << target.val)
        return cls(fires, syndromes)


class LightErrors:
    """For each weight up to t, the sorted syndromes of all errors of at most that weight."""

    def __init__(self, seen_by: NDArray[np.uint8], code_checks: int, t: int, criterion: str) -> None:
        if len(seen_by) > 64:
            raise ValueError(f"the state has {len(seen_by)} stabilizers of one type, and the limit is 64")
        columns = np.array([sum(1 << int(i) for i in np.flatnonzero(it)) for it in seen_by.T], np.uint64)
        self._up_to = [np.zeros(1, np.uint64)]
        for _ in range(t):
            lighter = self._up_to[-1]
            words = np.sort(np.concatenate([lighter, (lighter[:, None] ^ columns).ravel()]))
            self._up_to.append(words[np.append(True, words[1:] != words[:-1])])
        self._code_bits = np.uint64((1 << code_checks) - 1)
        self._lenient_size = t if criterion == "postselect" else None
        self._corrected = np.sort(self._up_to[max(t - 1, 0)] & self._code_bits)

    def dangerous(self, syndromes: Words, size: int) -> NDArray[np.bool_]:
        heavy = ~contains(self._up_to[size], syndromes)
        if size == self._lenient_size:
            heavy &= contains(self._corrected, syndromes & self._code_bits)
        return heavy


def contains(ordered: Words, words: Words) -> NDArray[np.bool_]:
    return ordered[np.searchsorted(ordered, words) % len(ordered)] == words


class Hunt:
    """A set is a head and then a pair that fires the same checks, looked up by a random linear tag.

    A set with an undetected part need not be tried: if both parts are harmless, so is their sum.
    """

    def __init__(self, faults: Faults, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        loud = faults.fires.any(axis=1)
        self.silent = faults.syndromes[~loud]
        self.fires, self.syndromes = faults.fires[loud], faults.syndromes[loud]
        keys = self._random.integers(0, 2**64, self.fires.shape[1], np.uint64)
        self._tags = np.bitwise_xor.reduce(self.fires * keys, axis=1)
        pairs = np.stack(np.triu_indices(len(self.fires), 1), axis=1)
        tags = self._tags[pairs[:, 0]] ^ self._tags[pairs[:, 1]]
        order = np.argsort(tags)
        self._pairs, self._pair_tags = pairs[order], tags[order]

    def undetected(self, size: int, walks: int | None) -> Iterator[Sets]:
        """Batches of sets of 2 or more faults whose tags cancel: all of them, or those that walks reach."""
        if size == 2 or not len(self._pairs):
            yield self._pairs[self._pair_tags == 0]
        elif walks is None:
            heads = np.arange(len(self.fires))[:, None] if size == 3 else self._pairs
            for start in range(0, len(heads), BATCH):
                yield from self._completed(heads[start : start + BATCH])
        else:
            for start in range(0, walks, BATCH):
                yield from self._completed(self._walk(size - 2, min(BATCH, walks - start)))

    def _walk(self, steps: int, count: int) -> Sets:
        """From random faults, add a random one that cancels the fired check which the fewest faults fire."""
        choices = self.fires.sum(axis=0)
        checks = np.argsort(choices)[np.count_nonzero(choices == 0) :]
        fires, choices = self.fires[:, checks], choices[checks]
        by_check, first = np.nonzero(fires.T)[1], np.cumsum(choices) - choices
        fires = np.ascontiguousarray(fires)
        path = [self._random.integers(len(fires), size=count)]
        fired = np.zeros((count, len(checks)), bool)
        for _ in range(steps - 1):
            fired ^= fires[path[-1]]
            check = fired.argmax(axis=1)
            path.append(by_check[first[check] + self._random.integers(choices[check])])
        return np.stack(path, axis=1)

    def _completed(self, heads: Sets) -> Iterator[Sets]:
        tags = np.bitwise_xor.reduce(self._tags[heads], axis=1)
        order = np.argsort(tags)[np.count_nonzero(tags == 0) :]
        low, high = (np.searchsorted(self._pair_tags, tags[order], side) for side in ("left", "right"))
        while len(order := order[left := low < high]):
            low, high = low[left], high[left]
            yield np.hstack([heads[order], self._pairs[low]])
            low = low + 1


def smallest_danger(
    faults: Faults, light: LightErrors, t: int, walks: int, seed: int, exhaustive: int = EXHAUSTIVE_SIZE
) -> list[list[int]] | None:
    """The checks that each fault of a dangerous set would fire alone, or None if no such set was found."""
    hunt = Hunt(faults, seed)
    if t and light.dangerous(hunt.silent, 1).any():
        return [[]]
    for size in range(2, t + 1):
        for sets in hunt.undetected(size, None if size <= exhaustive else walks):
            for members in sets[light.dangerous(np.bitwise_xor.reduce(hunt.syndromes[sets], axis=1), size)]:
                # Tags can collide, so the checks themselves have the last word.
                if not np.bitwise_xor.reduce(hunt.fires[members]).any():
                    return [np.flatnonzero(row).tolist() for row in hunt.fires[members]]
    return None


def check(
    circuit: stim.Circuit,
    code: str,
    state: str,
    t: int,
    criterion: str,
    walks: int = DEFAULT_WALKS,
    seed: int = 0,
    exhaustive: int = EXHAUSTIVE_SIZE,
) -> dict[str, object]:
    """Only DETECTOR lines are checks."""
    loaded = load_code(code)
    own = {"X": reduced(loaded.hx), "Z": reduced(loaded.hz)}
    fixed, other = ("Z", "X") if state == "zero" else ("X", "Z")
    stabilizers = own | {fixed: with_logicals(own[fixed], own[other])}
    circuit = circuit.without_noise()
    try:
        require_state(circuit, stabilizers)
        for pauli, basis in ("XZ", "ZX"):
            light = LightErrors(stabilizers[basis], len(own[basis]), t, criterion)
            faults = Faults.of(injected(circuit, pauli, stabilizers[basis]))
            if found := smallest_danger(faults, light, t, walks, seed, exhaustive):
                return {"passed": False, "pauli": pauli, "size": len(found), "each_fires": found}
    except WrongStateError as error:
        return {"passed": False, "error": str(error)}
    return {"passed": True, "exhaustive_up_to": min(t, exhaustive), "walks": walks * (t > exhaustive)}


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circuit")
    parser.add_argument("code")
    parser.add_argument("--t", type=int, choices=range(13), metavar="T", required=True)
    parser.add_argument("--state", choices=("zero", "plus"), default="zero")
    parser.add_argument("--criterion", choices=("strict", "postselect"), default="strict")
    parser.add_argument("--walks", type=int, default=DEFAULT_WALKS, help="for each type and size above 4")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    if args.walks < 1:
        parser.error("--walks must be 1 or more")
    try:
        circuit = load_circuit(args.circuit)
        result = check(circuit, args.code, args.state, args.t, args.criterion, args.walks, args.seed)
    except (FtsearchError, ValueError) as error:
        print(error, file=sys.stderr)
        return 2
    print(json.dumps(result))
    return 0 if result["passed"] else 1


if __name__ == "__main__":
    sys.exit(main())
