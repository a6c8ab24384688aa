from dataclasses import replace

import pytest

from ftsearch.circuits.network import Network
from ftsearch.circuits.stim_format import stim_text
from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Problem
from ftsearch.store.folder import write_manifest
from ftsearch.store.parts import TrialStore
from ftsearch.store.rows import Row

NETWORK = Network(7, (True, False) * 4 + (True,), ((0, 1), (2, 5), (0, 7), (1, 7), (8, 6)), (False, True))


@pytest.fixture(scope="session")
def steane():
    return Problem.create(load_code("steane"))


@pytest.fixture
def make_run(tmp_path, steane):
    """Writes a run with a row for each dict of fields. The first problem gets the rows that name none."""

    def make(*rows, problems=(steane,), objective="ops", strategy="s"):
        folder = tmp_path / "run"
        manifest = {"goal": {"objective": objective}, "strategy": {"name": strategy}, "budget": {}}
        write_manifest(folder, manifest | {"problems": [problem.to_json() for problem in problems]})
        blank = Row(0, problems[0].key, problems[0].code.name, "zero", 1, "strict", "ok", strategy=strategy)
        counts = {"ops": 12, "cnots": 5, "measurements": 2, "depth": 5, "qubits": 9}
        result = counts | {"circuit": stim_text(NETWORK)}
        store = TrialStore(folder, pytest.fail)
        for trial, fields in enumerate(rows):
            values = fields if "status" in fields else result | fields
            store.add(replace(blank, trial=trial, elapsed=trial + 1.0, **values))
        store.flush()
        return folder

    return make
