import csv
import io
import math
import re

import pytest

from ftsearch.circuits.calibrating import stored_device
from ftsearch.circuits.device_sources import load_device
from ftsearch.errors import InputError
from ftsearch.reading import AssumptionWarning

FILE = """\
qubits = 4
couplings = [[2, 3], [1, 0], [1, 2], [0, 3]]

[calibration]
cnot = [0.002, 0.03, 0.001, 0.004]
reset = 0.001
measure = [0.01, 0.02, 0.01, 0.2]
idle_x = 0.00001
idle_z = 0.0004
measure_layers = 8
"""

TABLE = """\
"Qubit","T1 (us)","T2 (us)","Readout assignment error","Readout length (ns)","√x (sx) error","CZ error","Gate length (ns)","Operational"
"0","200","100","0.01","1600","0.0002","1:0.004;3:0.008","1:80;3:80","Yes"
"1","150.5","60","0.02","1600","0.0002","0:0.004;2:0.002","0:80;2:80","Yes"
"2","210","110","0.005","1600","0.0002","1:0.002;3:1","1:80;3:80","Yes"
"3","220","120","0.03","1600","0.0002","0:0.008;2:1;4:0.003","0:80;2:80;4:80","Yes"
"4","","","","","","3:0.003","3:80","No"
"""  # noqa: E501


@pytest.fixture
def load(tmp_path):
    def of_text(text, encoding="utf-8"):
        (tmp_path / "chip").write_bytes(text.encode(encoding, errors="replace"))
        device = load_device(tmp_path / "chip")
        assert stored_device(device.to_json()) == device
        return device

    return of_text


def test_rates_follow_the_files_order_of_couplings(load):
    rates = load(FILE).calibration
    assert [rates.pair(*it) for it in ((3, 2), (0, 1), (1, 2), (3, 0))] == [0.002, 0.03, 0.001, 0.004]
    assert rates.site(3)[:6] == (0.001, 0.2, 0.00001, 0.0004, 8, 0)


def test_a_part_with_an_error_of_1_is_dead(load):
    assert load(FILE.replace("0.03,", "1,")).couplings == ((0, 3), (1, 2), (2, 3))
    device = load(FILE.replace("0.2]", "1]"))
    assert device.couplings == ((0, 1), (1, 2)) and "dead" in device.misfit([3], [])


def test_rates_need_no_couplings(load):
    text = re.sub("couplings.*", "", FILE).replace("0.2]", "1]")
    ions = load(re.sub("cnot.*", "cnot = 0.002", text))
    assert (ions.couplings, ions.room, ions.calibration.pair(0, 2)) == (None, 3, 0.002)
    assert "dead" in ions.misfit([3], []) and not ions.misfit([0, 2], [(0, 2)])
    by_pair = load(re.sub("cnot.*", "cnot = [0.001, 0.002, 1, 0.004, 1, 1]", text))
    assert (by_pair.couplings, by_pair.calibration.pair(2, 1)) == (None, 0.004)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("reset = 0.001\n", "", "line 4: .* lacks reset"),
        (", 0.2]", "]", "line 7: measure lists 3 values, and needs 4"),
        (", 0.004]", "]", "line 5: cnot lists 3 values, and needs 4"),
        ("0.02,", "2,", r"line 7: measure\[1\] cannot be '2'"),
        ("0.02,", '"",', r"line 7: measure\[1\] cannot be ''"),
        ("0.0004", "nan", "line 9: idle_z cannot be 'nan'"),
        ("0.0004", "true", "line 9: idle_z cannot be"),
        ("= 8", "= -1", "line 10: measure_layers cannot be '-1'"),
        ("idle_x", "idle_y", "line 8: .*did you mean idle_"),
        ("reset = 0.001", "reset = 0.999", "not fidelities"),
        ("[calibration]", "[noise]\nidle = 1\n[calibration]", "give one of them"),
    ],
)
def test_a_bad_calibration_is_refused_with_its_line(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(FILE.replace(old, new))


def test_ibms_figures_become_probabilities(load):
    device = load(TABLE)
    assert (device.qubits, device.couplings) == (5, ((0, 1), (0, 3), (1, 2)))
    assert device.calibration.pair(0, 1) == 0.005
    flips = [(1 - math.exp(-0.08 / time)) / 2 for time in (150.5, 60)]
    assert device.calibration.site(1)[:6] == pytest.approx((0.02, 0.02, *flips, 20, 20), rel=1e-5)


def saved(change=lambda cell: cell, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(map(change, row) for row in csv.reader(io.StringIO(TABLE)))
    return out.getvalue()


def with_both_ends():
    """As for ECR gates: a pair stands on one line only."""
    lines = TABLE.replace(' error"', ' error "').replace("CZ", "ECR").replace("Gate length", "Gate time")
    head, *rows = lines.replace("Yes", "true").replace("No", "false").splitlines()
    for site, row in enumerate(rows):
        row = re.sub(r'(?<=[";])([0-9]):', rf"{site}_\1:", row)
        rows[site] = re.sub(rf'{site}_[0-{site}]:[^;"]*;?', "", row)
    return "\n".join([head, *rows])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (saved(), "utf-8-sig"),
        (saved(), "cp1252"),
        (saved(delimiter="\t"), "utf-16"),
        (
            "sep=;\r\nMy chip;;\r\n" + saved(lambda it: it.replace(".", ","), delimiter=";") + ";;;\r\n",
            "cp1252",
        ),
        (TABLE.replace('"0.01"', '"1.00%"').replace('"0.02"', "2.00E-02").replace("(us)", "(µs)"), "utf-8"),
        ("\n".join([TABLE.splitlines()[0], *reversed(TABLE.splitlines()[1:])]), "utf-8"),
        (re.sub('(?m)^"([0-9])"', r'"Q\1"', TABLE).replace(";", "; "), "utf-8"),
        (with_both_ends(), "utf-8"),
    ],
    ids=range(8),
)
def test_the_table_is_read_as_users_save_it(load, text, encoding):
    assert load(text, encoding) == load(TABLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"150.5"', '""', "line 3: 'T1 .us.' is empty"),
        ('"150.5"', '"0"', "line 3: 'T1 .us.' cannot hold '0'"),
        ('"0.02"', '"2"', "line 3: 'Readout assignment error' cannot hold '2'"),
        ('"0.02"', "#N/A", "line 3: 'Readout assignment error' cannot hold '#N/A'"),
        ("2:0.002", "2:", "line 3: 'CZ error' is empty"),
        ('"3:80"', "0.180555556", "line 6: .* a spreadsheet must keep as text"),
        ('"0.01","1600"', '"0.01","1,600"', "line 2: .*no comma between thousands"),
        ('"3:0.003","3:80","No"', '"3:0.0', "line 6: .*whole"),
        ('"4","","","","","","3:0.003","3:80","No"', "", "line 5: .*qubit 4, which has no line"),
        ('"2","210"', '"1","210"', "line 4: .*each qubit one line"),
        ("T2 (us)", "T3 (us)", "line 1: .*no column like 'T2"),
        ("T2 (us)", "T2", "line 1: .*no unit"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(TABLE.replace(old, new))


def test_the_decimal_mark_of_the_errors_is_that_of_the_times(load):
    table = saved(lambda it: it if ":" in it else it.replace(".", ","), delimiter=";")
    assert load(table.replace("150,5", "150,500")) == load(TABLE)
    with pytest.raises(InputError, match=r"line 2: .*'1\.600'.*no point between thousands"):
        load(table.replace("1600", "1.600"))


@pytest.fixture
def backend():
    backends = pytest.importorskip("qiskit.providers.fake_provider")
    return backends.GenericBackendV2(4, coupling_map=[[0, 1], [1, 2], [3, 2]], seed=1)


def test_a_backend_gives_its_errors_durations_and_coherence(backend):
    target, device = backend.target, load_device(backend)
    assert device == load_device(target) and device.name == backend.name
    layer, site = sorted(it.duration for it in target["cx"].values())[1], device.calibration.site(2)
    assert device.calibration.pair(2, 3) == pytest.approx(1.25 * target["cx"][3, 2].error, rel=1e-5)
    measure, qubit = target["measure"][2,], target.qubit_properties[2]
    assert (site.measure, site.measure_layers, site.idle_x, site.idle_z) == pytest.approx(
        (measure.error, measure.duration / layer, layer / qubit.t1 / 2, layer / qubit.t2 / 2), rel=0.01
    )


def test_a_gap_in_a_target_is_named_and_never_taken_for_zero(backend):
    target = backend.target
    target["cx"][0, 1].error = 1
    assert load_device(target).couplings == ((1, 2), (2, 3))
    target["measure"][3,].error = None
    with pytest.warns(AssumptionWarning, match="read-out error of qubit 3"):
        assert load_device(target).couplings == ((1, 2),)
    target.qubit_properties = None
    with pytest.warns(AssumptionWarning, match="T1 and T2 of qubit 0.*only the couplings"):
        assert load_device(target).calibration is None
    target["cx"][1, 2].error = 1.5
    with pytest.raises(InputError, match=r"error of cx on \(1, 2\) cannot be 1.5"):
        load_device(target)
