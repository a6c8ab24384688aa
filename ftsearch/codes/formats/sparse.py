"""A sparse matrix given as scipy's lists, under keys of JSON, YAML or an .npz file."""

import re
from typing import Any

from ftsearch.codes.formats.labels import names_checks, role_of
from ftsearch.codes.formats.matrix import check_size
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

_PART = re.compile(r"(?i)(.*[_. ]|)(format|shape|indptr|indices|data|values|row|col)s?")


def with_sparse(mapping: dict[str, Any], name: str, n: int | None, note: Note) -> dict[str, Any]:
    """With the matrix hx for `{hx: {indptr: ...}}` or `{hx_indptr: ...}`, and `name` for `{indptr: ...}`."""
    mapping = _gathered(mapping, name, n, note)
    for key, value in list(mapping.items())[:1000]:
        if isinstance(value, dict) and hasattr(matrix := _gathered(value, key, n, note).get(key), "tocoo"):
            mapping[key] = matrix
    return mapping


def _gathered(mapping: dict[str, Any], name: str, n: int | None, note: Note) -> dict[str, Any]:
    groups: dict[str, dict[str, str]] = {}
    for found in filter(None, map(_PART.fullmatch, mapping)):
        groups.setdefault(found[1][:-1] or name, {})[found[2].lower().replace("values", "data")] = found[0]
    mapping = dict(mapping)
    for title, keys in list(groups.items())[:100]:
        is_coo = {"row", "col", "shape"} <= keys.keys() and not isinstance(mapping[keys["row"]], str)
        if title in mapping or not ("indptr" in keys or is_coo):
            continue
        parts = {part: mapping[key] for part, key in keys.items()}
        try:
            mapping[title] = checked(_matrix(parts, quoted(title), n, note))
        except (KeyError, ValueError, TypeError, OverflowError) as error:
            if not (role_of(title) or names_checks(title)):
                continue
            if isinstance(error, InputError):
                raise
            cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
            raise InputError(
                f"{quoted(title)} is no sparse matrix ({cause}): give scipy's indptr, indices and shape"
            ) from None
        mapping = {key: it for key, it in mapping.items() if key not in keys.values()}
    return mapping


def checked(matrix: Any) -> Any:
    """scipy's compiled routines trust the indices."""
    if hasattr(matrix, "check_format"):
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the rows are out of order")
        matrix.check_format(full_check=True)
    return matrix


def _matrix(parts: dict[str, Any], title: str, n: int | None, note: Note) -> Any:
    import numpy as np
    import scipy.sparse

    def numbers(part: str, kind: type = int) -> Any:
        # YAML gives a long row as one scalar, and its aliases can nest lists without end.
        value = parts[part].split() if isinstance(parts[part], str) else parts[part]
        if not all(map(np.isscalar, value)):
            raise ValueError(f"{part} is not one list of numbers")
        return np.array(value).astype(kind, casting="unsafe" if isinstance(value, list) else "same_kind")

    height, width = numbers("shape") if "shape" in parts or not n else (len(numbers("indptr")) - 1, n)
    check_size(height, width)
    indices = numbers("indices" if "indptr" in parts else "col")
    data = numbers("data", float) if "data" in parts else np.ones(len(indices))
    if "indptr" not in parts:
        return scipy.sparse.coo_array((data, (numbers("row"), indices)), (height, width))
    indptr, form = numbers("indptr"), str(parts.get("format", "")).lower()
    if indptr[-1:].tolist() != [len(indices)]:
        raise ValueError(f"indptr does not end at {len(indices)}, the number of indices")
    if height == width and not form:
        note(f"assumed that {title} is stored row by row (CSR). Override with --transpose")
    is_csc = "csc" in form or (not form and len(indptr) - 1 == width != height)
    build = scipy.sparse.csc_array if is_csc else scipy.sparse.csr_array
    return build((data, indices, indptr), (height, width))
