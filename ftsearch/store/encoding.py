"""The bytes of a part, laid out so that replacing it cannot upset a reader.

DuckDB reads a file's footer, and then opens the file again by name for the pages. So a new version keeps the
pages of the last one where they were, as dead bytes, and puts its own before or after them.
"""

import pyarrow as pa
import pyarrow.parquet as pq

MAGIC_BYTES = 4


def encode(table: pa.Table, start: int = MAGIC_BYTES) -> bytes:
    """A Parquet file whose pages begin at `start`."""
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, table.schema, compression="zstd", write_page_checksum=True) as writer:
        sink.write(bytes(start - MAGIC_BYTES))
        writer.write_table(table)
    return bytes(sink.getvalue().to_pybytes())


def encode_beside(table: pa.Table, previous: bytes) -> bytes:
    """A Parquet file in which the footer of `previous` still finds its pages. It is up to thrice the size."""
    kept, contents = pages(previous), encode(table)
    if not kept:
        return contents
    if _footer_start(contents) > kept.start:
        contents = encode(table, kept.stop)
    split = _footer_start(contents)
    body = bytearray(contents[:split].ljust(kept.stop, b"\0"))
    body[kept.start : kept.stop] = previous[kept.start : kept.stop]
    return bytes(body) + contents[split:]


def pages(contents: bytes) -> range:
    """Where the live pages of a Parquet file lie."""
    metadata = pq.read_metadata(pa.BufferReader(contents))
    if not metadata.num_rows:
        return range(0)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    starts = [chunk.dictionary_page_offset or chunk.data_page_offset for chunk in chunks]
    ends = (start + chunk.total_compressed_size for start, chunk in zip(starts, chunks, strict=True))
    return range(min(starts), max(ends))


def _footer_start(contents: bytes) -> int:
    return len(contents) - 8 - int.from_bytes(contents[-8:-4], "little")
