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
    target = backends.GenericBackendV2(4, coupling_map=pairs, noise_info=False).target
    forms = [
        tmp_path / "a.toml",
        str(tmp_path / "a.txt"),
        pairs,
        {0: [1, 2], 3: [1, 2]},
        nx.Graph(pairs),
        nx.parse_edgelist(["1 3", "0 1", "0 2", "2 3"]),
        nx.grid_2d_graph(2, 2),
        target,
    ]
    assert [load_device(form) for form in forms] == [load_device("grid-2x2")] * 8


SQUARES = [
    "[[0, 1], [1, 0], [0, 2], [1, 3], [2, 3]]",
    "[\n  [\n    0,\n    1\n  ],\n  [0, 2], [1, 3], [2, 3],\n]\n",
    "{(0, 1), (0, 2), (1, 3), (2, 3)}",
    "EdgeList[(0, 1), (0, 2), (1, 3), (2, 3)]",
    "[[0. 1.]\n [0. 2.]\n [1. 3.]\n [2. 3.]]",
    '[["0", "1"], ["0", "2"], ["1", "3"], ["2", "3"]]',
    "0.000000000000000000e+00 1.000000000000000000e+00\n0E+00 2E+00\n1 3\n2 3",
    '// saved today\n{"0": [1, 2], "3": [1, 2]}',
    "```csv\n0,1\n0,2\n1,3\n2,3\n```\n",
    "0-1, 0-2, 1_3, 2 -> 3",
    "0 1 {}\n0 2 {}\n1 3 {}\n2 3 {}",
    'sep=;\r\nChip 7;;\r\n;;\r\nqubit 1;qubit 2;\r\n"0";"1";\r\n0;2;\r\n;;\r\n1.0;3.0;\r\n2;3;\r\n',
    "a\tb\n0\t1\n0\t2\n1\t3\n2\t3",
    '{"0": ["1", "2"], "1": ["0", "3"], "2": ["3"], "3": []}',
    "{0: {1, 2}, 3: (1, 2)}",
    "0: 1 2\n1:\n3: 1, 2  # the far corner",
    "0:\n- 1\n- 2\n3:\n  - 1\n  - 2",
    '{"fullyConnected": false, "connectivityGraph": {"0": ["1", "2"], "3": ["1", "2"]}}',
    '{"qubits": 4, "couplings": [[0, 1], [0, 2], [1, 3], [2, 3]]}',
    'qubits = "4"\ncouplings = [["0", "1"], [0, 2], [1.0, 3], [2, 3]]\n[noise]\nidle = "0.2"',
    "qubits = 4\r\n[couplings]\r\n0 = [1, 2]\r\n3 = [1, 2]\r\n",
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", SQUARES)
def test_couplings_are_read_as_tools_and_spreadsheets_write_them(tmp_path, text, encoding):
    (tmp_path / "device").write_bytes(text.encode(encoding))
    device = load_device(tmp_path / "device")
    assert device == load_device("grid-2x2")
    assert device.noise == ({"idle": 0.2} if "noise" in text else {})


def test_distances_among_some_sites_are_those_of_the_whole_device():
    sites = [45, 3, 99, 46]
    expected = [[abs(a // 10 - b // 10) + abs(a % 10 - b % 10) for b in sites] for a in sites]
    assert load_device("grid-10x10").distances(sites) == expected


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
        ("0 1\n2 2", "line 2: .*two different sites"),
        ("0,1\n#REF!,2", "line 2"),
        ("0 1\n1 2.5e+00", "line 2"),
        ("0 1\n1 2 3", "line 2"),
        ("0,1,0.003", "line 1"),
        ("O 1\n1 2", "line 1"),
        ("dead: 2\n1 2", "line 1"),
        ("0 1\nnot these:\n1 2", "line 2"),
        ("0 1\n1 1.000", "line 2"),
        ("0 1\n1 100000", "line 2: .*0 to 99,999"),
        ("[[0, 1],\n [1, 2, 3]]", "line 2"),
        ("[[0 1]\n ...\n [8 9]]", "line 2"),
        ("[[0, 1], [1, 2],", "brackets do not match"),
        ("{0: [1, 2],\n 1: [-3]}", "line 2"),
        ("{0: {1: 0.01}}", "line 1"),
        ('{"fullyConnected": true, "connectivityGraph": {}}', "fully connected"),
        ('{"qubits": 3,\n "couplings": [[0, 1]}', "not valid JSON .*line 2"),
        ("qubits = 3\n[noise]\nidle = 0.2\ncouplings = [[0, 1]]", "`couplings` stands in the table"),
        ("qubits = 3\n[noise]\nmeasur = 2", "did you mean measure"),
        ("qubits = 3\n[noise]\nidle = '0,2'", "idle in .noise. cannot be '0,2'"),
        ("qubits = 3\n[noise]\ncnot = '0.002'", "looks like a probability"),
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
