import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

CHECKOUT = Path(__file__).resolve().parents[2]


def test_the_wheel_holds_its_data_and_finds_it(tmp_path):
    [wheel] = WheelBuilder(str(CHECKOUT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
        held = set(archive.namelist())
    expected = {f"ftsearch/strategies/{path.name}" for path in CHECKOUT.glob("strategies/*.toml")}
    expected |= {f"ftsearch/store/circuits/{path.name}" for path in CHECKOUT.glob("runs/records/*.stim")}
    expected |= {str(path.relative_to(CHECKOUT)) for path in CHECKOUT.glob("ftsearch/report/templates/*")}
    expected.add("ftsearch/synthesis/starts/construction/graphs.txt")
    assert expected | {"ftsearch/py.typed", "ftsearch/store/published.csv"} <= held

    script = """
from ftsearch.store.records import read_records
from ftsearch.steering.strategy import built_in_strategies
print(read_records()[0].path, built_in_strategies()["default"], sep="\\n")
"""
    found = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert [Path(line).is_relative_to(tmp_path) for line in found.stdout.splitlines()] == [True, True]
