"""Importing a catalog from an FDSN event service: whole, or not at all."""

from collections import Counter
from contextlib import closing
from datetime import UTC, datetime
from typing import Unpack

import numpy as np
import polars as pl

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.window import When
from quakescore.formats.catalogs.assembly import type_warnings
from quakescore.formats.catalogs.magnitudes import types_used
from quakescore.formats.description import CatalogReport, describe_catalog
from quakescore.formats.fdsn.connection import Connection
from quakescore.formats.fdsn.query import Query
from quakescore.formats.fdsn.services import EventService, find_service
from quakescore.formats.fdsn.slices import SECOND, Slices
from quakescore.formats.options import Limits
from quakescore.formats.reading import ReadWarning
from quakescore.keywords import QueryKeywords
from quakescore.support.docstrings import with_options
from quakescore.support.progress import steps
from quakescore.support.warning import warn
from quakescore.support.wording import count

OTHER_TYPES = 0.5  # by how much two types of magnitude usually differ, at most


@with_options(Query)
def fetch_catalog(
    source: str,
    start: When,
    end: When,
    *,
    name: str | None = None,
    **options: Unpack[QueryKeywords],
) -> Catalog:
    """A catalog from an FDSN event service. It is whole, or `EventServiceError` is raised.

    `source` is usgs, geonet, ingv, emsc, isc, ncedc, scedc or sed, or the address of another.
    """
    query = Query.parse({"start": start, "end": end, **options})
    catalog, report = fetch(find_service(source), query, name or f"{source} {query.window}")
    for message in report.warnings:
        warn(message, ReadWarning)
    return catalog


def fetch(
    service: EventService, query: Query, name: str, limits: Limits | None = None
) -> tuple[Catalog, CatalogReport]:
    complete_until = min(query.end, datetime.now(UTC))
    # Servers cut times to whole seconds, so a little more is fetched than is kept.
    start, end = (each.replace(microsecond=0) for each in (query.start, query.end))
    with closing(Connection(service.url)) as connection:
        slices = Slices(connection, service, limits or Limits(), query.magnitude_types)
        # A server filters on its own choice of magnitude, which may not be the user's.
        margin = OTHER_TYPES if query.magnitude_types else 0 if service.includes_limits else 0.001
        for box in steps(query.boxes(margin)):
            slices.collect(box, start, end if end == query.end else end + SECOND)

    columns = {
        key: np.concatenate([getattr(piece.catalog, key) for piece in slices.pieces])
        for key in COLUMNS
    }
    # Neighbouring slices share the events of their common second, and boxes those on 180.
    events = pl.DataFrame({k: columns[k] for k in ("time", "longitude", "latitude", "magnitude")})
    events = events.with_columns(id=pl.Series(columns["id"].tolist(), dtype=pl.String))
    once = events.select(pl.struct(pl.all()).is_last_distinct()).to_series().to_numpy()
    kept = once & ((events["id"] == "") | events["id"].is_last_distinct()).to_numpy()
    skipped = Counter(repeated_id=int((once & ~kept).sum()))  # revised between two requests
    for piece in slices.pieces:
        skipped.update(piece.report.skipped if piece.report else {})
    chosen = {key: column[kept] for key, column in columns.items()}
    catalog = Catalog(**chosen, name=name, complete_until=complete_until)
    catalog = catalog.take(query.holds(catalog))

    said = [
        f"Skipped {count(n, 'event')} ({why.replace('_', ' ')})." for why, n in (+skipped).items()
    ]
    if len(catalog) and not any(catalog.type.tolist()):
        said.append("The service gives no event types, so blasts would count as earthquakes.")
    said += type_warnings(catalog)

    types = sum((piece.magnitude_types for piece in slices.pieces), Counter[str]())
    if types:
        said.append(f"{types_used(types)} The option magnitude_types chooses among an event's.")
    notes = {"skipped": +skipped, "magnitude_types": [kind for kind, _ in types.most_common(20)]}
    return catalog, describe_catalog(catalog, format="fdsn", warnings=said, **notes)
