"""Asking for a window in slices, until each reply is known to be whole.

A reply is whole if the server's count agrees with it. Without a count, it is whole if it is shorter
than another reply, since a server that cuts does so at one length. Any other slice is split.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from quakescore.data.catalog import Catalog
from quakescore.data.window import Window, utc
from quakescore.errors import InputError, TooLargeError
from quakescore.formats.description import CatalogReport
from quakescore.formats.fdsn.connection import (
    ATTEMPTS,
    PASSING,
    TOO_SLOW,
    Connection,
    EventServiceError,
    Reply,
)
from quakescore.formats.fdsn.services import EventService
from quakescore.formats.options import CatalogOptions, Limits
from quakescore.formats.reading import load_catalog
from quakescore.formats.source import open_source
from quakescore.support.progress import stage

SECOND = timedelta(seconds=1)
MAX_FRUITLESS = 60  # splits in a row that bring no event; so a broken server is not asked forever
MAX_TIMEOUTS = 16  # in a row
FEW = 10  # events that one second may hold, where nothing shows that its reply is whole


@dataclass(frozen=True)
class Piece:
    catalog: Catalog = field(default_factory=lambda: Catalog([], [], [], []))
    report: CatalogReport | None = None
    magnitude_types: Counter[str] = field(default_factory=Counter)

    def __len__(self) -> int:
        return len(self.catalog) + (sum(self.report.skipped.values()) if self.report else 0)


@dataclass
class Slices:
    connection: Connection
    service: EventService
    limits: Limits
    magnitude_types: str | None = None
    pieces: list[Piece] = field(default_factory=list)
    _box: dict[str, float] = field(default_factory=dict)
    _can_count: bool = True
    _longest: int = 2  # no server cuts at one event
    _events: int = 0
    _timeouts: int = 0

    def collect(self, box: dict[str, float], first: datetime, last: datetime) -> None:
        """Fetch between two whole seconds. Both ends of a slice are inside it."""
        self._box, waiting, fruitless = box, [(first, last)], 0
        while waiting:
            start, end = waiting.pop()
            with stage((start - first) / (last - first), (end - first) / (last - first)):
                piece, is_whole = self._fetch(start, end)
            if is_whole:
                self.pieces.append(piece)
                self._events += len(piece)
                self.limits.check_events(self._events)
                fruitless = 0 if len(piece) else fruitless
                continue
            if end - start <= SECOND or (fruitless := fruitless + 1) > MAX_FRUITLESS:
                raise EventServiceError(
                    f"the event service does not give all the events of {Window(start, end)}"
                )
            middle = _middle(start, end, piece.catalog)
            halves = [(middle, end), (start, middle)]
            # The shorter first, which is the one that a cut reply has shown to be small.
            waiting += sorted(halves, key=lambda half: half[0] - half[1])

    def _fetch(self, start: datetime, end: datetime) -> tuple[Piece, bool]:
        expected = self._count(start, end)
        self.limits.check_events(expected or 0)
        if (expected or 0) > self.service.max_events or (piece := self._query(start, end)) is None:
            return Piece(), False
        got, longest = len(piece), self._longest
        self._longest = max(got, longest)
        if expected is not None and got != expected:
            expected = self._count(start, end)  # an event may have come or gone meanwhile
        if expected is not None and got <= expected:
            return piece, got == expected
        self._can_count = False  # it has none, or one that is too low
        return piece, got < (max(longest, FEW) if end - start <= SECOND else longest)

    def _parameters(self, start: datetime, end: datetime) -> dict[str, str | float]:
        return {"starttime": start.isoformat()[:19], "endtime": end.isoformat()[:19]} | self._box

    def _count(self, start: datetime, end: datetime) -> int | None:
        if self._can_count:
            reply = self.connection.get("count", self._parameters(start, end), (429,))
            if reply.status == 200 and reply.body.strip().isdigit() and len(reply.body) < 20:
                return int(reply.body)
            self._can_count = False
        return None

    def _query(self, start: datetime, end: datetime) -> Piece | None:
        """None if the slice is too much for the server."""
        asked = self._parameters(start, end) | {"format": self.service.format}
        if self.magnitude_types:
            asked |= {"format": "xml", "includeallmagnitudes": "true"}
        reply = self.connection.get("query", asked)
        self._timeouts = self._timeouts + 1 if reply.status in TOO_SLOW else 0
        if self._timeouts == MAX_TIMEOUTS or reply.status in PASSING:
            tries = self._timeouts or ATTEMPTS
            raise EventServiceError(f"the event service failed {tries} times, last with {reply}")
        words = (b"exceed", b"limit", b"too many", b"too large", b"too much")
        too_many = reply.status == 400 and any(word in reply.body.lower() for word in words)
        if self._timeouts or too_many or reply.status == 413:
            return None
        if reply.status not in (200, 204):
            raise EventServiceError(f"the event service answered {reply}")
        return self._read(reply) if reply.body.strip() else Piece()

    def _read(self, reply: Reply) -> Piece:
        try:
            with open_source(reply.body, limits=self.limits) as source:
                options = CatalogOptions(magnitude_types=self.magnitude_types)
                return Piece(*load_catalog(source, options), source.magnitude_types)
        except TooLargeError:
            raise
        except InputError as error:
            raise EventServiceError(f"the event service's reply cannot be read: {error}") from None


def _middle(start: datetime, end: datetime, seen: Catalog) -> datetime:
    """The whole second nearest the middle that has some of the events on each side."""
    middle = start + (end - start) // SECOND // 2 * SECOND
    if len(seen):
        low = max(utc(seen.time.min()).replace(microsecond=0), start) + SECOND
        high = min(utc(seen.time.max()).replace(microsecond=0), end) - SECOND
        if low <= high:
            return min(max(middle, low), high)
    return middle
