"""Catalogs and their events in the database."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

import numpy as np
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.store import blobs, resources
from app.store.blobs import Packed
from app.store.database import Database
from app.store.tables import CatalogRow, EventRow
from quakescore.data.catalog import Catalog
from quakescore.data.grid import wrap
from quakescore.data.window import utc
from quakescore.formats.description import CatalogReport

ROWS_AT_A_TIME = 50_000
BYTES_TO_A_ROW = 100


@dataclass(frozen=True)
class Prepared:
    """A catalog packed for storing."""

    catalog: Catalog
    report: CatalogReport
    blobs: dict[str, Packed | None]

    @classmethod
    def of(cls, catalog: Catalog, report: CatalogReport, source: Packed | None = None) -> Self:
        numbers = (catalog.longitude, catalog.latitude, catalog.magnitude, catalog.depth)
        labels = json.dumps({"id": catalog.id.tolist(), "type": catalog.type.tolist()})
        packed = {
            "source_blob": source,
            "numbers_blob": Packed.of_arrays(catalog.time.view(np.int64), *numbers),
            "labels_blob": Packed([labels.encode()]),
        }
        return cls(catalog, report, packed)


def add(session: Session, prepared: Prepared, **columns: Any) -> CatalogRow:
    row = CatalogRow(
        name=prepared.report.name,
        report=prepared.report.model_dump(mode="json"),
        **blobs.columns(session, prepared.blobs),
        **columns,
    )
    row.size += BYTES_TO_A_ROW * len(prepared.catalog)
    session.add(row)
    session.flush()
    _insert_events(session, _event_rows(prepared.catalog, row.serial))
    return row


def _event_rows(catalog: Catalog, serial: int) -> Iterator[tuple[Any, ...]]:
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


def _insert_events(session: Session, rows: Iterator[tuple[Any, ...]]) -> None:
    """Through the driver's bulk path, which is ten times faster than SQLAlchemy's."""
    connection = session.connection()
    target = "events (catalog, position, id, time, longitude, latitude, depth, magnitude, type)"
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name == "sqlite":
        cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * 9)})", rows)
        return
    with cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def get(database: Database, id: str) -> CatalogRow:
    with database.read() as session:
        return resources.find(session, CatalogRow, id)


def complete_until(row: CatalogRow) -> datetime:
    """As stated, or else when it was stored. Never its last event: quiet time counts."""
    return utc(row.report["complete_until"] or row.created_at)


def load(database: Database, id: str) -> Catalog:
    row = get(database, id)
    time, *numbers = blobs.get_array(database, row.numbers_blob, (5, row.report["events"]))
    longitude, latitude, magnitude, depth = numbers
    return Catalog(
        time.view("<M8[us]"),
        longitude,
        latitude,
        magnitude,
        depth=depth,
        name=row.name,
        sha256=row.report["sha256"],
        unused_columns=row.report["unused_columns"],
        complete_until=row.report["complete_until"],
        **json.loads(blobs.get(database, row.labels_blob)),
    )


def events(
    session: Session, row: CatalogRow, limit: int, after: int | None, *where: ColumnElement[bool]
) -> list[EventRow]:
    query = select(EventRow).where(EventRow.catalog == row.serial, *where)
    if after is not None:
        query = query.where(EventRow.position > after)
    return list(session.scalars(query.order_by(EventRow.position).limit(limit)))


def delete(session: Session, row: CatalogRow) -> None:
    resources.remove(session, row)
    blobs.drop_unused(session, blobs.cited_by([row]))
