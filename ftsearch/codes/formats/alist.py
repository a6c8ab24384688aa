"""MacKay's alist: the sizes, the weights, then the ones of each column and of each row."""

import re
from itertools import islice

from ftsearch.codes import gf2
from ftsearch.codes.formats.lines import line_at
from ftsearch.codes.formats.matrix import Matrix, Table, check_size
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted


def is_alist(text: str) -> bool:
    """Two numbers, two numbers, then as many as the first line said."""
    head = [line.split() for line in text[:1_000_000].lstrip().split("\n", 3)[:3]]
    return [len(cells) for cells in head[:2]] == [2, 2] and len(head) == 3 and head[0][0] == str(len(head[2]))


def read_alist(text: str, note: Note) -> Table:
    import numpy as np

    text = re.sub("#.*", "", text)
    if stray := re.search(r"[^\s0-9]|[0-9]{10}", text):
        raise InputError(f"{line_at(text, stray.start())} holds {quoted(stray[0])}: give only whole numbers")
    numbers = np.fromstring(f"{text} 0 0", dtype=np.int64, sep=" ")
    width, height = map(int, numbers[:2])
    check_size(height, width)
    weights, rest = np.split(numbers[4:], [width + height])
    check_size(0, 0, int(weights.sum()) // 2)
    # Zeros only pad the lists to one length.
    indices = rest[rest > 0]
    if len(indices) != weights.sum() or len(weights) < width + height:
        raise InputError(
            f"the alist is {'longer' if len(indices) > weights.sum() else 'shorter'} than its header, which "
            f"promises {weights.sum()} indices: check its first lines, and that the file is whole"
        )
    masks, ends = [], np.cumsum(weights)
    for number, listed in enumerate(np.split(indices, ends)[:-1]):
        most = height if number < width else width
        masks.append(gf2.from_support(listed[listed <= most] - 1))
        if masks[-1].bit_count() != len(listed):
            earlier = np.count_nonzero(numbers) - len(indices) + ends[number] - 1
            last = next(islice(re.finditer("[1-9][0-9]*", text), earlier, None))
            raise InputError(
                f"{line_at(text, last.start())} does not fit the header: list different indices up to {most}"
            )
    matrix = Matrix(width)
    for number, (row, again) in enumerate(
        zip(masks[width:], gf2.transpose(masks[:width], height), strict=True)
    ):
        if row != again:
            raise InputError(
                f"the two halves of the alist disagree on row {number + 1}: write the file again"
            )
        matrix.add(row, f"row {number + 1}")
    # Tools differ on whether rows or columns come first.
    matrix = matrix.transposed() if height > width else matrix
    note(f"assumed {len(matrix.rows)} checks on {matrix.width} qubits. Override with --transpose")
    return Table(array=matrix)
