"""The names that people give to the parts of a code, in headings and as keys."""

import re

from ftsearch.codes.formats.matrix import Role

NOUN = (
    "(?:h|s|g|q|type|parity|checks?|matrix|pcm|stabs?|stabili[sz]ers?|generators?|gens|paulis?|strings|"
    "symplectic)"
)


def role_of(label: str) -> Role | None:
    """The type that a label names.

    >>> [str(role_of(label)) for label in ("H_x", "Z checks", "X1", "L_x")]
    ['Hx', 'Hz', 'Hx', 'None']
    """
    found = re.fullmatch(f"{NOUN}*([xz]){NOUN}*", _letters(label))
    return {"x": Role.X, "z": Role.Z}[found[1]] if found else None


def names_checks(label: str) -> bool:
    """Whether a label names checks without saying their type."""
    return bool(re.fullmatch(f"{NOUN}+|arr", _letters(label)))


def names_logicals(label: str) -> bool:
    return bool(re.search("^l[xz]s?$|^[xz](l|bar)$|^l$|logical|^(bar|overline)[xz]", _letters(label)))


def logical_role(label: str) -> Role | None:
    """The type that a label of logical operators names.

    >>> [str(logical_role(label)) for label in ("L_x", "logical Z matrix", "logicals")]
    ['Hx', 'Hz', 'None']
    """
    letters = set(_letters(label).replace("matrix", "")) & {"x", "z"}
    return {"x": Role.X, "z": Role.Z}[letters.pop()] if len(letters) == 1 else None


def _letters(label: str) -> str:
    return re.sub("[^a-z]", "", label[:100].lower())
