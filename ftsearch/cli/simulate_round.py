"""`simulate` for a round: its failures in a memory of each basis."""

import argparse
import json
from typing import TYPE_CHECKING

from ftsearch.api.intake import rates_of
from ftsearch.api.memory_file import memory_text
from ftsearch.api.round_rates import RoundSampling
from ftsearch.circuits.save import save_circuit
from ftsearch.cli.sampling import ShotProgress
from ftsearch.errors import InputError
from ftsearch.noise.rates import rate_in
from ftsearch.noise.shots import stopping_at
from ftsearch.report.rate_plots import plot_round_failures, save_plot
from ftsearch.report.tables import print_table
from ftsearch.terminal import printable

if TYPE_CHECKING:
    from ftsearch.api.tasks import Extraction
    from ftsearch.memories.comparison import Row


def run(taken: "Extraction", args: argparse.Namespace) -> int:
    if args.export:
        save_circuit(memory_text(taken, args.rounds, args.basis, args.p, "stim"), args.export, "stim")
        return 0
    if args.basis:
        raise InputError("--basis is for --export: sampling takes both bases")
    limits = stopping_at(args.shots, args.errors)
    sampling = RoundSampling(taken, args.rounds, rates_of(args.p, taken.noise), args.decoder)
    progress = ShotProgress(limits)
    try:
        sampling.sample(limits, args.seed, lambda: progress.show_jobs(sampling.jobs))
    finally:
        # Ctrl-C still reports the shots taken so far.
        progress.clear()
        if results := sampling.rows():
            (_print_json if args.json else _print)(taken, sampling, results)
            if args.plot:
                title = f"{printable(taken.problem.code.name)}, round. Noise: {taken.noise}"
                save_plot(args.plot, title, lambda ax: plot_round_failures(ax, results, sampling.term))
    return 0


def _print_json(taken: "Extraction", sampling: RoundSampling, results: "list[Row]") -> None:
    record = {"code": taken.problem.code.name, "task": "round", "noise": taken.noise.multiples}
    record |= {"decoder": results[0]["decoder"], **sampling.columns()}
    print(json.dumps({**record, "results": results}, indent=1))


def _print(taken: "Extraction", sampling: RoundSampling, results: "list[Row]") -> None:
    print(f"Noise: {printable(taken.noise)}")
    print(f"Leading term of the X and Z failures a round: {sampling.term or 'not found'}")
    print(
        f"\nA memory of {sampling.rounds} rounds in each basis, between an ideal reset and read-out, "
        f"decoded by {results[0]['decoder']}."
    )
    print("A shot fails if any logical qubit does. Brackets hold 95% intervals.")
    lines: list[tuple[object, ...]] = [("p", "errors", "shots", "failed", "failures a round")]
    for result in results:
        p = "-" if result["p"] is None else f"{result['p']:g}"
        for pauli in "xz":
            ends = rate_in(result, f"{pauli}_error_per_round")
            counts = result[f"{pauli}_shots"], result[f"{pauli}_errors"]
            lines.append((p, pauli.upper(), *counts, "{:.3g} [{:.3g}, {:.3g}]".format(*ends)))
    print_table(lines)
