import random

import pytest
import stim
from code_text import read_code
from hypothesis import given, settings
from hypothesis import strategies as st

from ftsearch.codes.load import load_code
from ftsearch.codes.pauli_strings import read_pauli_strings, write_pauli_strings
from ftsearch.errors import InputError
from ftsearch.reading import decode

seeded = settings(derandomize=True, deadline=None, max_examples=100)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_file_as_people_save_it(tmp_path, encoding):
    path = tmp_path / "mine.txt"
    path.write_bytes("# [[9,9,9]] café\r\n\r\n+xx xx\r\nZZ__  # one\r\n..ZZ\rIIII\n".encode(encoding))
    code = load_code(str(path))
    assert (code.name, code.label, code.x_checks, code.z_checks) == ("mine", "[[4,1,2]]", (15,), (3, 12))


@pytest.mark.parametrize("text", ["1\xa01\xa00\n", "“XX” – Größe\n", "[1 1]\n# µs é", "é\nXX", "{}", ""])  # noqa: RUF001
def test_short_texts_of_symbols_are_decoded_whoever_saved_them(text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"):
        assert decode(text.encode(encoding)) == text.replace("\xa0", " ")


def test_redundant_checks_stay_in_order():
    rows = ["ZZI", "IZZ", "ZIZ"]
    code = read_pauli_strings("\n".join(rows))
    assert (write_pauli_strings(code), code.k) == (rows, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing", "no checks"),
        ("XXXX\n\nZZZ", "line 3 has 3 qubits but line 1 has 4"),
        ("# title\nXXXX\nZZII\nZIII", "line 2 and line 4 anticommute"),
        ("XZZXI\nIXZZX\nXIXZZ\nZXIXZ", "line 1 mixes X and Z.*not CSS"),
        ("XXXX\n-ZZZZ", r"line 2 has a sign.*the sign \+"),
        ("XXXX\n\N{MINUS SIGN}ZZZZ", "line 2 has a sign"),
        ("XX\nYY", "line 2 has a sign.*the sign -"),
        ("XX\n-II", "line 2 has a sign"),
        ("+iXXX", "line 1 has the phase i"),
        ("XX\n+", "line 2 is a sign alone"),
        ("XXXX\nZ2ZZ", "line 2 holds '2'"),
        ("\0\1", "not a text file"),
        ("XXXX\n\0\0\0\0\0ZZZZ", "not a text file"),
    ],
)
def test_errors_name_the_file_and_line(tmp_path, text, message):
    path = tmp_path / "bad.txt"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"bad.txt: .*{message}"):
        load_code(path)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        load_code(tmp_path)


def test_a_built_in_name_wins_over_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "steane").write_text("ZZ")
    assert (load_code("steane").n, load_code("./steane").n) == (7, 2)


@seeded
@given(st.sampled_from(["steane", "carbon", "surface-3"]), st.integers(0, 2**32))
def test_products_signed_by_stim_give_the_same_code_and_a_flipped_sign_is_refused(name, seed):
    rng = random.Random(seed)
    code = load_code(name)
    rows = [stim.PauliString(row) for row in write_pauli_strings(code)]
    for _ in range(20):
        first, second = rng.sample(range(len(rows)), 2)
        rows[first] *= rows[second]
    assert read_pauli_strings("\n".join(map(str, rows))).content_hash == code.content_hash
    flipped = rng.randrange(len(rows))
    rows[flipped] *= -1
    with pytest.raises(InputError, match=f"line {flipped + 1} has a sign"):
        read_pauli_strings("\n".join(map(str, rows)))


@seeded
@given(st.binary(max_size=20) | st.text("IXYZi+-# \n", max_size=20).map(str.encode))
def test_any_bytes_give_a_code_or_an_input_error(content):
    try:
        code = read_code(content, "fuzz", note=print)
    except InputError as error:
        assert ":" in str(error)
    else:
        assert 0 <= code.k <= code.n
