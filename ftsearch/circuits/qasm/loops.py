"""When a loop that repeats until success is the same as discarding shots."""

from collections.abc import Sequence

from ftsearch.circuits.cliffords import Operation
from ftsearch.errors import InputError

REMEDY = "give one attempt without the loop, as shots are only ever discarded"


def histories(operations: Sequence[Operation]) -> dict[int, list[Operation]]:
    """What happens to each qubit, in order."""
    found: dict[int, list[Operation]] = {}
    for operation in operations:
        for qubit in operation[1]:
            found.setdefault(qubit, []).append(operation)
    return found


def require_fresh_start(body: Sequence[Operation]) -> None:
    if any(history[0][0] != "R" for history in histories(body).values()):
        raise InputError(f"the loop does not reset every qubit that it uses, so it is feed-forward: {REMEDY}")


def is_untouched(before: Sequence[Operation], body: Sequence[Operation]) -> bool:
    """Whether the loop makes the first attempt itself."""
    earlier = histories(before)
    return not any(_after_resets(earlier.get(qubit, [])) for qubit in histories(body))


def earlier_results(before: Sequence[Operation], body: Sequence[Operation]) -> list[int]:
    """For each measurement of the body, its number in the attempt before the loop, which must be the same."""
    earlier, again = histories(before), histories(body)
    if any(_after_resets(earlier.get(qubit, [])) != _after_resets(again[qubit]) for qubit in again):
        raise InputError(f"the loop does not repeat the gates before it, so it is feed-forward: {REMEDY}")
    numbers: dict[int, list[int]] = {}
    for number, qubit in enumerate(qubits[0] for name, qubits in before if name == "M"):
        numbers.setdefault(qubit, []).append(number)
    return [numbers[qubits[0]].pop(0) for name, qubits in body if name == "M"]


def _after_resets(history: list[Operation]) -> list[Operation]:
    return history[next((i for i, (name, _) in enumerate(history) if name != "R"), len(history)) :]
