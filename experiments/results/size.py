"""How large a Parquet table is once it is read. A file of 100 kB can hold gigabytes."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from market.errors import InputError

HARMLESS_BYTES = 256 * 2**20
MOST_SWELLING = 2_000
"""More than `HARMLESS_BYTES` are held at once only from a table that unpacks to at most so many times its
file. Of the demo's tables, the dispatch comes nearest, at 1,200 times when days without noise repeat."""

LONGEST_ROW = 2_000
"""Bytes. A swollen table with longer rows is not even read piece by piece."""


def is_swollen(path: Path) -> bool:
    """Whether the table unpacks to far more than a study's table with a file of that size does."""
    limit = max(HARMLESS_BYTES, MOST_SWELLING * path.stat().st_size)
    metadata = pq.read_metadata(path)
    size = _without_texts(metadata)
    if size <= max(limit, LONGEST_ROW * metadata.num_rows):
        size += _texts(path)
    if size > max(limit, LONGEST_ROW * metadata.num_rows):
        raise _refusal(path)
    return size > limit


def bounded(batches: Iterable[pa.RecordBatch], path: Path) -> Iterator[pa.RecordBatch]:
    """The `batches` of a swollen table, as long as they are harmless together."""
    size = 0
    for batch in batches:
        # A column of nothing but nulls takes no room until pandas gets it.
        size += max(batch.nbytes, 8 * batch.num_rows * batch.num_columns)
        if size > HARMLESS_BYTES:
            raise _refusal(path)
        yield batch


def _refusal(path: Path) -> InputError:
    return InputError(
        f"{path}: its {path.stat().st_size / 1000:,.0f} kB unpack to {pq.read_metadata(path).num_rows:,} "
        "rows, far more than a study's table of that size; "
        f"at most {HARMLESS_BYTES >> 20} MB of such a table are read at once"
    )


def _without_texts(metadata: pq.FileMetaData) -> int:
    widths = [max(8, metadata.schema.column(column).length) for column in range(metadata.num_columns)]
    size = 0
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for column, width in enumerate(widths):
            chunk = group.column(column)
            size += max(width * max(chunk.num_values, group.num_rows), chunk.total_uncompressed_size)
    return size


def _texts(path: Path) -> int:
    """The file holds each text once, and memory once for each row."""
    columns = [
        column.path for column in pq.read_metadata(path).schema if column.physical_type == "BYTE_ARRAY"
    ]
    if not columns:
        return 0
    size = 0
    with pq.ParquetFile(path, read_dictionary=columns) as file:
        for batch in file.iter_batches(columns=columns):
            for texts in batch.columns:
                if not pa.types.is_dictionary(texts.type):
                    raise InputError(
                        f"{path}: it has a column of lists or records, which no study's table has"
                    )
                size += pc.sum(pc.binary_length(texts.dictionary).take(texts.indices)).as_py() or 0
    return size
