"""MacKay's alist: the sizes, the weights, then the ones of each column and of each row."""

import re
from itertools import islice

from ftsearch.codes.formats.lines import line_at
from ftsearch.codes.formats.matrix import Table, check_size
from ftsearch.errors import InputError
from ftsearch.reading import Note, quoted


def is_alist(text: str) -> bool:
    """Two numbers, two numbers, then as many as the first line said."""
    head = [line.split() for line in text[:1_000_000].lstrip().split("\n", 3)[:3]]
    return [len(cells) for cells in head[:2]] == [2, 2] and len(head) == 3 and head[0][0] == str(len(head[2]))


def read_alist(text: str, note: Note) -> Table:
    import numpy as np
    import scipy.sparse

    text = re.sub("#.*", "", text)
    if stray := re.search(r"[^\s0-9]|[0-9]{10}", text):
        raise InputError(f"{line_at(text, stray.start())} holds {quoted(stray[0])}: give only whole numbers")
    numbers = np.fromstring(f"{text} 0 0", dtype=np.int64, sep=" ")
    width, height = map(int, numbers[:2])
    check_size(height, width)
    if not height * width:
        raise InputError("the alist has no rows or no columns: check its first line")
    weights, rest = np.split(numbers[4:], [width + height])
    check_size(0, 0, int(weights.sum()) // 2)
    # Zeros only pad the lists to one length.
    indices = rest[rest > 0]
    if len(indices) != weights.sum() or len(weights) < width + height:
        raise InputError(
            f"the alist is {'longer' if len(indices) > weights.sum() else 'shorter'} than its header, which "
            f"promises {weights.sum()} indices: check its first lines, and that the file is whole"
        )
    # The Tanner graph: columns, then rows. Each half of the file lists every edge from one end.
    nodes = np.repeat(np.arange(width + height), weights)
    most = np.where(nodes < width, height, width)
    for bad in np.flatnonzero(indices > most)[:1]:
        earlier = np.count_nonzero(numbers) - len(indices) + bad
        place = line_at(text, next(islice(re.finditer("[1-9][0-9]*", text), earlier, None)).start())
        raise InputError(f"{place} does not fit the header: list indices up to {most[bad]}")
    edges = (nodes, indices - 1 + width * (nodes < width))
    graph = scipy.sparse.csr_array((np.ones_like(nodes), edges), (width + height, width + height))
    for row in (graph != graph.T)[width:].nonzero()[0][:1]:
        raise InputError(f"the two halves of the alist disagree on row {row + 1}: write the file again")
    # Tools differ on whether rows or columns come first.
    array = graph[:width, width:] if height > width else graph[width:, :width]
    note(f"assumed {min(height, width)} checks on {max(height, width)} qubits. Override with --transpose")
    return Table(array=array)
