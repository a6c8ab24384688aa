"""A code, a device and a noise model as a heading states them, in JSON. A name is never taken for a path."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ftsearch.circuits.calibrating import stored_device
from ftsearch.circuits.device import Device
from ftsearch.circuits.device_sources import is_family, load_device
from ftsearch.circuits.instructions import MAX_TARGETS
from ftsearch.codes import gf2
from ftsearch.codes.catalogue import built_in
from ftsearch.codes.code import CSSCode
from ftsearch.codes.logicals import Basis
from ftsearch.errors import InputError


def of_code(code: CSSCode, with_basis: bool) -> str | dict[str, Any]:
    """The name of a built-in code, and otherwise the qubits of each operator."""
    known = _namesake(code)
    if known and known.content_hash == code.content_hash and (not with_basis or known.basis == code.basis):
        return code.name
    operators = {"x": code.x_checks, "z": code.z_checks}
    if with_basis:
        operators |= {"lx": code.basis.x, "lz": code.basis.z}
    supports = {name: list(map(gf2.support, rows)) for name, rows in operators.items()}
    return {"name": code.name, "n": code.n, **supports}


def of_device(device: Device) -> str | dict[str, Any]:
    with suppress(InputError):
        if is_family(device.name) and load_device(device.name) == device:
            return device.name
    return device.to_json()


def read(part: str, text: str) -> Any:
    readers = {"code": _code, "device": _device, "noise": _noise}
    if part not in readers:
        raise InputError(f"this release knows no {part} of a circuit: upgrade ftsearch, or delete the line")
    try:
        return readers[part](json.loads(text))
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"the {part} cannot be read ({error}): restore the line, or delete it") from None


def _code(stated: Any) -> CSSCode:
    if isinstance(stated, str):
        if not (code := built_in(stated)):
            raise InputError(f"{stated!r} is not built in")
        return code
    n = _below(stated["n"], MAX_TARGETS)

    def operators(name: str) -> tuple[int, ...]:
        return tuple(gf2.from_support(_below(qubit, n) for qubit in row) for row in stated[name])

    basis = Basis(operators("lx"), operators("lz")) if "lx" in stated else None
    code = CSSCode(n, operators("x"), operators("z"), stated["name"], given_basis=basis)
    known = _namesake(code)
    # A verdict must not seem to be about a built-in code when it is about another.
    is_impostor = known and known.content_hash != code.content_hash
    return replace(code, name=f"{code.name} (not the built-in one)") if is_impostor else code


def _device(stated: Any) -> Device:
    if is_family(stated):
        return load_device(stated)
    qubits, couplings = _below(stated["qubits"], MAX_TARGETS + 1), stated["couplings"]
    pairs = couplings and [[_below(first, qubits), _below(second, qubits)] for first, second in couplings]
    return stored_device(stated | {"name": str(stated["name"]), "qubits": qubits, "couplings": pairs})


def _noise(stated: Any) -> dict[str, float]:
    return {name: float(rate) for name, rate in stated.items()}


def _below(number: Any, limit: int) -> int:
    if not isinstance(number, int) or not 0 <= number < limit:
        raise InputError(f"{number!r} is not from 0 to {limit - 1}")
    return number


def _namesake(code: CSSCode) -> CSSCode | None:
    try:
        return built_in(code.name)
    except InputError:
        return None
