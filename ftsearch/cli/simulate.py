"""Measure a circuit's acceptance and logical error rate under circuit noise, or a round's failures."""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ftsearch.api import options
from ftsearch.cli.flags import CODE_HELP, add_flags, stated_by
from ftsearch.cli.sampling import SAMPLING, ShotProgress
from ftsearch.errors import InputError
from ftsearch.report.tables import print_table
from ftsearch.terminal import printable, warn

if TYPE_CHECKING:
    from ftsearch.api.intake import Preparation
    from ftsearch.noise.coefficient import LeadingTerm
    from ftsearch.noise.sampling import Simulation
    from ftsearch.noise.terms import Terms


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="CIRCUIT", help="a circuit file, or a run's folder")
    parser.add_argument("code", nargs="?", metavar="CODE", help=f"{CODE_HELP} (default: the circuit's own)")
    add_flags(
        parser, *options.PROBLEM, options.TASK, options.DATA, options.DEVICE, *options.READING, options.BY
    )
    add_flags(
        parser,
        replace(options.P, help="the physical error rate, or several to sweep"),
        nargs="+",
        default=None,
    )
    sampling = (options.ANY_DECODER if it is options.DECODER else it for it in SAMPLING)
    add_flags(parser, *sampling, options.EFFORT, options.ROUNDS, options.BASIS, options.PLOT)
    parser.add_argument("--export", metavar="FILE", help="write the noisy stim circuit instead of sampling")


def run(args: argparse.Namespace) -> int:
    from ftsearch.api.intake import rates_of
    from ftsearch.api.tasks import Extraction, preparation_decoder, take_for_task
    from ftsearch.noise.sampling import sample_rates
    from ftsearch.noise.shots import stopping_at, unsampled_note
    from ftsearch.noise.terms import leading_terms

    if args.plot and not any(args.p or [True]):
        raise InputError(f"cannot draw {args.plot}: give a p above 0")
    if args.export and (len(args.p or ()) > 1 or args.plot or args.json):
        raise InputError(
            "--export writes one circuit and samples nothing: give one --p, and no --plot or --json"
        )
    taken = take_for_task(args.source, stated_by(args, args.source), args.data, warn, args.by).valid(warn)
    problem, noise, limits = taken.problem, taken.noise, stopping_at(args.shots, args.errors)
    rates = rates_of(args.p, noise)
    if args.plot and noise.is_calibrated:
        raise InputError(f"--plot draws the rates against p, and {noise} has none: give --p for even noise")
    if isinstance(taken, Extraction):
        from ftsearch.cli import simulate_round

        return simulate_round.run(taken, args)
    circuit, args.decoder = taken.circuit, preparation_decoder(args)
    if args.export:
        _export(taken, rates[0], args.export)
        return 0

    terms = leading_terms(circuit, problem, noise, args.effort)
    results: dict[int, Simulation] = {}
    progress = ShotProgress(limits)

    def show(result: "Simulation") -> None:
        progress.show(result.p, result)

    try:
        sample_rates(circuit, problem, rates, noise, limits, args.seed, results, show, args.decoder)
    finally:
        # Ctrl-C still reports the shots taken so far.
        progress.clear()
        if results:
            sampled = list(results.values())
            (_print_json if args.json else _print)(taken, args.decoder, terms, sampled)
            for result in sampled:
                if note := unsampled_note(result.p, result.acceptance, result.computed_acceptance):
                    warn(note)
            if args.plot:
                _plot(args.plot, taken, terms.error if args.decoder == "bounded" else None, sampled)
    return 0


def _export(taken: "Preparation", p: float, path: str) -> None:
    from ftsearch.circuits.heading import commented, describe, heading_of
    from ftsearch.circuits.save import save_circuit
    from ftsearch.circuits.source import Source
    from ftsearch.noise.noisy import noisy_circuit

    purpose = heading_of(Source.of(taken.circuit, taken.purpose))
    lines = dict.fromkeys([*describe(taken.circuit, taken.problem), f"{taken.noise.heading(p)}.", *purpose])
    noisy = noisy_circuit(taken.circuit, taken.problem, p, taken.noise)
    save_circuit(commented(lines) + str(noisy), path, "stim")


def _print_json(taken: "Preparation", decoder: str, terms: "Terms", results: "list[Simulation]") -> None:
    problem = taken.problem
    record = {
        "code": problem.code.name,
        "state": problem.state,
        "t": problem.t,
        "criterion": problem.criterion,
    }
    record |= {"noise": taken.noise.multiples, "decoder": decoder, **terms.columns()}
    print(json.dumps({**record, "results": [result.to_json() for result in results]}, indent=1))


def _print(taken: "Preparation", decoder: str, terms: "Terms", results: "list[Simulation]") -> None:
    from ftsearch.noise.readout import harmful_types

    print(f"Noise: {printable(taken.noise)}")
    if decoder != "bounded":
        print(f"Decoder: {decoder}. The exact terms are those of the bounded-distance decoder.")
    if taken.problem.code.k:
        missing = (
            "not found (--effort looks further)" if any(taken.noise.multiples.values() or [True]) else "0"
        )
        error = f"logical error {terms.error or missing}"
        if terms.error and (not terms.heralded or terms.heralded.coefficient):
            error += f", heralded {terms.heralded or missing}"
        if len(harmful_types(taken.problem)) == 2:
            print(f"Exact leading terms, summed over the read-outs in Z and in X: {error}")
        else:
            print(f"Exact leading terms: {error}, cross error {terms.cross or missing}")
    else:
        print("The code has no logical qubit, so there is no logical error.")
    print("\nAcceptance is a share of all shots, and the others of accepted shots.")
    print("Heralded: the decoder gives up. Brackets hold 95% intervals.")
    print("Failure: heralded or a logical error, if you must decode every shot.")
    print_table(
        [("p", "shots", "acceptance", "heralded", "errors", "logical error", "failure")]
        + [
            (
                _p(it),
                it.acceptance.shots,
                it.acceptance,
                it.heralded,
                it.logical_error.count,
                it.logical_error,
                it.failure,
            )
            for it in results
        ]
    )
    if results[0].cross_error:
        print("\nErrors of the other type, which Steane correction copies into the data:")
        rows = [(_p(it), it.cross_heralded, it.cross_error) for it in results]
        print_table([("p", "heralded", "cross error"), *rows])
    print("\nAccepted shots by the weight of the error left before read-out:")
    for pauli, weights in (("X", [it.x_weights for it in results]), ("Z", [it.z_weights for it in results])):
        last = len(weights[0]) - 1
        header = ("p", *(f"{pauli} {weight}{'+' * (weight == last)}" for weight in range(last + 1)))
        print_table([header, *((_p(it), *counts) for it, counts in zip(results, weights, strict=True))])


def _p(result: "Simulation") -> str:
    return "-" if result.p is None else f"{result.p:g}"


def _plot(path: Path, taken: "Preparation", term: "LeadingTerm | None", results: "list[Simulation]") -> None:
    from ftsearch.report.rate_plots import plot_acceptance, plot_error_rates, save_plot

    title = f"{printable(taken.problem.code.name)}, {taken.problem.state} state. Noise: {taken.noise}"
    save_plot(
        path, title, lambda ax: plot_error_rates(ax, results, term), lambda ax: plot_acceptance(ax, results)
    )
