"""The page, the picture and the index that set our records beside the published counts."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import Template

from ftsearch.atomic import write_atomically
from ftsearch.codes.catalogue import CATALOGUE
from ftsearch.codes.problem import Criterion, Problem, answers
from ftsearch.store.published import PAPER, SOURCES, Published, published_counts
from ftsearch.store.ranking import rank
from ftsearch.store.records import FIGURES, Record, read_records

TEMPLATE = Path(__file__).with_name("records_page.md")
INDEX = "index.csv"
INK, OURS, PUBLIC, PAPERS = "#24292f", "#0b5cad", "#8c959f", "#d0d7de"


@dataclass(frozen=True)
class Contest:
    """One problem: our circuits and the public ones, each with the fewest ops first."""

    problem: Problem
    ours: list[Record]
    public: list[Published]

    @property
    def paper(self) -> int | None:
        return next((count.ops for count in self.public if count.source == PAPER), None)


def contests(records: Sequence[Record]) -> list[Contest]:
    found = []
    for problem in {it.problem.key: it.problem for it in sorted(records, key=_place)}.values():
        ours = sorted((it for it in records if answers(it.problem, problem)), key=rank)
        found.append(Contest(problem, ours, published_counts(problem)))
    return found


def page_text(records: Sequence[Record], picture: str = "records.svg") -> str:
    contested = [it for it in contests(records) if it.public]
    states = [it for it in contested if it.problem.code.k and not it.problem.has_inputs]
    rounds = [it for it in contested if it.problem.has_inputs]
    savings = [1 - it.ours[0].ops / it.public[0].ops for it in contested if not it.problem.code.k] or [0]
    counts = "Our ops | Depth | Best public | Its depth | By"
    return Template(TEMPLATE.read_text(encoding="utf-8")).substitute(
        picture=picture,
        states=_table(
            f"Code | State | t | Criterion | {counts} | Paper",
            ([*_heading(it.problem), *_counts(it), it.paper] for it in states),
        ),
        cats=f"{min(savings):.0%} to {max(savings):.0%}",
        rounds=_table(
            f"Code | Distance | {counts}",
            ([it.problem.code.name, it.problem.distance, *_counts(it)] for it in rounds),
        ),
        sources=_table("Label | Source", SOURCES.values()),
    )


def index_text(records: Sequence[Record]) -> str:
    """A line for each record, as CSV."""
    rows = [_index_row(it) for it in sorted(records, key=_place)]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]) if rows else [], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def picture(records: Sequence[Record]) -> bytes:
    """Bars for each code's zero state, scaled to its best public count, so that small codes show too."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    # The last for a code is at its highest t, and strict if there is a choice.
    known = [it for it in contests(records) if it.public and it.problem.state == "zero" and it.problem.code.k]
    rows = list({it.problem.code.name: it for it in known}.values())
    with rc_context({"svg.hashsalt": "records", "font.size": 9, "text.color": INK}):
        figure = Figure(figsize=(8, 0.9 + 0.46 * len(rows)), layout="constrained")
        ax = figure.add_subplot()
        for place, row in enumerate(rows):
            bars = [(row.paper, PAPERS), (row.public[0].ops, PUBLIC), (row.ours[0].ops, OURS)]
            for offset, (ops, color) in enumerate(bars, -1):
                if ops:
                    bar = ax.barh(place + 0.27 * offset, 100 * ops / row.public[0].ops, 0.25, color=color)
                    style = {"color": OURS, "weight": "bold"} if color == OURS else {"color": INK}
                    ax.bar_label(bar, [f"{ops:,}"], padding=3, fontsize=7.5, **style)
        labels = [f"{it.problem.code.name}, t = {it.problem.t}" for it in rows]
        ax.set_yticks(range(len(rows)), labels)
        ax.set(
            ylim=(max(len(rows), 1) - 0.45, -0.55),
            xlabel="CNOTs + measurements, against the best public circuit",
        )
        ax.xaxis.set_major_formatter("{x:.0f}%")
        ax.margins(x=0.07)
        ax.tick_params(axis="y", length=0)
        ax.spines[["top", "right", "left"]].set_visible(False)
        keys = {f"{PAPER} (the paper)": PAPERS, "best public": PUBLIC, "ftsearch": OURS}
        handles = [Patch(color=color, label=label) for label, color in keys.items()]
        figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False)
        image = io.BytesIO()
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return image.getvalue()


def write_page(folder: Path, page: Path) -> None:
    """The picture goes beside the page, and the index beside the records in `folder`."""
    records, image = read_records(folder), page.with_suffix(".svg")
    write_atomically(folder / INDEX, index_text(records).encode())
    write_atomically(image, picture(records))
    write_atomically(page, page_text(records, image.name).encode())


def _place(record: Record) -> tuple[object, ...]:
    problem = record.problem
    strict = problem.criterion is Criterion.STRICT
    code = [*CATALOGUE, problem.code.name].index(problem.code.name), problem.code.n
    return *code, problem.has_inputs, problem.state != "zero", problem.t, strict, rank(record)


def _index_row(record: Record) -> dict[str, object]:
    public = published_counts(record.problem)
    columns = ("ops", "depth", "qubits", *FIGURES, "failure_rate", "seconds", "checked")
    rivals = {
        "public": public,
        "shallow_public": [it for it in public if it.depth and it.depth <= record.depth],
    }
    return {
        "file": record.path.name,
        "code": record.problem.code.name,
        **record.problem.columns,
        **{name: getattr(record, name) for name in columns},
        "role": ", ".join(record.roles),
        **{
            f"{kind}_{name}": getattr(counts[0], name) if counts else None
            for kind, counts in rivals.items()
            for name in ("ops", "depth", "source")
        },
    }


def _heading(problem: Problem) -> list[object]:
    return [problem.code.name, problem.state, problem.t, problem.criterion]


def _counts(contest: Contest) -> list[object]:
    ours, theirs = contest.ours[0], contest.public[0]
    return [f"**{ours.ops}**", ours.depth, theirs.ops, theirs.depth, theirs.source]


def _table(header: str, rows: Iterable[Sequence[object]]) -> str:
    lines = [" | ".join("-" if cell is None else str(cell) for cell in row) for row in rows]
    rule = "|---" * len(header.split("|")) + "|"
    return "\n".join([f"| {header} |", rule, *(f"| {line} |" for line in lines)])
