import re
from pathlib import Path

from ftsearch.synthesis.settings import AXES

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_tables_give_every_axis_with_its_default():
    documented = {}
    for page in ("starts.md", "refinement.md"):
        table = (DOCS / page).read_text().partition("## Axes")[2]
        for names, defaults in re.findall(r"^\| (`.*?) \| (.*?) \|", table, re.MULTILINE):
            documented.update(
                zip(*(cell.replace("`", "").split(", ") for cell in (names, defaults)), strict=True)
            )
    assert documented == {name: str(axis.default).lower().removesuffix(".0") for name, axis in AXES.items()}
