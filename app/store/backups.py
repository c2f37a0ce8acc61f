"""Backups. One is a SQLite database, whichever kind it was taken from."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

from sqlalchemy import func, insert, select
from sqlalchemy.exc import DatabaseError

from app.settings import Settings
from app.store import schema
from app.store.database import Database
from app.store.tables import Base
from quakescore.errors import InputError

HEAVY = ("chunks", "figures")  # tables whose rows are read one at a time


# It waits for its input to close, which it does however this process ends.
REMOVE = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"


@contextmanager
def draft_folder(within: Path | None) -> Iterator[str]:
    """A temporary folder that goes even if this process is killed, as it holds all the data."""
    folder = mkdtemp(prefix=".quakescore-draft-", dir=within)
    command = [sys.executable, "-I", "-c", REMOVE, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True):
        yield folder


def _sqlite(path: Path) -> Database:
    return Database(Settings(database_url=f"sqlite:///{path}"))


def _copy(source: Database, target: Database) -> None:
    """From one snapshot, in one transaction."""
    snapshot = {} if source.is_sqlite else {"isolation_level": "REPEATABLE READ"}
    with (
        source.engine.connect().execution_options(**snapshot) as reading,
        target.writer.begin() as writing,
    ):
        for table in Base.metadata.sorted_tables:
            if writing.scalar(select(func.count()).select_from(table)):
                raise InputError("the database is not empty; restore before making even a key")
        for table in Base.metadata.sorted_tables:
            # In order, since a derived forecast cites an earlier one.
            query = select(table).order_by(*table.primary_key)
            rows = reading.execution_options(yield_per=1 if table.name in HEAVY else 2000).execute(
                query
            )
            for some in rows.mappings().partitions():
                writing.execute(insert(table), list(map(dict, some)))
            if not target.is_sqlite and "serial" in table.c:
                last = func.coalesce(func.max(table.c.serial), 0)
                writing.execute(
                    select(
                        func.setval(
                            func.pg_get_serial_sequence(table.name, "serial"), last + 1, False
                        )
                    )
                )


def back_up(database: Database, path: Path) -> None:
    """The file appears only once it is whole."""
    if path.exists():
        raise InputError(f"{path} exists; a backup overwrites nothing")
    with draft_folder(path.parent) as folder:
        copy = _sqlite(draft := Path(folder).resolve() / "backup.db")
        schema.migrate(copy)
        _copy(database, copy)
        copy.close()
        draft.chmod(0o600)
        os.replace(draft, path)


def restore(path: Path, database: Database) -> None:
    """Into an empty database. A backup of an earlier release is upgraded on the way."""
    with draft_folder(None) as folder:
        copy = _sqlite(Path(shutil.copy(path, Path(folder) / "backup.db")))
        try:
            known = schema.revision_of(copy) is not None
        except DatabaseError:
            known = False
        if not known:
            raise InputError(f"{path} is not a backup of Quakescore")
        schema.migrate(copy)
        schema.migrate(database)
        _copy(copy, database)
        copy.close()
