"""The forecasts that a stored series is made of. Their rates are read when they are asked for."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from types import SimpleNamespace
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store import blobs
from app.store.database import Database
from app.store.read_blobs import read_blobs
from app.store.tables import ForecastRow, MemberRow
from quakescore.data.forecast import Forecast, magnitude_edges, member_class
from quakescore.data.grid import Grid
from quakescore.data.model import KINDS, Layer
from quakescore.data.series import Series
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.scope.layout import LONG
from quakescore.support.arrays import frozen

READ_AHEAD = 4 << 20  # bytes
LARGEST_KEPT = 1 << 20  # numbers
MOST_KEPT = 100_000  # members
EVENT_TYPES = {
    "catalog": "<i8",
    "cell": "<i8",
    "magnitude": "<i8",
    "time": "<M8[us]",
    "depth": "<f8",
}
_COLUMNS = (
    "id",
    "name",
    "report",
    "layout",
    "grid_blob",
    "rates_blob",
    "covered_blob",
    "events_blob",
)
# A list of members only grows, so a worker that scores every night reads each of its rows once.
_lists: dict[str, list["Member"]] = {}


@dataclass(frozen=True, slots=True)
class Member:
    id: str
    name: str
    sha256: str
    expected_count: float
    window: Window
    cells: int
    magnitudes: tuple[float, ...]
    depth: Layer | None
    catalogs: int
    events: int
    factors: int  # the number of terms, if its rates are kept so
    grid_blob: str
    rates_blob: str | None
    covered_blob: str | None
    events_blob: str | None

    @classmethod
    def of(cls, row: Any) -> Self:
        layout, report = row.layout, row.report
        return cls(
            row.id, row.name, report["sha256"], report["expected_count"],
            Window(*layout["window"]), layout["cells"], _shared(tuple(layout["magnitudes"])),
            layout["depth"] and tuple(layout["depth"]),
            layout.get("catalogs", 0), layout.get("events", 0), layout.get("factors", 0),
            row.grid_blob, row.rates_blob, row.covered_blob, row.events_blob,
        )  # fmt: skip

    @property
    def simulated(self) -> bool:
        return self.events_blob is not None


@lru_cache(100)
def _shared(magnitudes: tuple[float, ...]) -> tuple[float, ...]:
    """One copy for all the members that are kept."""
    return magnitudes


def members_of(session: Session, row: ForecastRow) -> list[Member]:
    """A forecast that is no series is its own only member."""
    if "settings" in row.layout:
        raise InputError(f"{row.name}: {KINDS[row.report['kind']].without_bins}")
    if row.rates_blob or row.events_blob:
        return [Member.of(row)]
    list_id, count = row.list_id or row.id, row.report["windows"]
    if len(known := _lists.get(list_id, [])) < count:
        query = select(*(ForecastRow.__table__.c[name] for name in _COLUMNS))
        query = query.join(MemberRow, MemberRow.forecast_id == ForecastRow.id)
        query = query.where(MemberRow.series_id == list_id, MemberRow.position >= len(known))
        if sum(map(len, list(_lists.values()))) > MOST_KEPT:
            _lists.clear()
        new = session.execute(query.order_by(MemberRow.position))
        known = _lists[list_id] = [*known, *map(Member.of, new)]
    return known[:count]


class Members:
    """In time order. Equal grids are read once, and so are the rates of a long series."""

    def __init__(
        self, database: Database, members: list[Member], grids: dict[str, Grid] | None = None
    ) -> None:
        self._database = database
        self.members = sorted(members, key=lambda member: member.window.start)
        self._grids = {} if grids is None else grids
        self._in_a_row, self._last = 0, -1

    def grid(self, member: Member) -> Grid:
        if member.grid_blob not in self._grids:
            sides = blobs.get_array(self._database, member.grid_blob, (4, member.cells))
            self._grids[member.grid_blob] = Grid(*sides)
        return self._grids[member.grid_blob]

    def load(self, index: int) -> Forecast:
        member = self.members[index]
        grid, shape = self.grid(member), (member.cells, len(member.magnitudes))
        shape = (member.factors, sum(shape)) if member.factors else shape
        self._read_ahead(index, 8 * shape[0] * shape[1])
        more: dict[str, Any] = {"depth": member.depth, "name": member.name, "sha256": member.sha256}
        if member.covered_blob:
            more["covered"] = self._array(member.covered_blob, shape, bool)
        if member.rates_blob:
            name = "factors" if member.factors else "rates"
            arrays = {name: self._array(member.rates_blob, shape, "<f8")}
        else:
            rows = self._array(member.events_blob or "", (len(EVENT_TYPES), member.events), "<i8")
            arrays = {k: row.view(EVENT_TYPES[k]) for k, row in zip(EVENT_TYPES, rows, strict=True)}
        kind = member_class(member.simulated, member.factors > 0)
        return kind.from_arrays(
            grid, member.magnitudes, member.window, arrays.__getitem__, member.catalogs, **more
        )

    def _read_ahead(self, index: int, size: int) -> None:
        """The longer the members have been read in order, the further."""
        self._in_a_row, self._last = self._in_a_row + 1 if index == self._last + 1 else 0, index
        coming = self.members[index : index + min(self._in_a_row, READ_AHEAD // size, 500)]
        kept = read_blobs() if len(self.members) > LONG else None
        if kept and len(coming) > 3 and (first := coming[0].rates_blob) and first not in kept:
            hashes = (sha for m in coming for sha in (m.rates_blob, m.covered_blob) if sha)
            for sha256, data in blobs.get_small(self._database, hashes).items():
                kept.keep(sha256, data)

    def _array(self, sha256: str, shape: tuple[int, int], dtype: DTypeLike) -> NDArray[Any]:
        if len(self.members) <= LONG or shape[0] * shape[1] > LARGEST_KEPT:
            return blobs.get_array(self._database, sha256, shape, dtype)
        if (data := read_blobs().get(sha256)) is None:
            read_blobs().keep(sha256, data := blobs.get(self._database, sha256))
        return frozen(np.frombuffer(data, dtype).reshape(shape))

    def as_series(self, name: str, overlapping: bool) -> Series:
        """Checked as any series is, but from what the rows say."""
        edges = cache(magnitude_edges)
        heads: Any = [
            SimpleNamespace(
                name=m.name, sha256=m.sha256, expected_count=m.expected_count, window=m.window,
                kind=m.simulated, simulated=m.simulated, depth=m.depth,
                grid=self.grid(m), magnitudes=edges(m.magnitudes),
            )
            for m in self.members
        ]  # fmt: skip
        return replace(Series.of(heads, name, overlapping=overlapping), member=self.load)

    def alike(self) -> dict[int, int]:
        """One member for each mask and count of catalogs, with how many have it."""
        kinds = [(member.covered_blob, member.catalogs) for member in self.members]
        one = {kind: index for index, kind in enumerate(kinds)}
        return {one[kind]: count for kind, count in Counter(kinds).items()}
