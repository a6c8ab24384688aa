"""The names that people give to the parts of a code: in headings, prompts, comments and keys."""

import re

from ftsearch.codes.formats.matrix import Role

NOUN = (
    "(?:h|s|g|q|type|parity|check|mat|matrix|pcm|stab|stabili[sz]er|generator|gen|pauli|string|symplectic|"
    "support|sparse|csr)"
)
ROLES = {"x": Role.X, "z": Role.Z}

_WORD = re.compile("[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_NO_TYPE = re.compile(
    r"\b\w{1,3} x \w{1,3}\b(?<![a-z]{2})|[0-9]x[0-9]|\b[xz] ?[+*^]|[+*] ?[xz]\b|[a-z]\(x\)|Z(?:_\{?|\()[0-9]"
    r"|(?i:\b[dkn]_\{?[xz]\b|\b[xz]+[- ](?:bas[ie]s|gauge|distance|dual|calculus|memory))"
)
"""Sizes, polynomials, groups and the like."""
_LOGICAL = re.compile(
    r"logical(?! ?(?:qubit|zero|plus|state|array))|observable"
    r"|\b(?:l|log|bar|overline) ?[xz]s?\b|\b[xz] ?(?:l|bar)\b|^l$"
)


def words_of(text: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(text[:400])]


def role_of(label: str) -> Role | None:
    """The type of a label that says nothing else.

    >>> [str(role_of(label)) for label in ("H_x", "Z checks", "X1", "L_x")]
    ['Hx', 'Hz', 'Hx', 'None']
    """
    found = re.fullmatch(f"{NOUN}*([xz]){NOUN}*", "".join(words_of(label)))
    return ROLES[found[1]] if found else None


def types_named(text: str) -> list[Role]:
    """Each type of check that any text speaks of, in order.

    >>> [*map(str, types_named("parity_matrix_z(code), 3 x 7")), *map(str, types_named("for Z errors"))]
    ['Hz', 'Hx']
    """
    words = " ".join(words_of(_NO_TYPE.sub(" ", text[:400])))
    # Errors of one type fire the checks of the other. Any code may be said to correct both.
    errors = [rf"\b(?:{kind}) ?(?:type )?(?:error|flip)s?\b" for kind in ("x|bit", "z|phase")]
    is_general = all(re.search(it, words) for it in errors) and not re.search("check|first|then", words)
    for pattern, checks in zip(errors, ("hz", "hx"), strict=True):
        words = re.sub(pattern, "" if is_general else checks, words)
    words = re.sub(r"\b(xz|zx)\b", lambda pair: " ".join(pair[0]), words)
    return [role for word in re.findall(r"\b\w*[xz]\w*", words) if (role := role_of(word))]


def names_checks(label: str) -> bool:
    """Whether a label names checks without saying their type."""
    return bool(re.fullmatch(f"{NOUN}+|arr", "".join(words_of(label))))


def names_logicals(label: str) -> bool:
    """Whether a label speaks of logical operators before it speaks of any checks."""
    return bool(_LOGICAL.search(re.split(r"\b(?:h ?[xz]\b|check|stab)", " ".join(words_of(label)))[0]))


def logical_role(label: str) -> Role | None:
    """The type that a label of logical operators names.

    >>> [str(logical_role(label)) for label in ("L_x", "logical Z matrix", "logicals")]
    ['Hx', 'Hz', 'None']
    """
    letters = set("".join(words_of(label)).replace("matrix", "")) & {"x", "z"}
    return ROLES[letters.pop()] if len(letters) == 1 else None
