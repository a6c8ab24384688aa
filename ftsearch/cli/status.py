"""Show how far runs have come, and whether they are still going."""

import argparse
import json
from pathlib import Path
from typing import Any

from ftsearch.api import options
from ftsearch.cli.flags import add_flags
from ftsearch.errors import InputError
from ftsearch.report.tables import print_circuits
from ftsearch.terminal import clock, printable, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders", nargs="*", type=Path, metavar="DIR", help="a run's folder (default: every run in runs/)"
    )
    add_flags(parser, options.JSON)


def run(args: argparse.Namespace) -> int:
    from ftsearch.store.folder import is_run
    from ftsearch.store.results import summarize

    folders = args.folders or sorted(filter(is_run, Path("runs").glob("*")))
    if not folders:
        raise InputError("there is no run in runs/: give a run's folder, or start one with `search`")
    summaries = [summarize(folder, warn) for folder in folders]
    if args.json:
        print(json.dumps(summaries, indent=1))
        return 0
    for index, summary in enumerate(summaries):
        if index:
            print()
        _print_summary(summary)
    return 0


def _print_summary(summary: dict[str, Any]) -> None:
    budget = summary["budget"]
    limits = [clock(budget["seconds"])] if budget["seconds"] else []
    limits += [f"{budget['trials']} trials"] if budget["trials"] else []
    statuses = ", ".join(f"{count} {status}" for status, count in summary["statuses"].items())
    goal = summary["goal"] | {"device": summary["goal"].get("device", {}).get("name")}
    goal |= goal.pop("noise", {})
    lines = {
        "run": f"{summary['run']} ({'running' if summary['running'] else 'not running'})",
        "strategy": summary["strategy"],
        "goal": ", ".join(f"{name} {value}" for name, value in goal.items() if value is not None),
        "budget": " or ".join(limits),
        "trials": f"{summary['trials']} in {clock(summary['elapsed'])}" + (statuses and f" ({statuses})"),
        "last failure": summary["last_failure"],
        "circuits": f"for {len(summary['best'])} of {summary['problems']} problems",
    }
    for label, text in lines.items():
        if text:
            print(f"{label + ':':14}{printable(text)}")
    if summary["best"]:
        print_circuits(summary["best"], ["trial"])
