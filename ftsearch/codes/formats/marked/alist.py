"""MacKay's alist."""

from itertools import islice

from ftsearch.codes import gf2
from ftsearch.codes.formats.matrix import MAX_ONES, Content, Matrix, check_size, whole_numbers
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.errors import InputError
from ftsearch.reading import Note

TURN = 30


def read(text: str, suffix: str, options: ReadOptions, note: Note) -> Content | None:
    if suffix != ".alist" and not _has_header(text):
        return None
    # Tools differ on whether rows or columns come first.
    matrix = _matrix(text)
    if len(matrix.rows) > matrix.width:
        matrix = matrix.transposed()
    if not options.transpose:
        note(f"assumed {len(matrix.rows)} checks on {matrix.width} qubits. Override with --transpose")
    return Content([matrix])


def _has_header(text: str) -> bool:
    """Two numbers, two numbers, then as many as the first line said."""
    head = [line.split() for line in text.lstrip().split("\n", 3)[:3]]
    return [len(cells) for cells in head[:2]] == [2, 2] and len(head) == 3 and head[0][0] == str(len(head[2]))


def _matrix(text: str) -> Matrix:
    """The matrix as MacKay defines the format: columns first."""
    numbers = (
        (f"line {number}", whole_numbers(f"line {number}", [cell], 1)[0])
        for number, line in enumerate(text.split("\n"), start=1)
        for cell in line.partition("#")[0].split()
    )
    entries = list(islice(numbers, 4))
    width, height, *heaviest = (value for _, value in [*entries, *[("", 0)] * 4][:4])
    check_size(height, width)
    # Each list has its weight, and is padded at most to the heaviest.
    entries += islice(numbers, min((width + height) * (1 + max(heaviest)), 8 * MAX_ONES))
    if any(value for _, value in numbers):
        raise InputError("the alist is longer than its header allows: check the sizes on its first two lines")
    check_size(height, width, len(entries) // 4)
    start = 4 + width + height
    weights = [value for _, value in entries[4:start]]
    # Zeros only pad the lists to one length.
    indices = [entry for entry in entries[start:] if entry[1]]
    if len(entries) < start or len(indices) != sum(weights):
        raise InputError(
            f"the alist's header promises {sum(weights)} indices, and {len(indices)} follow: check that the "
            "file is whole"
        )
    masks, places, used = [], [], 0
    for number, weight in enumerate(weights):
        listed, used = indices[used : used + weight], used + weight
        most = height if number < width else width
        places.append(listed[0][0] if listed else "an empty list")
        masks.append(gf2.from_support(index - 1 for _, index in listed if index <= most))
        if masks[-1].bit_count() != weight:
            raise InputError(
                f"{places[-1]} does not fit the header: list {weight} different indices up to {most}"
            )
    matrix = Matrix(width)
    for row, again, place in zip(
        masks[width:], gf2.transpose(masks[:width], height), places[width:], strict=True
    ):
        if row != again:
            raise InputError(f"{place} disagrees with the first half of the alist: write the file again")
        matrix.add(row, place)
    return matrix
