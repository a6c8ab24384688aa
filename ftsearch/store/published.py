"""The sizes of other people's circuits, with credit."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ftsearch.codes.load import load_code
from ftsearch.codes.problem import Criterion, Problem, answers

PAPER = "Criger et al."

SOURCES = {
    "paper": (PAPER, "Criger, Hankin, Burau and Perry, arXiv:2607.22498, the table of gate counts"),
    "figure": ("Criger et al., figure", "the same paper's drawn circuits, as QECirc recovered them"),
    "front": ("MQT QECC", "the front search in munich-quantum-toolkit/qecc"),
    "sat": ("Peham et al.", "the SAT-based circuits in munich-quantum-toolkit/qecc"),
    "spider": ("SpiderCSS", "Poór et al., arXiv:2610.03714, the circuits and results in boldar99/spidercss"),
    "spider-flags": ("SpiderCSS, derived", "the same, with the CNOTs worked out from the circuit's flags"),
    "spidercat": ("SpiderCat", "Poór et al., arXiv:2603.05391, the circuits in boldar99/spidercat"),
    "blocks": (
        "Weilandt et al.",
        "Weilandt, Peham and Wille, the four-block circuits in munich-quantum-toolkit/qecc",
    ),
    "origin": ("Flag at Origin", "the construction of Forlivesi and Amaro, arXiv:2508.14200"),
    "reichardt": ("Reichardt", "the round of Reichardt, arXiv:1804.06995"),
    "liou": ("Liou and Lai", "the round of Liou and Lai, arXiv:2407.00607"),
    "bravyi": ("Bravyi et al.", "the round of Bravyi et al., arXiv:2308.07915"),
    "challenge": ("qldpc-challenge", "the rounds in unitaryfoundation/qldpc-challenge"),
    "challenge-bound": (
        "qldpc-challenge, unproved",
        "the same, with a distance that is only a search's bound",
    ),
    "surface": ("Standard schedule", "the surface code's usual round, as stim generates it"),
}
"""For each key in published.csv, a short label and the full credit."""


@dataclass(frozen=True)
class Published:
    """A public circuit's size. `source` is a short label, which is `PAPER` for the paper's table."""

    ops: int
    depth: int | None
    criterion: Criterion | None
    """None for a round."""
    source: str
    coefficients: tuple[tuple[float, float], ...] = ()
    """For some rates of idling, in units of p: the leading coefficient of the logical error rate."""
    error_order: int | None = None


def published_counts(problem: Problem) -> list[Published]:
    """The public circuits that answer `problem`, fewest ops first. The code's name plays no part.

    >>> [count.ops for count in published_counts(Problem.create(load_code("golay")))][:3]
    [203, 205, 207]
    """
    # Exchanging X and Z turns a circuit for the dual problem into one of the same size for this one.
    asked = (problem, problem.dual())
    found = [count for solved, count in all_published() if any(answers(solved, it) for it in asked)]
    return sorted(found, key=lambda count: count.ops)


@cache
def all_published() -> tuple[tuple[Problem, Published], ...]:
    """Every count that we know, with the problem that it is for."""
    rows = list(csv.DictReader(Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()))
    codes = {name: load_code(name) for name in {row["code"] for row in rows}}
    counts = []
    for row in rows:
        if row["state"] == "round":
            problem, criterion = Problem.round(codes[row["code"]]), None
        else:
            criterion = Criterion(row["criterion"])
            problem = Problem.create(codes[row["code"]], row["state"], int(row["t"]), criterion)
        depth = int(row["depth"]) if row["depth"] else None
        known = tuple((idle, float(row[f"idle {idle}"])) for idle in (0, 0.01, 0.2) if row[f"idle {idle}"])
        label, order = SOURCES[row["source"]][0], int(row["order"]) if known else None
        counts.append((problem, Published(int(row["ops"]), depth, criterion, label, known, order)))
    return tuple(counts)
