"""The rows of a table of likelihoods, matched to the earthquakes of a catalog."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import VALUES, EventLikelihoods
from quakescore.data.forecast import in_layer
from quakescore.data.grid import in_space, turned_to
from quakescore.data.model import Layer
from quakescore.data.window import Window, short, utc
from quakescore.errors import InputError
from quakescore.scope.selection import Tally, sift
from quakescore.support.arrays import Bools, Floats, Ints, log
from quakescore.support.edges import lifted
from quakescore.support.wording import count

# Tables round what they copy, and the benchmark moves events of equal time or place apart.
SECONDS, KM, MAGNITUDE = 2.0, 10.0, 0.3


@dataclass(frozen=True)
class Matched:
    """The tested events, each with its row's values."""

    simulated: ClassVar[bool] = False

    events: Catalog
    row: Ints  # in the whole catalog
    days: Floats  # that each integral is over
    event_rates: Floats  # per day and km²
    daily_rates: Floats
    integrals: Floats

    @classmethod
    def of(cls, table: EventLikelihoods, catalog: Catalog, window: Window) -> Self:
        time = table.events.time[table.is_rated]
        days = np.diff(table.window.days_to(time), prepend=0)[window.holds(time)]
        rows = table.is_rated & window.holds(table.events.time)
        partner = _partners(table.events.take(rows), catalog)
        if len(alone := np.flatnonzero(partner < 0)):
            raise InputError(
                f"{table.name} has {count(len(alone), 'event')} that the catalog lacks, the first "
                f"{_named(table.events.take(rows), alone[0])}; give the catalog it came from"
            )
        order = np.argsort(partner)
        values = (getattr(table, name)[rows][order] for name in VALUES)
        return cls(catalog.take(partner), partner[order], days[order], *values)

    @property
    def expected(self) -> float:
        return float(self.integrals.sum())

    def log_likelihoods(self, part: str = "total") -> Floats:
        """Of each event."""
        if part == "spatial":
            with np.errstate(invalid="ignore"):
                return log(self.event_rates) - log(self.daily_rates)
        return log(self.daily_rates if part == "temporal" else self.event_rates) - self.integrals


def tally_of(
    table: EventLikelihoods, matched: Matched, catalog: Catalog, window: Window, layer: Layer | None
) -> Tally:
    """Refuses a table that leaves an earthquake out, as it could leave out its worst."""
    has_row = np.zeros(len(catalog), bool)
    has_row[matched.row] = True
    place = catalog.longitude, catalog.latitude
    inside = regions.holds(table.region, *place) if table.region else _in_hull(table.events, *place)
    if (beyond := (has_row & ~inside).sum()) > len(matched.row) / 100:
        raise InputError(f"{table.name} has {count(int(beyond), 'event')} outside its region")
    lowest = min(table.min_magnitude, matched.events.magnitude.min(initial=np.inf))
    reasons = {
        "not_earthquake": ~catalog.is_earthquake,
        "outside_window": ~window.holds(catalog.time),
        "below_magnitude": lifted(catalog.magnitude) < lowest,
        "outside_region": ~inside,
        "outside_depth": ~in_layer(catalog.depth, layer),
    }
    due, tally = sift({reason: events & ~has_row for reason, events in reasons.items()})
    if len(left_out := np.flatnonzero(due & ~has_row)):
        hint = "" if table.region else "; if they are outside the model's region, give region"
        raise InputError(
            f"{table.name} leaves out {count(len(left_out), 'earthquake')} of the catalog, the "
            f"first {_named(catalog, left_out[0])}, and needs a likelihood for each{hint}"
        )
    return tally


def _named(events: Catalog, i: int) -> str:
    return f"of M{events.magnitude[i]:g} at {short(utc(events.time[i]))}"


def _partners(rows: Catalog, catalog: Catalog) -> Ints:
    """The catalog's event for each row, or -1. The nearest pairs go first, and none goes twice."""
    reach = np.timedelta64(int(SECONDS * 1e6), "us")
    low = np.searchsorted(catalog.time, rows.time - reach)
    sizes = np.searchsorted(catalog.time, rows.time + reach, side="right") - low
    if sizes.sum() > 100 * len(rows) + 1e6:
        raise InputError("too many events have one time to match the table's rows to them")
    row = np.arange(len(rows)).repeat(sizes)
    event = np.arange(len(row)) + (low - sizes.cumsum() + sizes).repeat(sizes)
    ours, theirs = (
        in_space(events.longitude[i], events.latitude[i])
        for events, i in ((rows, row), (catalog, event))
    )
    off = np.array(
        [
            np.abs(rows.time[row] - catalog.time[event]) / reach,
            np.linalg.norm(ours - theirs, axis=1) / KM,
            np.abs(rows.magnitude[row] - catalog.magnitude[event]) / MAGNITUDE,
        ]
    )
    partner, taken = np.full(len(rows), -1), set()
    near = np.flatnonzero(off.max(axis=0) <= 1)
    for pair in near[np.argsort(off.sum(axis=0)[near], kind="stable")]:
        if partner[row[pair]] < 0 and event[pair] not in taken:
            partner[row[pair]] = event[pair]
            taken.add(event[pair])
    return partner


def _in_hull(rows: Catalog, longitude: Floats, latitude: Floats) -> Bools:
    """Whether places are in the least convex area that holds the rows and their tolerance."""
    from scipy.spatial import ConvexHull  # slow to import

    middle, pad = rows.longitude[0], 1e-3 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    corners = np.column_stack((turned_to(middle, rows.longitude), rows.latitude))[:, None] + pad
    x, inside = turned_to(middle, longitude), np.ones(len(latitude), bool)
    for a, b, c in ConvexHull(corners.reshape(-1, 2)).equations:
        inside &= a * x + b * latitude + c <= 0
    return inside
