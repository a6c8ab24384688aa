"""numpy and scipy matrices, in memory and in .npy and .npz files. Nothing is unpickled."""

import io
import warnings
import zipfile
from typing import Any

import numpy as np

from ftsearch.codes import gf2
from ftsearch.codes.formats.matrix import Matrix, check_size
from ftsearch.codes.formats.sparse import checked
from ftsearch.errors import InputError

MAX_UNPACKED_BYTES = 256 << 20


def array_matrix(array: Any, title: str) -> Matrix:
    """From a dense or sparse array of two dimensions, or from nested lists."""
    try:
        array = array if hasattr(array, "tocoo") else np.asarray(array)
    except ValueError:
        raise InputError(f"the rows of {title} differ in length: give every row the same number") from None
    if len(array.shape) != 2 or array.dtype.kind not in "biuf":
        raise InputError(
            f"{title} has the shape {array.shape} and the type {array.dtype}: give a matrix of 0 and 1, with "
            "a row for each check"
        )
    check_size(*array.shape)
    if hasattr(array, "tocoo"):
        check_size(0, 0, array.nnz // 4)
        listed = array.tocoo(copy=True)
        listed.sum_duplicates()
        rows, columns, values = (part[listed.data != 0] for part in (listed.row, listed.col, listed.data))
    else:
        check_size(0, 0, int(np.count_nonzero(array)))
        rows, columns = np.nonzero(array)
        values = array[rows, columns]
    for stray in np.flatnonzero(values != 1)[:1]:
        raise InputError(f"row {rows[stray] + 1} of {title} holds {values[stray]}: use only 0 and 1")
    supports: list[list[int]] = [[] for _ in range(array.shape[0])]
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        supports[row].append(column)
    matrix = Matrix(array.shape[1])
    for number, support in enumerate(supports, start=1):
        matrix.add(gf2.from_support(support), f"row {number} of {title}")
    return matrix


def read_arrays(content: bytes) -> dict[str, Any]:
    """The named arrays of an .npz file. One alone, dense or sparse, is named "matrix"."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _read_npz(content) if content.startswith(b"PK") else {"matrix": _read_npy(content)}
    except InputError:
        raise
    except Exception as error:  # zipfile, numpy and scipy each have many ways to reject damaged bytes.
        reason = str(error).partition("\n")[0][:100]
        raise InputError(
            f"this numpy file is damaged, too short or pickled ({reason}): save arrays of integers"
        ) from None


def _read_npy(content: bytes) -> Any:
    array = np.load(io.BytesIO(content), allow_pickle=False)
    if array.size > len(content):
        raise ValueError(f"the shape is {array.shape}")
    if array.dtype.kind == "U":
        # numpy does not check that the stored numbers are characters.
        array.tobytes().decode("utf-32-be" if array.dtype.str.startswith(">") else "utf-32-le")
    return array


def _read_npz(content: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if not members or not all(member.filename.endswith(".npy") for member in members):
            raise InputError(
                "this is a zip file or a workbook, not an .npz file: save the checks as CSV or text"
            )
        if len(members) > 1000 or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"this passes the limit of 1,000 arrays or {MAX_UNPACKED_BYTES >> 20} MB unpacked: save the "
                "checks alone, as sparse matrices"
            )
        arrays = {}
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("this is not compressed as numpy does it: save it with numpy.savez")
            with archive.open(member) as file:
                arrays[member.filename.removesuffix(".npy")] = _read_npy(file.read(member.file_size))
    if not {"format", "shape", "data"} <= arrays.keys():
        return (
            arrays if len(arrays) > 1 else {name.replace("arr_0", "matrix"): a for name, a in arrays.items()}
        )

    import scipy.sparse

    check_size(*map(int, arrays["shape"][:2]))
    return {"matrix": checked(scipy.sparse.load_npz(io.BytesIO(content)))}
