"""The auctions that a run has finished. Runs are deterministic, so to resume one is to replay these."""

import errno
import sqlite3
import zlib
from collections.abc import Callable, Iterator, MutableMapping
from pathlib import Path
from typing import Any

FILE = "journal.sqlite"
VERSION = 2
MOST_BYTES = 256 * 2**20
"""An entry that inflates to more counts as damaged."""


class Journal(MutableMapping[str, bytes]):
    """Whatever is damaged counts as missing, and so is computed again. `tell` hears of each new entry."""

    def __init__(self, folder: Path, tell: Callable[[str, bytes], object] | None = None) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.path = folder / FILE
        self.tell = tell
        self._open()
        if self._ask("PRAGMA user_version") != [(VERSION,)]:
            self._start_again()

    def __getitem__(self, key: str) -> bytes:
        inflater = zlib.decompressobj()
        try:
            packed = self._ask("SELECT content FROM entries WHERE key = ?", key)[0][0]
            content = inflater.decompress(packed, MOST_BYTES)
        except (IndexError, TypeError, zlib.error):
            raise KeyError(key) from None
        if not inflater.eof:
            raise KeyError(key)
        return content

    def __setitem__(self, key: str, content: bytes) -> None:
        self._ask("INSERT OR REPLACE INTO entries VALUES (?, ?)", key, zlib.compress(content, 1))
        if self.tell is not None:
            self.tell(key, content)

    def __delitem__(self, key: str) -> None:
        self._ask("DELETE FROM entries WHERE key = ?", key)

    def __iter__(self) -> Iterator[str]:
        return (key for (key,) in self._ask("SELECT key FROM entries"))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def close(self) -> None:
        self.database.close()

    def _open(self) -> None:
        self.database = sqlite3.connect(self.path, isolation_level=None)
        # An exclusive lock spares the write-ahead log its shared memory, which network disks do not have.
        for pragma in ("locking_mode = EXCLUSIVE", "journal_mode = WAL", "synchronous = NORMAL"):
            self._ask(f"PRAGMA {pragma}")

    def _start_again(self) -> None:
        self.close()
        for path in self.path.parent.glob(f"{FILE}*"):
            path.unlink()
        self._open()
        self._ask("CREATE TABLE entries (key TEXT PRIMARY KEY, content BLOB)")
        self._ask(f"PRAGMA user_version = {VERSION}")

    def _ask(self, statement: str, *values: object) -> list[Any]:
        try:
            return self.database.execute(statement, values).fetchall()
        except sqlite3.DatabaseError as error:
            code = error.sqlite_errorcode & 0xFF
            if code not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                number = errno.ENOSPC if code == sqlite3.SQLITE_FULL else errno.EIO
                raise OSError(number, str(error), str(self.path)) from error
        self._start_again()
        return []
