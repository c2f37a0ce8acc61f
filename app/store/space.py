"""Room on the database's disk.

Deleting is a write too. So a SQLite database has a reserve file beside it, which is given up when
the disk fills. Nothing new is taken in until there is room for the reserve again.
"""

import errno
import os
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Engine, delete, insert
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.store.tables import ReplyRow, new_id
from app.store.write_turn import WriteTurn

RESERVE = 16 << 20
BRIEFLY = 0.2  # seconds
TRIAL = 256 << 10
STEP = 200 << 10  # by which a file shrinks
LOG = 1 << 20  # at which the log is copied to the file, so that it stays well under the reserve
LARGE = 256 << 20  # a transaction whose copying nobody should have to wait for
IN_CACHE = 2 << 20  # of a transaction, which is not in the log yet
FULL = (
    "the database's disk is full; delete what is not needed and run `quakescore compact`, or "
    "enlarge the disk"
)
FULL_TEMPORARY = "the disk of the service's temporary folder is full; free it, or set TMPDIR"
SQLITE_FULL = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")


class DiskFullError(RuntimeError):
    pass


def full_disk(error: BaseException | None) -> str | None:
    """What to say, if a full disk is the cause of this error."""
    while error is not None:
        if (
            isinstance(error, DiskFullError)
            or getattr(error, "sqlite_errorname", None) in SQLITE_FULL
            or getattr(error, "sqlstate", None) == "53100"
        ):
            return FULL
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return FULL_TEMPORARY
        error = error.__cause__ or error.__context__
    return None


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchone()[0])


def limit_log(connection: Any) -> None:
    connection.execute(f"PRAGMA wal_autocheckpoint = {LOG // _pragma(connection, 'page_size')}")


class Space:
    def __init__(self, writer: Engine, turn: WriteTurn | None) -> None:
        self._writer, self._turn, self.ran_out = writer, turn, False
        is_file = writer.dialect.name == "sqlite"
        self._reserve = Path(f"{writer.url.database}-reserve") if is_file else None
        with suppress(FileNotFoundError):  # opening the database takes a little room too
            if self._is_low():
                self._run_out()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Around a transaction that writes."""
        if self._is_low():
            self._run_out()
        try:
            yield
        except (OperationalError, DiskFullError) as error:
            if not full_disk(error):
                raise
            self._run_out()
            raise DiskFullError(FULL) from error

    @contextmanager
    def growing(self, session: Session) -> Iterator[None]:
        """Inside that transaction. SQLite would commit to its log what its file has no room for."""
        if self._reserve is None:
            yield
            return
        connection: Any = session.connection().connection.driver_connection
        page, before = (_pragma(connection, name) for name in ("page_size", "page_count"))
        yield
        session.flush()
        if (pages := _pragma(connection, "page_count")) > before:
            free, size = self._free_and_reserve(self._reserve)
            owed = pages * page - os.path.getsize(str(self._writer.url.database))
            if free < owed + min((pages - before) * page, IN_CACHE) + size / 4:
                raise DiskFullError(FULL)
        if (pages - before) * page > LARGE:
            session.info["is_large"] = True
            connection.execute("PRAGMA wal_autocheckpoint = 0")

    def empty_log_meanwhile(self) -> None:
        """What is in the log is already safe. If this fails, the next write does it."""

        def copy() -> None:
            with suppress(sqlite3.Error), self._sqlite() as connection:
                self._alone(connection, "PRAGMA wal_checkpoint(PASSIVE)")

        threading.Thread(target=copy).start()

    def check(self) -> None:
        """Raise unless there is room for something new."""
        if self._is_low():
            self._run_out()
        if not self._keep_reserve():
            self.ran_out = True
            raise DiskFullError(FULL)
        if self.ran_out:  # Postgres tells of its disk in no other way
            row = {"key": new_id(), "request_sha256": "", "status": 0, "location": ""}
            with self._turn.taken() if self._turn else nullcontext(), self.watching():
                with self._writer.begin() as connection:
                    connection.execute(insert(ReplyRow), row | {"body": os.urandom(TRIAL)})
                with self._writer.begin() as connection:
                    connection.execute(delete(ReplyRow).filter_by(key=row["key"]))
            self.ran_out = False

    def give_back(self) -> None:
        """Shrink a SQLite file by what was deleted, in steps that need little room themselves."""
        if self._reserve is None:
            return
        with suppress(sqlite3.OperationalError), self._sqlite() as connection:
            shrinks = _pragma(connection, "auto_vacuum")
            pages = STEP // _pragma(connection, "page_size")
            while shrinks and _pragma(connection, "freelist_count"):
                self._alone(connection, f"PRAGMA incremental_vacuum({pages})")
                self._alone(connection, "PRAGMA wal_checkpoint(TRUNCATE)")
            self._alone(connection, "PRAGMA wal_checkpoint(TRUNCATE)")

    @contextmanager
    def _sqlite(self) -> Iterator[sqlite3.Connection]:
        """A connection that waits only briefly for the others."""
        connection = sqlite3.connect(str(self._writer.url.database), BRIEFLY, isolation_level=None)
        try:
            yield connection
        finally:
            connection.close()

    def _alone(self, connection: sqlite3.Connection, statement: str) -> None:
        assert self._turn is not None
        with self._turn.among_processes(BRIEFLY):
            connection.executescript(statement)

    def _free_and_reserve(self, file: Path) -> tuple[int, int]:
        disk = shutil.disk_usage(file.parent)
        return disk.free, min(RESERVE, disk.total // 10)

    def _is_low(self) -> bool:
        if self._reserve is None:
            return False
        free, size = self._free_and_reserve(self._reserve)
        return free < size / 4

    def _run_out(self) -> None:
        self.ran_out = True
        if self._reserve:
            self._reserve.unlink(missing_ok=True)
            with suppress(sqlite3.OperationalError), self._sqlite() as connection:
                self._alone(connection, "PRAGMA wal_checkpoint(TRUNCATE)")  # of a write that failed

    def _keep_reserve(self) -> bool:
        if self._reserve is None or self._reserve.exists():
            return True
        free, size = self._free_and_reserve(self._reserve)
        if free < 3 * size:  # a file that cannot shrink may have room inside it
            with suppress(sqlite3.OperationalError), self._sqlite() as connection:
                pages = _pragma(connection, "freelist_count")
                return bool(pages * _pragma(connection, "page_size") > size)
            return False
        with suppress(OSError):
            self._reserve.write_bytes(os.urandom(size >> 4) * 16)  # zeros might take no room
        return True
