"""Matrix Market, read by scipy. A complex entry a + bi is X^a Z^b, as in QDistRnd."""

import io
import re

import numpy as np
import scipy.io
import scipy.sparse

from ftsearch.codes.formats.lines import line_at
from ftsearch.codes.formats.matrix import Remark, Role, Table, check_size
from ftsearch.codes.formats.settings import require_binary
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted

_UNIT = r"[ \t]*+-?[01](?:\.0*)?(?:e-?0+)?(?!\S)"


def read_matrix_market(text: str, note: Note) -> Table:
    if field := re.search(r"(?im)^% *field: *(?:GF\()?([^\s)]+)", text):
        require_binary(field, field[1])
    # scipy takes no comment among the entries and no plus sign, and reads 1.5 in an integer matrix as 1.
    banner = re.sub(r"(unsigned-)?integer", "real", text.lstrip().partition("\n")[0].lower())
    body = re.sub(r"%.*|\+", "", text.lower()) + "\n"
    plain = (banner.replace("matrixmarket", "MatrixMarket") + body).encode()
    try:
        height, width, count, form, kind, symmetry = scipy.io.mminfo(io.BytesIO(plain))
        check_size(height, width, count if form == "coordinate" else body.count("\n1") - 1)
        if count > len(text) or (symmetry != "general" and height != width):
            raise ValueError(f"it cannot hold {count} entries of a {symmetry} {height} by {width} matrix")
        _require_units(body, 2 * (form == "coordinate"), {"pattern": 0, "complex": 2}.get(kind, 1))
        array = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(plain)))
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        reason = str(error).replace("Line", "line").rstrip(".")
        raise InputError(f"this is not valid Matrix Market ({reason}): check that it is whole") from None
    if np.iscomplexobj(array):
        array = scipy.sparse.hstack([array.real, array.imag], format="coo")
    if (array.data < 0).any():
        note("read -1 as 1, modulo 2")
    array.data = abs(array.data)
    comments = [Remark(line_at(text, it.start()), it[0]) for it in re.finditer("%.*", text[:10_000])]
    return Table([], Role.SYMPLECTIC, [], array) if kind == "complex" else Table([], None, comments, array)


def _require_units(body: str, indices: int, values: int) -> None:
    """scipy passes over whatever follows an entry on its line."""
    entry = rf"(?:[ \t]*+[0-9]++){{{indices}}}(?:{_UNIT}){{{values}}}"
    start = body.index("\n", len(body) - len(body.lstrip()))
    if bad := re.compile(rf"\n(?!(?:{entry})?[ \t]*+\n)(.+)").search(body, start):
        raise InputError(
            f"{line_at(body, bad.start(1))} holds {quoted(bad[1])}: give {indices + values} numbers as the "
            "banner says, with only 0 and 1 as values"
        )
