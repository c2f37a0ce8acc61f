"""Importing a catalog from an FDSN event service: whole, or not at all."""

from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.window import Window
from quakescore.errors import InputError, TooLargeError
from quakescore.formats.description import CatalogReport, describe_catalog
from quakescore.formats.fdsn.connection import Connection, EventServiceError, Reply
from quakescore.formats.fdsn.query import EventService, Query
from quakescore.formats.options import CatalogOptions, Limits
from quakescore.formats.reading import load_catalog
from quakescore.formats.source import open_source
from quakescore.support.progress import steps
from quakescore.support.wording import count

SECOND = timedelta(seconds=1)
MAX_SURPRISES = 200  # replies that were refused or short; so a broken server is not asked forever


def fetch(
    service: EventService, query: Query, name: str, limits: Limits | None = None
) -> tuple[Catalog, CatalogReport]:
    complete_until = min(query.end, datetime.now(UTC))
    # Servers cut times to whole seconds, so a little more is fetched than is kept.
    start, end = (each.replace(microsecond=0) for each in (query.start, query.end))
    with closing(Connection(service.url)) as connection:
        run = _Import(connection, service, query, limits or Limits())
        run.collect(start, end if end == query.end else end + SECOND)

    columns = {
        key: np.concatenate([getattr(piece, key) for piece in run.pieces]) for key in COLUMNS
    }
    ids = columns["id"].tolist()
    last = {each: index for index, each in enumerate(ids)}
    kept = np.array([not each or last[each] == index for index, each in enumerate(ids)], bool)
    run.skipped["repeated_id"] += int((~kept).sum())  # moved in time between two requests
    kept &= query.window.holds(columns["time"])
    chosen = {key: column[kept] for key, column in columns.items()}
    catalog = Catalog(**chosen, name=name, complete_until=complete_until)

    warnings = [
        f"Skipped {count(n, 'event')} ({why.replace('_', ' ')})."
        for why, n in (+run.skipped).items()
    ]
    if not run.can_count:
        warnings.append(
            "The service cannot count, so a reply that it cut short would go unnoticed."
        )
    if len(catalog) and not any(catalog.type.tolist()):
        warnings.append("The service gives no event types, so blasts would count as earthquakes.")
    return catalog, describe_catalog(
        catalog, format="fdsn", skipped=+run.skipped, warnings=warnings
    )


@dataclass
class _Import:
    connection: Connection
    service: EventService
    query: Query
    limits: Limits
    can_count: bool = True
    surprises: int = 0
    pieces: list[Catalog] = field(default_factory=lambda: [Catalog([], [], [], [])])
    skipped: Counter[str] = field(default_factory=Counter)

    def collect(self, start: datetime, end: datetime) -> int:
        """Fetch the events of a slice, and give their number. Both its ends are inside."""
        expected = self._count(start, end)
        self.limits.check_events(expected or sum(map(len, self.pieces)))
        if expected == 0:
            return 0
        if expected is None or expected <= self.service.max_events:
            if (got := self._whole(start, end, expected)) is not None:
                return got
            self.surprises += 1
        if end - start <= SECOND or self.surprises > (MAX_SURPRISES if expected is None else 40):
            raise EventServiceError(
                f"the event service does not give all the events of {Window(start, end)}"
            )

        middle = start + (end - start) // SECOND // 2 * SECOND
        got = sum(self.collect(*half) for half in steps([(start, middle), (middle, end)]))
        got -= self._count(middle, middle) or 0  # both halves hold these
        if expected not in (None, got) and got != self._count(start, end):
            raise EventServiceError(
                f"the pieces of {Window(start, end)} add up to {got:,} events, and the service "
                f"counts {expected:,}; try again"
            )
        return got

    def _ask(self, method: str, start: datetime, end: datetime, **more: str) -> Reply:
        times = {"starttime": start.isoformat()[:19], "endtime": end.isoformat()[:19]}
        return self.connection.get(method, times | self.query.parameters() | more)

    def _count(self, start: datetime, end: datetime) -> int | None:
        if self.can_count:
            reply = self._ask("count", start, end)
            if reply.status == 200 and reply.body.strip().isdigit() and len(reply.body) < 20:
                return int(reply.body)
            if reply.status == 204:
                return 0
            self.can_count = False
        return None

    def _whole(self, start: datetime, end: datetime, expected: int | None) -> int | None:
        """The slice in one reply, or None if it must be split."""
        reply = self._ask("query", start, end, format=self.service.format)
        too_many = reply.status == 400 and any(word in reply.body for word in (b"exceed", b"limit"))
        if reply.status == 413 or too_many:
            return None
        if reply.status not in (200, 204):
            raise EventServiceError(f"the event service answered {reply}")
        if not reply.body.strip():
            return None if expected else 0
        try:
            with open_source(reply.body, limits=self.limits) as source:
                piece, report = load_catalog(source, CatalogOptions())
        except TooLargeError:
            raise
        except InputError as error:
            raise EventServiceError(f"the event service's reply cannot be read: {error}") from None
        got = len(piece) + sum(report.skipped.values())
        if expected is None and got >= self.service.max_events:
            return None
        if expected not in (None, got) and got != self._count(start, end):
            return None
        self.pieces.append(piece.take(Window(start, end).holds(piece.time)))
        self.skipped.update(report.skipped)
        return got
