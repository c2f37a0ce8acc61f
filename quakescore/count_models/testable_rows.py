"""Which rows of a forecast of counts a catalog can test, and what it has in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.count_forecast import CountRow, left_out
from quakescore.data.forecast import in_layer
from quakescore.data.grid import chord_of, in_space
from quakescore.data.window import as_numpy, short, utc
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally, sift
from quakescore.seismicity.completeness import complete_from
from quakescore.seismicity.rounding import is_cut_above
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.edges import lifted

MOST_MISSED = 0.2  # of a row's earthquakes, in the gap after a large one
APART = timedelta(90)  # between the forecasts of different sequences in one place
RECENT = np.timedelta64(3650, "D")  # networks change, so completeness is judged on these years


@dataclass(frozen=True)
class Counting:
    catalog: Catalog
    scope: Scope

    @cached_property
    def _usable(self) -> Bools:
        layer = self.scope.max_depth and (0.0, self.scope.max_depth)
        return self.catalog.is_earthquake & in_layer(self.catalog.depth, layer or None)

    @cached_property
    def _places(self) -> dict[str, Ints]:
        return {}

    @cached_property
    def _complete(self) -> dict[tuple[str, datetime], float | None]:
        return {}

    def in_region(self, row: CountRow) -> Ints:
        if row.place not in self._places:
            area, catalog = row.region or regions.GLOBAL, self.catalog
            _, south, _, north = regions.bounds_of(area)
            near = np.flatnonzero(
                self._usable & (catalog.latitude >= south) & (catalog.latitude <= north)
            )
            self._places[row.place] = near[
                regions.holds(area, catalog.longitude[near], catalog.latitude[near])
            ]
        return self._places[row.place]

    def events(self, row: CountRow) -> Ints:
        own = self.in_region(row)
        own = own[row.window.holds(self.catalog.time[own])]
        return own[lifted(self.catalog.magnitude[own]) >= row.min_magnitude]

    def testable(self, rows: Sequence[CountRow]) -> tuple[list[CountRow], list[str]]:
        """And warnings that name the others, but for those outside the scope."""
        by_reason: dict[str | None, list[CountRow]] = {}
        for row in filter(self._is_in_scope, rows):
            reason = "they were issued after they began" if row.is_late else None
            reason = reason or self._beyond_catalog(row) or self._incomplete(row)
            by_reason.setdefault(reason, []).append(row)
        return by_reason.get(None, []), [
            left_out(own, why) for why, own in by_reason.items() if why
        ]

    def _is_in_scope(self, row: CountRow) -> bool:
        scope, window = self.scope, row.window
        is_within = (scope.start or window.start) <= window.start and window.end <= (
            scope.end or window.end
        )
        return is_within and row.min_magnitude >= (scope.min_magnitude or -10) - 1e-6

    def _beyond_catalog(self, row: CountRow) -> str | None:
        time, until, window = self.catalog.time, self.catalog.complete_until, row.window
        if until is not None and until < window.end:
            return f"they run past the catalog's end, {short(until)}"
        if not len(time):
            return None if until else "the catalog has no event, and states no complete_until"

        # An unusual quiet at either end of the catalog is taken to be beyond it.
        early, late = window.days_to(time[:10]), window.days_to(time[-10:])
        quiet = [
            max(4 * np.ptp(each) / max(len(each) - 1, 1), window.days / 10)
            for each in (early, late)
        ]
        if until is None and window.days - late[-1] > min(quiet[1], window.days / 2):
            return (
                f"they run past the catalog's last event, on {utc(time[-1]).date()}, and it states "
                "no complete_until"
            )
        if early[0] > (min(quiet[0], window.days) if len(early) > 1 else window.days):
            return f"they begin before the catalog's first event, on {utc(time[0]).date()}"
        return None

    @cached_property
    def _magnitudes(self) -> Floats:
        return self.catalog.magnitude[self.catalog.is_earthquake]

    def _incomplete(self, row: CountRow) -> str | None:
        own, start = self.in_region(row), as_numpy(row.window.start)
        time, magnitude, lowest = (
            self.catalog.time[own],
            self.catalog.magnitude[own],
            row.min_magnitude,
        )
        if (key := (row.place, row.window.start)) not in self._complete:
            self._complete[key] = complete_from(magnitude[abs(time - start) < RECENT])
        # A user who gives min_magnitude vouches for the catalog.
        if self.scope.min_magnitude is None:
            complete, every = self._complete[key], self._magnitudes
            if (
                complete is None
                and row.completeness is not None
                and row.completeness > lowest + 1e-6
            ):
                return (
                    f"their maker takes the catalog to be complete only from M {row.completeness:g}"
                )
            if complete is None and len(every) and is_cut_above(every, lowest + 0.1):
                complete = float(every.min())
            if complete is not None and complete > lowest + 0.1 + 1e-6:
                return f"the catalog is complete only from about M {complete:.1f}"
        recent = (time <= start) & (magnitude > lowest + 1) & (start - time < RECENT)
        lags = -row.window.days_to(time[recent])
        if any(
            _missed(lag, m, row) > MOST_MISSED
            for lag, m in zip(lags, magnitude[recent], strict=True)
            if lag < 10 ** ((m - 4.5 - lowest) / 0.75)
        ):
            return "the catalog misses many such earthquakes so soon after a large one"
        return None

    def tally(self, rows: Sequence[CountRow]) -> tuple[Bools, Tally]:
        in_a_row = np.zeros(len(self.catalog), bool)
        for row in rows:
            in_a_row[self.events(row)] = True
        return sift({"not_earthquake": ~self.catalog.is_earthquake, "outside_rows": ~in_a_row})


def _missed(lag: float, magnitude: float, row: CountRow) -> float:
    """The share of a row's aftershocks under the completeness of Helmstetter et al. (2006)."""
    days = np.geomspace(lag + 0.01, lag + 0.01 + row.window.days, 50)  # even shares, if p is 1
    hidden = magnitude - 4.5 - 0.75 * np.log10(np.maximum(days - 0.01, 1e-6)) - row.min_magnitude
    return float(1 - (10 ** -hidden.clip(min=0)).mean())


def sequences_of(rows: Sequence[CountRow]) -> Ints:
    """A number for each row's sequence, from 0. No earthquake plays a part in it.

    Forecasts of a mainshock's aftershocks are of one sequence if their regions meet and their
    windows are near in time. Others, such as those for each day, are taken in blocks of time.
    """
    forecasts: dict[tuple[datetime, str], list[int]] = {}
    for index, row in enumerate(rows):
        forecasts.setdefault((row.window.start, row.place), []).append(index)
    n, label = len(forecasts), np.zeros(len(rows), np.int64)
    centres, reaches, own, until = (
        np.zeros((n, 3)),
        np.zeros(n),
        np.arange(n),
        np.zeros(n, "M8[us]"),
    )
    for i, ((start, _), indices) in enumerate(sorted(forecasts.items())):
        first, end = rows[indices[0]], max(rows[each].window.end for each in indices)
        centres[i], reaches[i] = _disc(first.region)
        meets = np.linalg.norm(centres[:i] - centres[i], axis=1) < reaches[:i] + reaches[i]
        linked = own[:i][meets & (until[:i] > as_numpy(start))]
        if first.mainshock_magnitude is not None:
            until[i] = as_numpy(end) + np.timedelta64(APART)
        elif not len(linked):
            until[i] = as_numpy(start) + np.timedelta64(max(APART, 4 * (end - start)))
        else:
            until[i] = until[:i][np.isin(own[:i], linked)].max()
        own[np.isin(own, linked)] = i
        label[indices] = i
    return np.unique(own[label], return_inverse=True)[1]


def _disc(area: regions.Region | None) -> tuple[Floats, float]:
    """A centre in space, and a chord that reaches all of the region."""
    if disc := regions.circle_of(area):
        centre = in_space(np.array([disc["longitude"]]), np.array([disc["latitude"]]))[0]
        return centre, float(chord_of(disc["radius_km"]))
    west, south, east, north = regions.bounds_of(area or regions.GLOBAL)
    x, y = np.meshgrid(np.linspace(west, east, 3), np.linspace(south, north, 3))
    points = in_space(x.ravel(), y.ravel())
    return points[4], float(np.linalg.norm(points - points[4], axis=1).max())
