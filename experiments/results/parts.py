"""A run's part of the tables, and the joining of parts. Both go by chunks, so memory is flat in days."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from experiments.results.size import is_swollen
from market.errors import InputError
from market.writers.safely import replacing

CHUNK_ROWS = 100_000
CHUNK_DAYS = 500


class Part:
    """Parquet files in `folder`, whose rows all begin with `keys`, or with their own value of one."""

    def __init__(self, folder: Path, keys: Mapping[str, Any]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.keys = keys
        self.held: defaultdict[str, list[pa.Table]] = defaultdict(list)
        self.rows: Counter[str] = Counter()
        self.writers: dict[str, pq.ParquetWriter] = {}

    def add(self, name: str, rows: pa.Table) -> None:
        self.held[name].append(rows)
        self.rows[name] += len(rows)
        if self.rows[name] >= CHUNK_ROWS or len(self.held[name]) >= CHUNK_DAYS:
            self._write(name)

    def close(self) -> None:
        for name in list(self.held):
            self._write(name)
        for writer in self.writers.values():
            writer.close()

    def _write(self, name: str) -> None:
        table = pa.concat_tables(self.held.pop(name)).combine_chunks()
        del self.rows[name]
        for position, (key, value) in enumerate(self.keys.items()):
            own = key in table.column_names
            column = table[key] if own else pa.repeat(value, len(table))
            table = (table.drop_columns(key) if own else table).add_column(position, key, column)
        if name not in self.writers:
            self.writers[name] = _writer(self.folder / f"{name}.parquet", table.schema)
        self.writers[name].write_table(table)


def is_whole(part: Path) -> bool:
    try:
        # Parts are read by chunks, so only the error for rows that are far too long matters here.
        is_swollen(part)
        with pq.ParquetFile(part, page_checksum_verification=True) as file:
            return sum(map(len, file.iter_batches())) == file.metadata.num_rows
    except (pa.ArrowException, OSError, InputError):
        return False


def join(parts: Sequence[Path], target: Path) -> None:
    with replacing(target) as draft, _writer(draft, pq.read_schema(parts[0])) as writer:
        for path in parts:
            with pq.ParquetFile(path) as part:
                for group in range(part.num_row_groups):
                    for rows in part.iter_batches(2 * CHUNK_ROWS, row_groups=[group]):
                        writer.write_batch(rows)


def _writer(path: Path, schema: pa.Schema) -> pq.ParquetWriter:
    return pq.ParquetWriter(path, schema, compression="zstd", write_page_checksum=True)
