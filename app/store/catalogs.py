"""Catalogs in the database."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, Self

import numpy as np
from sqlalchemy import ColumnElement, Engine
from sqlalchemy.orm import Session

from app.store import blobs, events, resources
from app.store.blobs import Packed
from app.store.database import Database
from app.store.space import DiskFullError
from app.store.tables import CatalogRow, EventRow
from quakescore.data.catalog import Catalog
from quakescore.data.event_types import is_earthquake
from quakescore.data.window import utc
from quakescore.formats.description import CatalogReport
from quakescore.seismicity.completeness import Completeness, CompletenessOptions, completeness
from quakescore.version import __version__

BYTES_TO_A_ROW = 100
KEPT_ESTIMATES = 20  # of its completeness, with different options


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
    events.insert(session, row.serial, prepared.catalog)
    return row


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


def has_rows(database: Database, id: str) -> bool:
    """One that has been superseded has not."""
    with database.read() as session:
        return bool(events.page(session, resources.find(session, CatalogRow, id).serial, 1, None))


@lru_cache(1)  # its pages are asked for one after another
def _rows_in_memory(database: Database, id: str, serial: int) -> Engine:
    return events.in_memory(serial, load(database, id))


def list_events(
    database: Database, id: str, limit: int, after: int | None, *where: ColumnElement[bool]
) -> list[EventRow]:
    serial = get(database, id).serial
    with database.read() as session:
        if rows := events.page(session, serial, limit, after, *where):
            return rows
    if has_rows(database, id):
        return []
    with Session(_rows_in_memory(database, id, serial)) as session:
        return events.page(session, serial, limit, after, *where)


def _completeness_key(options: CompletenessOptions) -> str:
    return f"{__version__} {options.model_dump_json()}"


def kept_completeness(
    database: Database, id: str, options: CompletenessOptions
) -> Completeness | None:
    with database.read() as session:
        kept = resources.find(session, CatalogRow, id).completeness or {}
    found = kept.get(_completeness_key(options))
    return None if found is None else Completeness.model_validate(found)


def completeness_of(database: Database, id: str, options: CompletenessOptions) -> Completeness:
    if found := kept_completeness(database, id, options):
        return found
    found = completeness(load(database, id), **dict(options))
    with suppress(DiskFullError), database.write() as session:
        row = resources.find(session, CatalogRow, id)
        latest = list((row.completeness or {}).items())[1 - KEPT_ESTIMATES :]
        row.completeness = dict(latest) | {
            _completeness_key(options): found.model_dump(mode="json")
        }
    return found


def supersede(session: Session, old: CatalogRow, new: CatalogRow) -> None:
    """Keep of an experiment's earlier catalog only how it differs. It still reads the same."""
    if old.id == new.id:
        return
    names = ("source_blob", "numbers_blob", "labels_blob")
    pairs = ((getattr(old, name), getattr(new, name)) for name in names)
    blobs.keep_as_differences(session, {older: base for older, base in pairs if older and base})
    events.drop(session, old.serial)
    # What both have counts once, with the new one.
    old.size = blobs.stored_size(session, blobs.cited_by([old]) - blobs.cited_by([new]))


def delete(session: Session, row: CatalogRow) -> None:
    resources.remove(session, row)
    blobs.drop_unused(session, blobs.cited_by([row]))


def by_todays_types(report: dict[str, Any]) -> dict[str, Any]:
    """A stored catalog's report. In 0.1.0, a type that was not known was no earthquake."""
    types: dict[str, int] = report["types"]
    if sum(types.values()) < report["events"]:  # the rarest are not listed
        return report
    warnings = [each for each in report["warnings"] if not each.startswith("No event is an earth")]
    earthquakes = sum(n for kind, n in types.items() if is_earthquake(kind))
    return report | {"earthquakes": earthquakes, "warnings": warnings}
