"""HTML for a notebook. Every text is escaped here."""

from base64 import b64encode
from collections.abc import Mapping
from html import escape

import stim

from ftsearch.terminal import encodable

MOST_LINES = 200
MOST_DRAWN_QUBITS = 100


def card(title: str, facts: Mapping[str, object], *parts: str) -> str:
    """A title, a row of facts, and then `parts` from the functions below."""
    heads, cells = (
        "".join(f"<{tag}>{escape(str(it))}</{tag}>" for it in row)
        for tag, row in (("th", facts), ("td", facts.values()))
    )
    table = f"<table><thead><tr>{heads}</tr></thead><tbody><tr>{cells}</tr></tbody></table>"
    return encodable(f"<div><strong>{escape(title)}</strong>{table}{''.join(parts)}</div>")


def text(lines: list[str]) -> str:
    shown = lines[:MOST_LINES] + [f"and {len(lines) - MOST_LINES} more"] * (len(lines) > MOST_LINES)
    return "<pre>{}</pre>".format(escape("\n".join(shown))) if lines else ""


def folded(summary: str, part: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>{part}</details>"


def drawing(circuit: stim.Circuit) -> str:
    """As an image, in which no script runs. A large circuit is shown as text."""
    if circuit.num_qubits > MOST_DRAWN_QUBITS:
        return text(str(circuit).splitlines())
    picture = b64encode(str(circuit.diagram("timeline-svg")).encode()).decode()
    return f'<img alt="the circuit" style="background: white" src="data:image/svg+xml;base64,{picture}">'
