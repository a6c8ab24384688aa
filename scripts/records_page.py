"""The page and the picture that set our records beside the published counts."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import Template

from ftsearch.atomic import write_atomically
from ftsearch.codes.catalogue import CATALOGUE
from ftsearch.codes.problem import Criterion, Problem, answers
from ftsearch.noise.model import DEFAULT_NOISE
from ftsearch.store.published import PAPER, SOURCES, Published, published_counts
from ftsearch.store.ranking import rank
from ftsearch.store.records import Record
from ftsearch.store.wording import term
from ftsearch.terminal import clock

TEMPLATE = Path(__file__).with_name("records_page.md")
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
    rounds = [it for it in records if it.problem.has_inputs]
    records = [it for it in records if not it.problem.has_inputs]
    smallest, capped = [], []
    for contest in contests(records):
        best, rival = contest.ours[0], contest.public[0] if contest.public else None
        public = [rival.ops, rival.depth, rival.source, _saving(best, rival)] if rival else [None] * 4
        smallest.append([*_heading(contest.problem), *_counts(best), contest.paper, *public])
        for count in sorted((it for it in contest.public if it.depth), key=lambda it: it.depth):
            ours = next((it for it in contest.ours if it.depth <= count.depth), None)
            cells = [*_counts(ours), _saving(ours, count)] if ours else [None] * 5
            capped.append([*_heading(contest.problem), count.depth, count.ops, count.source, *cells])
    every = [
        [
            _link(it),
            it.problem.t,
            it.problem.criterion,
            it.qubits,
            term(vars(it), "noisy"),
            term(vars(it), "heralded"),
            clock(it.seconds),
            ", ".join(it.roles),
            it.checked.removeprefix("ftsearch verify, "),
        ]
        for it in sorted(records, key=_place)
    ]
    problem, counts = "Code | State | t | Criterion", "Our ops | Depth | Qubits | Time"
    return Template(TEMPLATE.read_text(encoding="utf-8")).substitute(
        picture=picture,
        noise=DEFAULT_NOISE,
        smallest=_table(f"{problem} | {counts} | Paper | Best public | Its depth | By | Saved", smallest),
        capped=_table(f"{problem} | Depth cap | Public ops | By | {counts} | Saved", capped),
        every=_table(
            "File | t | Criterion | Qubits | Error rate | Given up | Time | Role | Second check", every
        ),
        rounds=_table(
            "File | Distance | Qubits | Failures a round | Time | Role | Best public | Its depth | By",
            map(_round_line, sorted(rounds, key=_place)),
        ),
        sources=_table("Label | Source", SOURCES.values()),
    )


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


def write_page(records: Sequence[Record], page: Path) -> None:
    """The picture goes beside the page."""
    image = page.with_suffix(".svg")
    write_atomically(image, picture(records))
    write_atomically(page, page_text(records, image.name).encode())


def _place(record: Record) -> tuple[object, ...]:
    problem = record.problem
    strict = problem.criterion is Criterion.STRICT
    code = [*CATALOGUE, problem.code.name].index(problem.code.name), problem.code.n
    return *code, problem.state != "zero", problem.t, strict, rank(record)


def _link(record: Record) -> str:
    return f"[{record.path.name}](../runs/records/{record.path.name})"


def _round_line(record: Record) -> list[object]:
    rival = next(iter(published_counts(record.problem)), None)
    return [
        *(_link(record), record.problem.distance, record.qubits, term(vars(record), "noisy")),
        *(clock(record.seconds), ", ".join(record.roles)),
        *([rival.ops, rival.depth, rival.source] if rival else [None] * 3),
    ]


def _heading(problem: Problem) -> list[object]:
    return [problem.code.name, problem.state, problem.t, problem.criterion]


def _counts(record: Record) -> list[object]:
    return [f"**{record.ops}**", record.depth, record.qubits, clock(record.seconds)]


def _saving(ours: Record, theirs: Published) -> str:
    return f"{1 - ours.ops / theirs.ops:.0%}"


def _table(header: str, rows: Iterable[Sequence[object]]) -> str:
    lines = [" | ".join("-" if cell is None else str(cell) for cell in row) for row in rows]
    rule = "|---" * len(header.split("|")) + "|"
    return "\n".join([f"| {header} |", rule, *(f"| {line} |" for line in lines)])
