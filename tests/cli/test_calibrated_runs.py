"""A calibration through the commands: searching, storing, placing again and reporting."""

import json
import re

import numpy as np
import pytest

import ftsearch
from ftsearch.circuits.device_sources import load_device
from ftsearch.cli import main

QUICK = {"axes": {"refine_effort": 4.0, "first_misfit_cost": 0.0, "start": "constructed"}}


def chip(path, seed, side=6, dead=()):
    rng, couplings = np.random.default_rng(seed), load_device(f"grid-{side}x{side}").couplings
    table = {name: (0.002 * rng.lognormal(0, 1, side**2)).round(6).tolist() for name in ("reset", "measure")}
    table["cnot"] = (0.002 * rng.lognormal(0, 1, len(couplings))).round(6).tolist()
    table |= {"idle_x": 2e-5, "idle_z": 2e-4, "measure_layers": 5}
    for site in dead:
        table["measure"][site] = 1
    lines = [f"qubits = {side**2}", f"couplings = {list(map(list, couplings))}", "[calibration]"]
    path.write_text("\n".join(lines + [f"{key} = {value}" for key, value in table.items()]))
    return path


@pytest.fixture(scope="module", params=["preparation", "round"])
def run(request, tmp_path_factory):
    """Its device's file is gone."""
    home = tmp_path_factory.mktemp("calibrated")
    options = {"task": request.param, "objective": "error", "strategy": QUICK, "workers": 1, "trials": 1}
    ftsearch.search("steane", device=chip(home / "monday.toml", 0, 7), run=home / "run", **options)
    (home / "monday.toml").unlink()
    return home / "run"


def printed(capsys, *words):
    assert main(list(map(str, words))) == 0
    return capsys.readouterr().out


def test_a_run_gives_numbers_at_its_own_rates_which_sampling_confirms(run, capsys):
    best = ftsearch.best(run)
    assert (best.p, best.noise, best.noisy_order) == (None, {}, 0) and ftsearch.verify(best)
    [sample] = ftsearch.simulate(run / "best" / next((run / "best").iterdir()).name, errors=200).to_dict(
        "records"
    )
    low, high = best.failure_interval
    assert low < best.failure_rate < high
    assert best.failure_rate == pytest.approx(sample.get("failure") or sample["error_per_round"], rel=0.4)
    table = printed(capsys, "best", run)
    assert f"{best.failure_rate:.2e}" in table and "calibrated" in table and "p^" not in table
    assert main(["best", str(run), "--p", "0.002"]) == 2


def test_the_report_draws_the_chip_and_names_the_causes(run):
    page = ftsearch.write_report(run).read_text()
    assert "The qubits on monday" in page and "the calibration of monday" in page
    shares = re.findall(r"<b>([0-9]+)%</b>", page.partition("caused by")[2].partition("</p>")[0])
    assert sum(map(int, shares)) == pytest.approx(100, abs=3)
    assert "<i>p</i>" not in page


def test_circuits_are_placed_again_and_a_search_goes_on_from_there(run, tmp_path, capsys):
    old, out = ftsearch.best(run), tmp_path / "placed.stim"
    tuesday = chip(tmp_path / "tuesday.toml", 1, 12, dead=old.placement[:1])
    assert ftsearch.verify(old, device=tuesday).status == "off-device"
    [new] = json.loads(
        printed(capsys, "best", run, "--device", tuesday, "--by", "error", "--json", "--out", out)
    )
    assert ftsearch.verify(out) and ftsearch.verify(out, device=tuesday) and new["ops"] == old.ops
    [terms] = ftsearch.simulate(out, shots=1).to_dict("records")
    assert (terms["error_coefficient"], terms["noise"]) == (
        pytest.approx(new["noisy_coefficient"]),
        "the calibration of tuesday",
    )

    options = {"objective": "error", "workers": 1, "trials": 1, "strategy": {"axes": {"refine_effort": 0}}}
    ftsearch.search("steane", start=run, device=tuesday, run=tmp_path / "next", **options)
    assert ftsearch.best(tmp_path / "next").noisy_coefficient <= new["noisy_coefficient"] * 1.001


def test_a_circuit_that_has_no_place_is_a_negative_answer(run, tmp_path, capsys):
    assert main(["best", str(run), "--device", str(chip(tmp_path / "small.toml", 0, 2))]) == 1
    assert "has a place" in capsys.readouterr().err


def test_a_search_for_ops_with_reuse_ends_on_the_good_sites_of_a_machine_with_no_couplings(tmp_path):
    measure = [0.1 if site % 3 == 0 else 0.001 for site in range(14)]
    rates = f"cnot = 0.001\nreset = 0.001\nmeasure = {measure}\nidle_x = 0\nidle_z = 1e-4"
    (ions := tmp_path / "ions.toml").write_text(f"qubits = 14\n[calibration]\n{rates}")
    ftsearch.search("steane", device=ions, max_qubits=8, run=tmp_path / "run", workers=1, trials=1)
    for result in (ftsearch.best(tmp_path / "run"), ftsearch.best("steane", device=ions)):
        assert all(site % 3 for site in result.placement) and ftsearch.verify(result)


def test_even_noise_gives_numbers_at_a_stated_p():
    usual, stated = ftsearch.best("steane"), ftsearch.best("steane", p=0.02)
    assert (usual.p, usual.failure_rate) == (0.001, pytest.approx(usual.noisy_coefficient * 1e-6))
    [sample] = ftsearch.simulate(usual, p=0.02, errors=5000, seed=1).itertuples()
    assert (stated.failure_rate, stated.acceptance) == pytest.approx(
        (sample.failure, sample.acceptance), rel=0.1
    )
    assert usual.failure_interval is None and stated.failure_interval


@pytest.mark.parametrize("p", [0, 0.001])
def test_a_calibration_gives_no_numbers_at_a_p(tmp_path, p):
    rates = "cnot = 0.01\nreset = 0.01\nmeasure = 0.01\nidle_x = 0\nidle_z = 0"
    (ions := tmp_path / "ions.toml").write_text(f"qubits = 14\n[calibration]\n{rates}")
    with pytest.raises(ftsearch.InputError, match="leave out p"):
        ftsearch.best("steane", device=ions, p=p)


@pytest.mark.filterwarnings("ignore::ftsearch.AssumptionWarning")
def test_qiskits_transpiler_adds_no_swap_on_the_backend_that_was_searched(tmp_path):
    qiskit = pytest.importorskip("qiskit")
    from qiskit.providers.fake_provider import GenericBackendV2

    one_way = [list(pair) for pair in load_device("heavy-hex-5").couplings]
    backend = GenericBackendV2(57, ["ecr", "rz", "sx", "x", "id"], coupling_map=one_way, seed=0)
    ftsearch.search("steane", device=backend, strategy=QUICK, run=tmp_path, workers=1, trials=1)
    best = ftsearch.best(tmp_path)
    compiled = qiskit.transpile(
        best.to_qiskit(), backend, initial_layout=best.placement, optimization_level=0
    )
    assert compiled.count_ops()["ecr"] == best.cnots and ftsearch.verify(compiled, device=backend)
    rates = [ftsearch.simulate(it, device=backend, shots=1).error_coefficient[0] for it in (best, compiled)]
    assert rates[0] == pytest.approx(rates[1])
