"""Plots and files as data URLs, which keep a page in one piece."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "ftsearch",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
}


def data_url(text: str, media_type: str = "text/plain") -> str:
    return f"data:{media_type};base64,{base64.b64encode(text.encode()).decode()}"


def plot_url(plot: Callable[..., None], *data: Any, inches: tuple[float, float] = (4.2, 3.0)) -> str:
    """What `plot(ax, *data)` draws, as SVG. Neither pyplot nor the user's matplotlib settings take part."""
    svg = io.StringIO()
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=inches)
        plot(figure.add_subplot(), *data)
        figure.savefig(svg, format="svg", bbox_inches="tight", metadata={"Date": None})
    return data_url(svg.getvalue(), "image/svg+xml")
