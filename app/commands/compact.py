import sqlite3
from argparse import Namespace
from contextlib import closing

from sqlalchemy import delete

from app.commands.startup import existing_database, starting
from app.store.space import full_disk
from app.store.tables import FigureRow
from quakescore.errors import InputError

NO_ROOM = (
    "a database of 0.1.0 is rewritten once, which takes as much room as it holds; back it up to "
    "another disk, remove it, and restore it"
)


def run(arguments: Namespace) -> None:
    with starting() as settings:
        database = existing_database(settings)
        with database.write() as session:
            session.execute(delete(FigureRow))
        if database.is_sqlite:
            _let_it_shrink(str(database))
            database.space.give_back()
        else:
            with database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as own:
                own.exec_driver_sql("VACUUM")
    print(f"Dropped the drawn figures of {database}, and freed the room of what was deleted.")


def _let_it_shrink(file: str) -> None:
    with closing(sqlite3.connect(file, 120, isolation_level=None)) as connection:
        try:
            if not connection.execute("PRAGMA auto_vacuum").fetchone()[0]:
                connection.executescript("PRAGMA auto_vacuum = INCREMENTAL; VACUUM")
        except sqlite3.OperationalError as error:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            raise InputError(NO_ROOM if full_disk(error) else str(error)) from None
