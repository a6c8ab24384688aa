"""The circuits in a run's `best` folder that have lost their rows. Reading them changes nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import stim

from ftsearch.circuits.placement import placement_of, qubits_and_pairs
from ftsearch.codes.problem import Problem
from ftsearch.reading import Note, read_file
from ftsearch.store.folder import is_live, read_manifest, stored_goal, stored_problems
from ftsearch.store.parts import read_part
from ftsearch.store.rows import Row, Status
from ftsearch.synthesis.settings import Goal


def rescued_rows(folder: Path, parts: Sequence[Path], number: int, notify: Note) -> Iterator[Row]:
    """`parts` are the sound ones, likeliest first, and `number` is beyond every trial in them."""
    if is_live(folder):  # Its driver has taken them back.
        return
    strays = {bare(read_file(path)): path for path in sorted(folder.glob("best/*.stim"))}
    for part in parts:
        if strays:
            stored = set(read_part(part, ["circuit"])["circuit"].to_pylist())
            strays = {text: path for text, path in strays.items() if text not in stored}
    for text, path in strays.items():
        goal = stored_goal(read_manifest(folder))
        for problem in stored_problems(folder).values():
            if row := _verified(text, problem, goal, number):
                notify(f"{path} has lost its row. It was verified again, and `ftsearch resume` stores it")
                yield row


def bare(content: bytes) -> str:
    """As a row holds it, with no heading."""
    lines = content.decode("utf-8-sig", errors="replace").splitlines()
    return "".join(f"{line}\n" for line in lines if line and not line.startswith("#"))


def fits(circuit: stim.Circuit, goal: Goal) -> bool:
    qubits, pairs = qubits_and_pairs(circuit)
    if len(qubits) > (goal.qubit_cap or len(qubits)):
        return False
    if not goal.coupled:
        return True
    sites = placement_of(circuit)
    is_placed = len(sites) == circuit.num_qubits
    return is_placed and not goal.coupled.misfit(sites, [(sites[a], sites[b]) for a, b in pairs])


def _verified(text: str, problem: Problem, goal: Goal, number: int) -> Row | None:
    from ftsearch.noise.figures import figures
    from ftsearch.rounds.verify import verdict_of

    try:
        verdict = verdict_of(circuit := stim.Circuit(text), problem)
    except (ValueError, IndexError):
        return None
    if not verdict.fault_tolerant or goal.excess(verdict.ops, verdict.depth) or not fits(circuit, goal):
        return None
    return Row(
        number,
        problem.key,
        problem.code.name,
        **problem.columns,
        status=str(Status.OK),
        circuit=text,
        placement=(placement_of(text) or list(range(verdict.qubits))) if goal.device else None,
        **{name: getattr(verdict, name) for name in ("ops", "cnots", "measurements", "depth", "qubits")},
        **asdict(figures(circuit, problem, goal.noise)),
    )
