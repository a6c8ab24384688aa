"""Build, simulate or export a round of Steane or Knill error correction."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ftsearch.api import options
from ftsearch.cli.circuit_source import best_of_run, require_code
from ftsearch.cli.flags import add_flags, code_from
from ftsearch.cli.sampling import SAMPLING, ShotProgress, limits_from, noise_from
from ftsearch.errors import InputError
from ftsearch.report.tables import print_table
from ftsearch.terminal import warn

if TYPE_CHECKING:
    import numpy as np
    import stim

    from ftsearch.noise.experiment import Experiment, Tally


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "zero", type=Path, metavar="ZERO", help="a circuit for the zero state, or a run's folder"
    )
    parser.add_argument(
        "code", nargs="?", metavar="CODE", help="a built-in name or a file; for a run, which of its codes"
    )
    way = parser.add_mutually_exclusive_group()
    way.add_argument(
        "--bell", type=Path, metavar="BELL", help="the same for Bell pairs, to correct in Knill's way"
    )
    way.add_argument(
        "--plus",
        type=Path,
        metavar="PLUS",
        help="the same for the plus state (default, if the code is self-dual: ZERO with X and Z exchanged)",
    )
    add_flags(parser, options.BY, options.DATA, options.MAX_QUBITS)
    source = parser.add_mutually_exclusive_group()
    add_flags(source, options.P, default=None)
    source.add_argument(
        "--fit-preselected", type=float, metavar="SHARE", help="choose p so that this share is pre-selected"
    )
    source.add_argument(
        "--results", type=Path, metavar="FILE", help="class a machine's shots: a line of 0 and 1 for each"
    )
    add_flags(parser, *SAMPLING, *options.READING)
    parser.add_argument(
        "--export",
        metavar="FILE",
        help="write the circuit as .stim, .qasm or .qasm3 instead of sampling; noisy only if p is given",
    )


def run(args: argparse.Namespace) -> int:
    from ftsearch.circuits.save import save_circuit
    from ftsearch.noise.shots import unsampled_note

    noise = noise_from(args)
    if args.export and (args.results or args.json):
        raise InputError("--export writes the circuit and classes no shot: leave out --results and --json")
    experiment = _build(args)
    warn(
        f"The experiment has {experiment.cnots} CNOTs, {experiment.measurements} measurements, depth "
        f"{experiment.depth} and {experiment.qubits} qubits{' (proved least)' * experiment.proved_least}."
    )
    if args.results:
        _print(experiment, experiment.classify(_read_results(args.results)), None, args)
        return 0
    p = args.p
    if args.fit_preselected is not None:
        p = experiment.fit_p(args.fit_preselected, noise, args.seed)
    if args.export:
        save_circuit(experiment.circuit(p or 0.0, noise), args.export)
        return 0

    p = options.P.check(p)
    latest: list[Tally] = []
    progress = ShotProgress()

    def keep(tally: "Tally") -> None:
        latest[:] = [tally]
        progress.show(p, tally.shots, tally.logical_error.count)

    try:
        experiment.sample(p, noise, limits_from(args), args.seed, keep)
    finally:
        # Ctrl-C still reports the shots taken so far.
        progress.clear()
        if latest:
            _print(experiment, latest[0], p, args)
            if note := unsampled_note(p, latest[0].acceptance, latest[0].computed_acceptance):
                warn(note)
    return 0


def _build(args: argparse.Namespace) -> "Experiment":
    from ftsearch.api.intake import block_for
    from ftsearch.noise.experiment import Experiment
    from ftsearch.noise.rounds import knill_round, steane_round

    if args.zero.is_dir():
        zero, problem = best_of_run(args.zero, args.code, "zero", args.by)
        code = problem.code
    else:
        code = code_from(require_code(args.zero, args.code), args)
        zero = block_for(args.zero, code, "zero", args.data, warn)

    def ancilla(source: Path, state: str, data: str | None) -> "stim.Circuit":
        if source.is_dir():
            return best_of_run(source, code.name, state, args.by)[0]
        return block_for(source, code, state, data, warn)

    if args.bell:
        correction = knill_round(code, zero, ancilla(args.bell, "bell", None))
    else:
        correction = steane_round(code, zero, args.plus and ancilla(args.plus, "plus", args.data))
    return Experiment(code, correction, args.max_qubits, args.decoder)


def _read_results(path: Path) -> "np.ndarray":
    import numpy as np

    try:
        shots = path.read_bytes().removeprefix(b"\xef\xbb\xbf").split()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path") from None
    if not shots:
        raise InputError(f"{path} holds no shot: give a line of 0 and 1 for each")
    for number, shot in enumerate(shots, 1):
        if shot.strip(b"01") or len(shot) != len(shots[0]):
            raise InputError(
                f"shot {number} of {path} is malformed: give lines of 0 and 1, all of one length"
            )
    return np.frombuffer(b"".join(shots), np.uint8).reshape(len(shots), -1) == ord("1")


def _print(experiment: "Experiment", tally: "Tally", p: float | None, args: argparse.Namespace) -> None:
    noise = noise_from(args)
    if args.json:
        record: dict[str, Any] = {"p": p, "noise": None if p is None else asdict(noise)}
        record |= {name: getattr(experiment, name) for name in ("cnots", "measurements", "depth", "qubits")}
        record |= {"decoder": args.decoder, "computed_acceptance": tally.computed_acceptance}
        print(json.dumps(record | tally.to_json(), indent=1))
        return
    print(f"{tally.shots:,} shots" + ("" if p is None else f" at p = {p:.4g}. Noise: {noise}"))
    print_table(
        [("class", "w_d", "shots", "share [95% interval]")]
        + [
            (outcome, str(weight) if weight >= 0 else "-", count, tally.share(outcome))
            for weight, (outcome, count) in enumerate(tally.counts.items(), -1)
        ]
    )
    print(f"Logical error rate of the block, in the shots not pre-selected: {tally.logical_error}")
