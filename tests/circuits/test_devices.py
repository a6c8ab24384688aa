import networkx as nx
import pytest

from ftsearch.circuits.device_sources import load_device
from ftsearch.errors import InputError


@pytest.mark.parametrize("distance", [3, 5, 7])
def test_the_families_are_numbered_as_qiskit_numbers_them(distance):
    maps = pytest.importorskip("qiskit.transpiler").CouplingMap
    assert load_device(f"heavy-hex-{distance}") == load_device(maps.from_heavy_hex(distance))
    assert load_device(f"grid-2x{distance}") == load_device(maps.from_grid(2, distance))
    assert load_device(f"LINE-{distance}") == load_device(maps.from_line(distance))


def test_every_form_gives_the_same_device(tmp_path):
    backends = pytest.importorskip("qiskit.providers.fake_provider")
    (tmp_path / "a.toml").write_text("qubits = 4\ncouplings = [[1, 0], [0, 2], [3, 1], [2, 3], [0, 1]]")
    (tmp_path / "a.txt").write_text("# pairs\r\n0 1\r\n0,2\n(1, 3)\n\n3-2")
    pairs = [[0, 1], [0, 2], [1, 3], [2, 3]]
    target = backends.GenericBackendV2(4, coupling_map=pairs).target
    forms = [
        tmp_path / "a.toml",
        str(tmp_path / "a.txt"),
        pairs,
        nx.Graph(pairs),
        nx.grid_2d_graph(2, 2),
        target,
    ]
    assert [load_device(form) for form in forms] == [load_device("grid-2x2")] * 6


def test_dead_sites_and_small_islands_are_left_out():
    device = load_device([(0, 1), (3, 4), (4, 6), (6, 7), (7, 9)])
    assert (device.qubits, device.largest_part[0], sorted(device.largest_part)) == (10, 6, [3, 4, 6, 7, 9])
    assert "dead" in device.misfit([5], []) and "not couple" in device.misfit([3, 6], [(3, 6)])
    assert not device.misfit([4, 6], [(6, 4)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("qubits = 3\ncouplings = [[0, 3]]", "names site 3"),
        ("qubits = 3\ncouplings = [[1, 1]]", "two different sites"),
        ("qubits = 3\ncouplings = [[0, 1, 2]]", "two different sites"),
        ("qubits = 3\ncouplings = [[0, 1.5]]", "two different sites"),
        ("qubits = 3\ncouplings = []", "no couplings"),
        ("qubits = 3\ncouplings = 5", "list of pairs"),
        ("qubits = 3\ncoupling = []", "did you mean couplings"),
        ("qubits = true", "cannot have"),
        ("couplings = [[0, 1]]", "qubits = N"),
        ("qubits = ", "not valid TOML"),
        ("0 1\n1 x", "line 2"),
        ("-1 2", "counted from 0"),
        ("", "no couplings"),
    ],
)
def test_a_malformed_file_is_refused(tmp_path, text, message):
    (tmp_path / "device").write_text(text)
    with pytest.raises(InputError, match=message):
        load_device(tmp_path / "device")


@pytest.mark.parametrize("name", ["heavy-hex-4", "grid-0x3", "line-1", "grid-9999x9999", "ring-5", 5])
def test_an_unknown_device_is_refused(name):
    with pytest.raises(InputError, match="give"):
        load_device(name)


@pytest.mark.parametrize(
    ("rates", "advice"),
    [
        ("cnot = 0.004\nmeasure = 0.01\nidle = 2e-4", "--p 0.004, give cnot = 1, measure = 2.5, idle = 0.05"),
        ("cnot = 0.01\nmeasure = 0.2", "--p 0.01, give cnot = 1, measure = 20"),
        ("measure = 0.02", "--p 0.001, give measure = 20"),
        ("idle = 1e-5", "--p 0.001, give idle = 0.01"),
    ],
)
def test_probabilities_under_noise_are_refused_with_their_multiples(tmp_path, rates, advice):
    (tmp_path / "a.toml").write_text(f"qubits = 9\n[noise]\n{rates}")
    with pytest.raises(InputError, match=rf"\[noise\] takes multiples of p.*{advice}\."):
        load_device(tmp_path / "a.toml")


@pytest.mark.parametrize("rates", [{"idle": 0.002}, {"cnot": 1, "reset": 0.01}, {"cnot": 0}, {"reset": 0.1}])
def test_small_multiples_are_read(tmp_path, rates):
    lines = "".join(f"{name} = {rate}\n" for name, rate in rates.items())
    (tmp_path / "a.toml").write_text(f"qubits = 9\n[noise]\n{lines}")
    assert load_device(tmp_path / "a.toml").noise == rates
