"""Reading a code from a file's content, with no file."""

from ftsearch.codes.formats.assemble import assemble
from ftsearch.codes.formats.detect import read_content
from ftsearch.codes.formats.options import ReadOptions
from ftsearch.reading import warn_of_assumption


def read_code(content, name, options=None, note=warn_of_assumption):
    options = options or ReadOptions()
    return assemble(read_content(content, "", options, note), name, options, note)
