"""Show or save the best verified circuits of one or more runs."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ftsearch.cli.circuit_source import stored_problems
from ftsearch.cli.options import add_format_option, whole_number
from ftsearch.cli.output import print_circuits, warn
from ftsearch.cli.reusing import add_reuse_option, reused
from ftsearch.errors import FtsearchError, InputError

if TYPE_CHECKING:
    from ftsearch.sweep.results import Entry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="a run's folder")
    parser.add_argument("--code", metavar="NAME", help="only this code")
    parser.add_argument(
        "--by", choices=("ops", "depth", "qubits", "error"), help="what to rank by (default: the objective)"
    )
    parser.add_argument("--max-depth", type=whole_number(0), metavar="D", help="only circuits this shallow")
    parser.add_argument("--front", action="store_true", help="show the trade-off of ops, depth and qubits")
    parser.add_argument(
        "--out", metavar="FILE", help="save the circuit in FILE, or several in a folder; - prints it"
    )
    add_format_option(parser)
    add_reuse_option(parser)
    parser.add_argument("--json", action="store_true", help="print a JSON list, circuits included")


def run(args: argparse.Namespace) -> int:
    from ftsearch.sweep.folder import read_manifest
    from ftsearch.sweep.results import choose, describe, read_entries

    if args.out == "-" and args.json:
        raise InputError("--out - and --json both print: give one of them")
    if args.format and not args.out:
        raise InputError("--format is for a circuit that is written: add --out FILE, or --out - to print it")
    folders = list(dict.fromkeys(args.folders))
    objectives = {read_manifest(folder)["goal"]["objective"] for folder in folders}
    by = args.by or (objectives.pop() if len(objectives) == 1 else "ops")
    entries = _eligible([entry for folder in folders for entry in read_entries(folder, warn)], args)
    records = [describe(entry.row(), entry.folder) for entry in choose(entries, by, args.front)]
    if args.reuse:
        records = list(map(_with_reuse, records))
    if args.out == "-":
        from ftsearch.circuits.save import circuit_text

        print(circuit_text(_only(records)["circuit"], args.format or "stim"), end="")
        return 0
    if args.out:
        _save(records, args.out, args.format)
    if args.json:
        print(json.dumps(records, indent=1))
    else:
        print_circuits(records, ["trial", "file" if args.out else "run"])
    return 0


def _eligible(entries: "list[Entry]", args: argparse.Namespace) -> "list[Entry]":
    """The verified entries that pass the options. Raises, saying which option left none."""
    names = sorted({entry.code for entry in entries})
    if args.code is not None and names and args.code not in names:
        raise InputError(f"no trial is for the code {args.code!r}: choose from {', '.join(map(repr, names))}")
    entries = [entry for entry in entries if entry.status == "ok" and args.code in (None, entry.code)]
    if not entries:
        raise FtsearchError("no verified circuit yet: `ftsearch status` says why, and `resume` searches on")
    if args.max_depth is not None:
        least = min(entry.depth for entry in entries)
        entries = [entry for entry in entries if entry.depth <= args.max_depth]
        if not entries:
            raise FtsearchError(
                f"no circuit has depth {args.max_depth} or less; the shallowest has {least}. "
                f"Search with --max-depth {args.max_depth}"
            )
    if args.by == "error":
        entries = [entry for entry in entries if entry.error_coefficient is not None]
        if not entries:
            raise FtsearchError("no circuit has an estimate of its error rate: rank by ops, depth or qubits")
    return entries


def _with_reuse(record: dict[str, Any]) -> dict[str, Any]:
    reuse = reused(record["circuit"], stored_problems(Path(record["run"]))[record["problem"]])
    return record | {"circuit": f"{reuse.circuit}\n", "depth": reuse.depth, "qubits": reuse.qubits}


def _only(records: list[dict[str, Any]]) -> dict[str, Any]:
    if len(records) > 1:
        raise InputError(
            f"{len(records)} circuits were chosen: pick one with --code or --max-depth and without --front, "
            "or give --out a folder, ending in /"
        )
    return records[0]


def _save(records: list[dict[str, Any]], out: str, format: str | None) -> None:
    """Write the circuits, and note in each record where."""
    from ftsearch.circuits.save import SUFFIXES, save_circuit
    from ftsearch.sweep.files import safe_name

    target = Path(out)
    if out.endswith("/") or target.is_dir():
        suffix = SUFFIXES[format or "stim"]
        for record in records:
            stem = "{state}-{ops}ops-depth{depth}-{qubits}qubits-{problem:.8}".format_map(record)
            record["file"] = str(target / f"{safe_name(record['code'])}-{safe_name(stem)}{suffix}")
    else:
        _only(records)["file"] = out
    for record in records:
        save_circuit(record["circuit"], record["file"], format)
