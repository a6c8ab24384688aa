"""List the built-in codes, or show one code with its checks."""

import argparse
import contextlib
import json
from typing import TYPE_CHECKING, Any

from ftsearch.api import options
from ftsearch.cli.flags import CODE_HELP, add_flags, code_from
from ftsearch.errors import InputError
from ftsearch.terminal import printable

if TYPE_CHECKING:
    from ftsearch.codes.code import CSSCode


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", nargs="?", metavar="CODE", help=CODE_HELP)
    add_flags(parser, options.JSON, *options.READING)


def run(args: argparse.Namespace) -> int:
    if args.code is None:
        _list(args.json)
    else:
        _show(code_from(args.code, args), args.json)
    return 0


def _list(as_json: bool) -> None:
    from ftsearch.codes.catalogue import CATALOGUE, LARGEST_CAT, LARGEST_SURFACE
    from ftsearch.codes.load import load_code

    rows = [
        {**_facts(load_code(name)), "description": entry.description} for name, entry in CATALOGUE.items()
    ]
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    line = "{name:<21}{label:<16}{t:<3}{criterion:<12}{description}".format
    print(line(name="name", label="[[n,k,d]]", t="t", criterion="criterion", description="description"))
    for row in rows:
        print(line(**row))
    print("\nEach d is proved here, and a range gives the proved bounds.")
    for row in rows:
        if row["stated_distance"]:
            print(f"{row['name']} takes its t from d = {row['stated_distance']}, as published.")
    print(f"surface-D is built in for every D from 2 to {LARGEST_SURFACE}.")
    print(f"cat-N is the cat state, for every N from 2 to {LARGEST_CAT:,}. It needs --t.")
    print("bb:L,M,A,B is any bivariate bicycle code, as in bb:12,6,x^3+y+y^2,y^3+x+x^2.")


def _show(code: "CSSCode", as_json: bool) -> None:
    from ftsearch.codes.pauli_strings import write_pauli_strings

    facts, checks, basis = _facts(code), write_pauli_strings(code), _basis(code)
    if as_json:
        print(json.dumps({**facts, "checks": checks, "logicals": basis}, indent=2))
        return
    # All but what was given are comments, so the output is itself a code file.
    print("#", printable(code.name), code.label)
    if not code.k:
        print("# no logical qubit: this is a single state, and needs --t")
    else:
        print(f"# X distance {code.x_distance_bounds}, Z distance {code.z_distance_bounds}")
        if stated := code.unproved_distance:
            print(f"# stated to be [[{code.n},{code.k},{stated}]], which is not proved here")
        if facts["t"] is None:
            print("# the exact distance is out of reach and these are bounds, so the code needs --t")
        else:
            print(f"# by default t = {facts['t']}, {facts['criterion']}")
    redundant = len(checks) - (code.n - code.k)
    print(f"# checks: {len(code.x_checks)} X, {len(code.z_checks)} Z, {redundant} redundant")
    print("\n".join(checks) or "I" * code.n)
    for name, operator in basis.items():
        print(f"{'' if code.given_basis else '# '}logical {name} = {operator}")


def _basis(code: "CSSCode") -> dict[str, str]:
    """Empty if the file's operators do not fit, which its reader has noted."""
    from ftsearch.codes.pauli_strings import dense_string

    with contextlib.suppress(InputError):
        return {f"{pauli}_{i}": dense_string(pauli, row, code.n) for pauli, i, row in code.basis.operators()}
    return {}


def _facts(code: "CSSCode") -> dict[str, Any]:
    """What is not known exactly is None."""
    from ftsearch.codes.problem import Problem

    facts: dict[str, Any] = {"name": code.name, "label": code.label, "n": code.n, "k": code.k}
    for field in ("distance", "x_distance", "z_distance"):
        bounds = getattr(code, f"{field}_bounds") if code.k else None
        facts[field] = bounds.lower if bounds and bounds.exact else None
        facts[f"{field}_bounds"] = [bounds.lower, bounds.upper] if bounds else None
    facts["stated_distance"] = code.unproved_distance
    problem = Problem.create(code) if facts["distance"] or code.unproved_distance else None
    facts["t"] = problem.t if problem else None
    facts["criterion"] = problem.criterion.value if problem else None
    return facts
