"""Writing the report of a run."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import jinja2

from ftsearch.atomic import write_atomically
from ftsearch.errors import InputError
from ftsearch.reading import Note
from ftsearch.release import VERSION
from ftsearch.report import memory
from ftsearch.report.embedding import plot_url
from ftsearch.report.section import Section
from ftsearch.report.snapshot import take_snapshot
from ftsearch.store import samples
from ftsearch.store.folder import is_run, stored_goal
from ftsearch.synthesis.settings import AXES

DEFAULT_NAME = "report.html"


def write_report(folder: Path, out: Path | None = None, *, notify: Note | None = None) -> Path:
    """Write a finished or live run as one self-contained HTML page, and return the page's path.

    `out` is an .html file or an existing folder, by default the run's. Damaged parts of the run are named
    on the page, and to `notify`.
    """
    target = _target(out) if out else folder / DEFAULT_NAME
    warnings: list[str] = []
    has_only_memories = (folder / samples.NAME).exists() and not is_run(folder)
    searched = {"manifest": None, "sections": []} if has_only_memories else _search(folder, warnings.append)
    try:
        memories = samples.read_samples(folder).tables
    except InputError as error:
        if has_only_memories:
            raise
        memories, warnings = {}, [*warnings, str(error)]
    if notify:
        for warning in warnings:
            notify(warning)
    page = _template().render(
        name=folder.resolve().name,
        **searched,
        memories=memories,
        memory=memory,
        plot_url=plot_url,
        warnings=warnings,
        version=VERSION,
        now=datetime.now(UTC),
    )
    # A name from the file system can hold bytes that are not text.
    write_atomically(target, page.encode(errors="replace"))
    return target


def _search(folder: Path, warn: Note) -> dict[str, Any]:
    snapshot = take_snapshot(folder, warn)
    goal = stored_goal(snapshot.manifest)
    elapsed = (entry.elapsed or 0.0 for trials in snapshot.problems for entry in trials.entries)
    return {
        "manifest": snapshot.manifest,
        "noise": goal.noise,
        "live": snapshot.live,
        "elapsed": max(elapsed, default=0.0),
        "sections": [Section(trials, goal) for trials in snapshot.problems],
        "axes": AXES,
    }


def _target(out: Path) -> Path:
    out = out.expanduser()
    if out.is_dir():
        return out / DEFAULT_NAME
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{out} would hold a web page: give a name that ends in .html, or a folder that exists"
        )
    return out


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ftsearch.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["grouped"] = "{:,}".format
    return environment.get_template("page.html")
