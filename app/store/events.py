"""A catalog's events as rows, which are filtered and paged."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Engine, StaticPool, create_engine, delete, select
from sqlalchemy.orm import Session

from app.store.tables import EventRow
from quakescore.data.catalog import Catalog
from quakescore.data.grid import wrap

ROWS_AT_A_TIME = 50_000


def insert(session: Session, serial: int, catalog: Catalog) -> None:
    """Through the driver's bulk path, which is ten times faster than SQLAlchemy's."""
    connection, rows = session.connection(), _rows(catalog, serial)
    target = "events (catalog, position, id, time, longitude, latitude, depth, magnitude, type)"
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name == "sqlite":
        cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * 9)})", rows)
        return
    with cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def _rows(catalog: Catalog, serial: int) -> Iterator[tuple[Any, ...]]:
    for first in range(0, len(catalog), ROWS_AT_A_TIME):
        rows = slice(first, first + ROWS_AT_A_TIME)
        depth = catalog.depth[rows].astype(object)
        depth[np.isnan(catalog.depth[rows])] = None
        columns = (
            np.full(len(depth), serial),
            np.arange(first, first + len(depth)),
            catalog.id[rows],
            # As SQLAlchemy spells a time in SQLite, where times are compared as text.
            np.strings.replace(np.datetime_as_string(catalog.time[rows], "us"), "T", " "),
            wrap(catalog.longitude[rows]),
            catalog.latitude[rows],
            depth,
            catalog.magnitude[rows],
            catalog.type[rows],
        )
        yield from zip(*(column.tolist() for column in columns), strict=True)


def page(
    session: Session, serial: int, limit: int, after: int | None, *where: ColumnElement[bool]
) -> list[EventRow]:
    query = select(EventRow).where(EventRow.catalog == serial, *where)
    if after is not None:
        query = query.where(EventRow.position > after)
    return list(session.scalars(query.order_by(EventRow.position).limit(limit)))


def drop(session: Session, serial: int) -> int:
    """How many rows there were."""
    deletion = delete(EventRow).filter_by(catalog=serial)
    return session.connection().execute(deletion).rowcount


def in_memory(serial: int, catalog: Catalog) -> Engine:
    """A database of these rows alone."""
    engine = create_engine(
        "sqlite://", poolclass=StaticPool, connect_args={"check_same_thread": False}
    )
    with Session(engine) as session, session.begin():
        EventRow.metadata.tables[EventRow.__tablename__].create(session.connection())
        insert(session, serial, catalog)
    return engine
