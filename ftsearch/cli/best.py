"""Show or save the best verified circuits of one or more runs, or our records."""

import argparse
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ftsearch.api import options
from ftsearch.cli.flags import add_flags
from ftsearch.errors import InputError
from ftsearch.report.tables import print_circuits
from ftsearch.terminal import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders",
        nargs="*",
        type=Path,
        metavar="DIR",
        help="a run's folder, or a code for its record (default: all the records)",
    )
    add_flags(parser, *options.QUERY)
    parser.add_argument(
        "--front", action="store_true", help="show the trade-off of ops, depth, qubits and error rate"
    )
    parser.add_argument(
        "--out", metavar="FILE", help="save the circuit in FILE, or several in a folder; - prints it"
    )
    add_flags(parser, options.FORMAT, options.REUSE, options.PHYSICAL, options.READ_OUT, options.JSON)
    add_flags(
        parser,
        replace(options.ROUNDS, help="write a memory of N rounds, with its detectors and observables"),
        options.BASIS,
        replace(
            options.P,
            help="under even noise, the p of the rates or of a memory; 0 is no noise (default: 0.001)",
            default=None,
        ),
    )


def run(args: argparse.Namespace) -> int:
    from ftsearch.store.queries import (
        Query,
        best_of_records,
        best_of_runs,
        default_ranking,
        names_a_code,
        with_rates,
    )
    from ftsearch.store.ranking import chosen

    if args.out == "-" and args.json:
        raise InputError("--out - and --json both print: give one of them")
    for name in ("format", "rounds"):
        if getattr(args, name) and not args.out:
            raise InputError(
                f"--{name} is for a circuit that is written: add --out FILE, or --out - to print it"
            )
    if args.basis and not args.rounds:
        raise InputError("--basis is for a memory: add --rounds N")
    if args.rounds and args.task is None and args.state is None:
        args.task = "round"
    if len(args.folders) == 1 and args.code is None and names_a_code(args.folders[0]):
        args.code, args.folders = str(args.folders[0]), []
    by = args.by or default_ranking(args.folders)
    # Reuse changes all but the ops, so the choice is made after it.
    is_front = args.front or (args.reuse and by != "ops")
    query = Query(**{it.name: getattr(args, it.name) for it in options.QUERY}, front=is_front)
    records = best_of_runs(args.folders, query, warn) if args.folders else best_of_records(query, warn)
    is_placed = [record["placement"] is not None for record in records]
    if args.physical and not all(is_placed):
        raise InputError("--physical is for a circuit that was placed: search with --device")
    if args.reuse and any(is_placed):
        raise InputError("--reuse would undo the placement on the device: leave it out")
    if args.reuse:
        records = chosen([_with_reuse(record, args.max_depth) for record in records], by, args.front)
    if args.out == "-":
        from ftsearch.circuits.save import circuit_text

        format = args.format or "stim"
        print(circuit_text(_headed(_only(records), args, format), format, bool(args.rounds)), end="")
        return 0
    records = [with_rates(record, None if args.rounds else args.p) for record in records]
    if args.out:
        _save(records, args)
    if args.json:
        print(json.dumps(records, indent=1))
    else:
        columns = ["trial", "run"] if args.folders else ["record"]
        print_circuits(records, [columns[0], "file"] if args.out else columns)
    return 0


def _with_reuse(record: dict[str, Any], max_depth: int | None) -> dict[str, Any]:
    """Within the stated depth, or else the run's own cap. Every figure is that of the new circuit."""
    from ftsearch.api.building import reused
    from ftsearch.api.found import source_of_found
    from ftsearch.noise.figures import figures
    from ftsearch.noise.model import NoiseModel
    from ftsearch.store.estimates import leading_rate
    from ftsearch.store.folder import read_manifest

    if max_depth is None and record["run"]:
        max_depth = read_manifest(Path(record["run"]))["goal"]["max_depth"]
    source = source_of_found(record)
    problem = source.purpose.problem()
    reuse = reused(source.circuit, problem, warn, max_depth=max_depth)
    rates = asdict(figures(reuse.circuit, problem, noise := NoiseModel(**source.purpose.noise)))
    rates |= leading_rate(rates, noise)
    return record | rates | {"circuit": f"{reuse.circuit}\n", "depth": reuse.depth, "qubits": reuse.qubits}


def _headed(record: dict[str, Any], args: argparse.Namespace, format: str) -> str:
    from ftsearch.api.found import source_of_found
    from ftsearch.circuits.heading import headed

    source = source_of_found(record)
    if args.rounds:
        from ftsearch.api.intake import stated
        from ftsearch.api.memory_file import memory_text
        from ftsearch.api.tasks import take_for_task

        taken = take_for_task(source, stated(None, argparse.Namespace(p=args.p)), note=warn)
        return memory_text(taken, args.rounds, args.basis, args.p, format, args.physical)
    it = source.purpose
    return headed(record["circuit"], it.problem(), args.physical, args.read_out, it.device, it.noise)


def _only(records: list[dict[str, Any]]) -> dict[str, Any]:
    if len(records) > 1:
        raise InputError(
            f"{len(records)} circuits were chosen: pick one with --code, --state, --task or --max-depth "
            "and without --front, or give --out a folder, ending in /"
        )
    return records[0]


def _save(records: list[dict[str, Any]], args: argparse.Namespace) -> None:
    """Write the circuits, and note in each record where."""
    from ftsearch.circuits.save import SUFFIXES, format_for, save_circuit
    from ftsearch.store.file_names import problem_name, safe_name

    out, format, target = args.out, args.format, Path(args.out)
    if out.endswith("/") or target.is_dir():
        suffix = SUFFIXES[format or "stim"]
        for record in records:
            stem = safe_name("{ops}ops-depth{depth}-{qubits}qubits-{problem:.8}".format_map(record))
            record["file"] = str(target / f"{problem_name(record['code'], record['state'])}-{stem}{suffix}")
    else:
        _only(records)["file"] = out
    for record in records:
        text = _headed(record, args, format_for(record["file"], format))
        save_circuit(text, record["file"], format, is_decoded=bool(args.rounds))
