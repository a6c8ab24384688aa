"""The checks that a circuit passes before it becomes a record."""

import hashlib
import json
import sys
from dataclasses import dataclass
from pathlib import Path

import check_by_injection
import stim
from judging import COUNTS, has_referee, refereed

from ftsearch.atomic import write_atomically
from ftsearch.errors import FtsearchError, InputError
from ftsearch.rounds.verify import verdict_of
from ftsearch.store.records import Record


@dataclass(frozen=True)
class Judge:
    shared: Path
    cache: Path
    """A JSON file of the outside verdicts so far, by content."""
    skip_referee_from: int | None = None

    def is_refereed(self, record: Record) -> bool:
        """Raises if the referee is needed and cannot do it."""
        may_skip = self.skip_referee_from is not None and not record.problem.has_inputs
        if may_skip and record.problem.t >= self.skip_referee_from:
            return False
        if not has_referee(self.shared):
            raise InputError(
                f"there is no referee in {self.shared}: give --shared DIR, or --skip-referee-from 1"
            )
        return True

    def passed(self, record: Record) -> str:
        """The names of the checks that the circuit passed. Raises if it fails one."""
        problem, by_referee = record.problem, self.is_refereed(record)
        verdict = verdict_of(stim.Circuit(record.circuit), problem)
        counts = {name: getattr(record, name) for name in COUNTS}
        if not verdict.fault_tolerant or counts != {name: getattr(verdict, name) for name in COUNTS}:
            raise FtsearchError(f"{record.stem} is not what its run says. {verdict}")
        name = "referee" if by_referee else "fault injection"
        key = hashlib.sha256(f"{name};{problem.key};{counts};{record.circuit}".encode()).hexdigest()
        if key not in self._verdicts():
            print(f"Checking {record.stem} by {name}.", file=sys.stderr, flush=True)
            found = self._referee(record, counts) if by_referee else _inject(record)
            write_atomically(self.cache, json.dumps(self._verdicts() | {key: found}).encode())
        return f"ftsearch verify, {name}"

    def _verdicts(self) -> dict[str, object]:
        return json.loads(self.cache.read_text()) if self.cache.exists() else {}

    def _referee(self, record: Record, counts: dict[str, int]) -> object:
        found = refereed(record.circuit, record.problem, self.shared)
        if counts != found:
            raise FtsearchError(f"the referee counts {record.stem} otherwise: {found}")
        return found


def _inject(record: Record) -> object:
    problem, circuit = record.problem, stim.Circuit(record.circuit)
    found = check_by_injection.check(circuit, problem.code.name, problem.state, problem.t, problem.criterion)
    if not found["passed"]:
        raise FtsearchError(f"fault injection rejects {record.stem}: {found}")
    return found
