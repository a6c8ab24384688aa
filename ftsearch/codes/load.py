"""Finding the code that a user means: a built-in name, a file, or a pair of files."""

import difflib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ftsearch.codes.catalogue import CATALOGUE, built_in
from ftsearch.codes.code import CSSCode
from ftsearch.codes.formats.assemble import assemble
from ftsearch.codes.formats.detect import read_content
from ftsearch.codes.formats.layouts import holds_both_types
from ftsearch.codes.formats.matrix import Content, Matrix, Role
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.codes.formats.pairs import needs_sibling, pair_name, role_by_name, sibling, types_by_names
from ftsearch.codes.formats.roles import Z_AND_X, of_pair
from ftsearch.codes.formats.tables import matrices_of
from ftsearch.errors import InputError
from ftsearch.reading import Note, read_file, warn_of_assumption
from ftsearch.terminal import silent


def load_code(
    name_or_path: str | os.PathLike[str], options: ReadOptions | None = None, note: Note = warn_of_assumption
) -> CSSCode:
    """A built-in code, or the code in a file or in the two files `HX,HZ`, named after the file.

    A built-in name wins over a file of that name: write `./steane`, or pass a Path, to get the file.
    `note` hears what was assumed, and `options` overrides it.

    >>> load_code("steane").label
    '[[7,1,3]]'
    """
    if not isinstance(name_or_path, str | os.PathLike):
        raise InputError(f"{name_or_path!r} is not a code: give a built-in name or the path of a file")
    if isinstance(name_or_path, str) and (code := built_in(name_or_path)):
        return code
    given, options = os.fspath(name_or_path), options or ReadOptions()
    if _exists(given):
        return _load_file(Path(given), options, note)
    for halves in ((given[:i], given[i + 1 :]) for i, letter in enumerate(given) if letter == ","):
        if all(map(_exists, halves)):
            return _load_pair({}, Path(halves[0]), Path(halves[1]), options, note)
    missing = [part for part in given.split(",") if not _exists(part)]
    if given.count(",") == 1 and len(missing) == 1:
        raise InputError(f"the pair {given!r} lacks the file {missing[0]!r}: write HX,HZ with no space")
    raise InputError(_not_found(given))


def _exists(path: str | Path) -> bool:
    return bool(path) and os.path.exists(os.path.expanduser(path))


@contextmanager
def _about(source: object, note: Note) -> Iterator[Note]:
    """Put the file's name before each note and error."""
    try:
        yield lambda message: note(f"{source}: {message}")
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _read(path: Path, options: ReadOptions, note: Note) -> Content:
    content = read_file(path)
    with _about(path, note) as note_on_file:
        return read_content(content, path.suffix, options, note_on_file)


def _load_file(path: Path, options: ReadOptions, note: Note) -> CSSCode:
    content = _read(path, options, note)
    if not options.layout and (other := _other_half(path, content, options)):
        note(f"{path}: took {role_by_name(other)} from {other.name}. Override by giving two files as HX,HZ")
        x_path, z_path = (path, other) if role_by_name(path) is Role.X else (other, path)
        return _load_pair({path: content}, x_path, z_path, options, note)
    with _about(path, note) as note_on_file:
        return assemble(content, path.stem, options, note_on_file)


def _other_half(path: Path, content: Content, options: ReadOptions) -> Path | None:
    if not (other := sibling(path)) or len(content.checks) != 1:
        return None
    with _about(path, silent):
        [matrix] = matrices_of(content.checks, options, content.stated, silent)
    if not _is_half(matrix):
        return None
    if not needs_sibling(path):
        return other if _exists(other) and not holds_both_types(matrix) else None
    if not _exists(other):
        raise InputError(
            f"{path} is named as {role_by_name(path)}, and there is no {other.name} beside it: give both "
            "files as HX,HZ, or --layout self-dual if the matrices are equal"
        )
    return other


def _is_half(matrix: Matrix) -> bool:
    """Whether it may hold checks of one type only."""
    return matrix.role is not Role.SYMPLECTIC or matrix.is_one_sided()


def _load_pair(
    read: dict[Path, Content], x_path: Path, z_path: Path, options: ReadOptions, note: Note
) -> CSSCode:
    source, paths = f"{x_path},{z_path}", (x_path, z_path)
    contents = [read.get(path) or _read(path, options, note) for path in paths]
    # A k or d in one half may be that of its classical code.
    stated = replace(contents[0].stated | contents[1].stated, k=None, d=None)
    halves: list[Matrix] = []
    for path, content, partner in zip(paths, contents, contents[::-1], strict=True):
        with _about(path, silent if halves else note) as note_on_file:
            found = matrices_of(content.checks, options, stated, note_on_file, partner.checks)
        if len(found) != 1 or not _is_half(found[0]):
            raise InputError(f"{path} does not hold just Hx or Hz: give each file of a pair one matrix")
        halves.append(replace(found[0], places=[f"{place} in {path.name}" for place in found[0].places]))
    with _about(source, note) as note_on_pair:
        by_names = types_by_names(*paths)
        roles = of_pair(halves, by_names)
        if roles == Z_AND_X:
            witness = "names" if by_names else "labels"
            note_on_pair(f"took Hx from {z_path}, as the {witness} say. Override with --swap-xz")
        halves = [
            replace(half, role=half.role or role, remarks=[])
            for half, role in zip(halves, roles, strict=True)
        ]
        content = Content([], stated, others=contents[0].others + contents[1].others)
        return assemble(content, pair_name(paths[roles.index(Role.X)]), options, note_on_pair, halves)


def _not_found(given: str) -> str:
    stem = Path(given).stem.lower()
    near = [name for name in CATALOGUE if len(stem) > 1 and stem.replace("colour", "color") in name]
    near = near or difflib.get_close_matches(stem, CATALOGUE)
    hint = f"Did you mean {' or '.join(near)}? " if near else ""
    return f"{given!r} is neither a built-in code nor a file. {hint}`ftsearch codes` lists the built-in codes"
