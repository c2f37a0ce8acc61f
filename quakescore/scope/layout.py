"""The bins that are tested: one forecast's own, or those that two forecasts share."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.factors import Factors
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.model import Layer
from quakescore.data.series import AnyForecast
from quakescore.data.simulated_catalogs import SimulatedCatalogs, SimulatedEvents
from quakescore.data.window import EPOCH, Window, disjoint_sets, microseconds, overlap
from quakescore.errors import InputError
from quakescore.scope.common_domain import CommonDomain, common_domain
from quakescore.scope.incompleteness import Incompleteness
from quakescore.scope.scope import Scope
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, Ints, Times

LONG = 100  # steps


class NoTimeError(InputError):
    """There is no time at which to test."""


@dataclass(frozen=True)
class Step:
    """A stretch of the test window in which no forecast changes."""

    window: Window
    members: tuple[int, ...]


@dataclass
class Side:
    """Where one forecast's rates lie in the layout."""

    forecast: AnyForecast
    cells: Ints | slice
    magnitudes: slice
    incomplete: Incompleteness | None = None
    _last: tuple[int, Forecast] | None = field(default=None, repr=False)

    def member(self, index: int) -> Forecast:
        if self._last is None or self._last[0] != index:
            self._last = index, self.forecast.member(index)
        return self._last[1]

    def covered(self, index: int) -> Bools | None:
        flags = self.member(index).covered
        if flags is None:
            return None
        # The other forecast's rate cannot be split, so a merged bin must be whole.
        top = flags[self.cells, self.magnitudes.stop - 1 :].all(axis=1)
        flags = flags[self.cells, self.magnitudes].copy()
        flags[:, -1] = top
        return flags

    def rates(self, index: int, window: Window, layer: Layer | None) -> Floats:
        member = self.member(index)
        if self.incomplete and isinstance(member, SimulatedCatalogs):
            every = member.mean_of(self.events(member, window, layer))
        else:
            every = member.rates_in(window, layer)
        rates = every[self.cells, self.magnitudes]
        if self.magnitudes.stop < len(member.magnitudes):
            rates = rates.copy()
            rates[:, -1] = every[self.cells, self.magnitudes.stop - 1 :].sum(axis=1)
        if self.incomplete and not member.simulated:
            rates = rates * self.incomplete.complete_share(window)
        return rates

    def factors(self, index: int, window: Window) -> Factors | None:
        """The same as `rates`, if the forecast is kept so."""
        member = self.member(index)
        if (own := member.factors) is None:
            return None
        shares = own.shares[:, self.magnitudes].copy()
        shares[:, -1] = own.shares[:, self.magnitudes.stop - 1 :].sum(axis=1)
        shares *= window.days / member.window.days
        if self.incomplete:
            shares *= self.incomplete.complete_share(window)
        return Factors(own.maps[:, self.cells], shares)

    def events(
        self, member: SimulatedCatalogs, window: Window, layer: Layer | None
    ) -> SimulatedEvents:
        events = member.events_in(window, layer)
        if self.incomplete is None:
            return events
        return events.take(
            ~self.incomplete.hides(events.time, events.magnitude - self.magnitudes.start)
        )


@dataclass(frozen=True)
class Layout:
    """Steps by cells by magnitudes. Rates are read one step at a time, so a series can be long."""

    window: Window
    steps: list[Step]
    grid: Grid
    magnitudes: Floats
    depth: Layer | None
    sides: list[Side]
    # Of windows that overlap, `steps` are the first set that do not, and these are the others.
    other_steps: Sequence[list[Step]] = ()
    joins_steps: bool = True  # a long series is simulated many steps at a time

    @cached_property
    def others(self) -> list["Layout"]:
        """With this one, they hold every window once."""
        return [replace(self, steps=steps, other_steps=()) for steps in self.other_steps]

    @property
    def every_window(self) -> list[Window]:
        windows = (step.window for steps in (self.steps, *self.other_steps) for step in steps)
        return sorted(windows, key=lambda window: window.start)

    @property
    def is_long(self) -> bool:
        return self.joins_steps and len(self.steps) > LONG

    @cached_property
    def times(self) -> Times:
        """Each step's start and end."""
        ends = [end for step in self.steps for end in (step.window.start, step.window.end)]
        return microseconds(ends).reshape(-1, 2).view("M8[us]")

    @property
    def spans(self) -> Floats:
        """Each step's start and end, in days from the window's start."""
        return self.window.days_to(self.times)

    def covered(self, step: int) -> Bools | None:
        """Which bins no forecast masks; None if that is all of them."""
        members = zip(self.sides, self.steps[step].members, strict=True)
        masks = [flags for side, index in members if (flags := side.covered(index)) is not None]
        return np.logical_and.reduce(masks) if masks else None

    def factors(self, step: int, side: int) -> Factors | None:
        """Of `rates`, if that forecast is kept so and no bin is masked."""
        own = self.steps[step]
        found = self.sides[side].factors(own.members[side], own.window)
        return found if found and self.covered(step) is None else None

    def summed(self, step: int, side: int, cell: Ints, magnitude: Ints) -> tuple[Floats, ...]:
        """The rates of that step in some bins, by magnitude, and by cell."""
        if factors := self.factors(step, side):
            return factors.at(cell, magnitude), factors.by_magnitude(), factors.by_cell()
        rates = self.rates(step, side)
        return rates[cell, magnitude], rates.sum(axis=0), rates.sum(axis=1)

    def rates(self, step: int, side: int) -> Floats:
        """Expected counts in that step, zero in masked bins."""
        rates = self.sides[side].rates(
            self.steps[step].members[side], self.steps[step].window, self.depth
        )
        covered = self.covered(step)
        # A scaled copy is ours to change, and a global forecast has no room for another.
        return (
            rates
            if covered is None
            else np.multiply(rates, covered, rates if rates.flags.writeable else None)
        )


def lay_out(
    forecasts: Sequence[AnyForecast],
    scope: Scope,
    catalog: Catalog,
    common: CommonDomain | None = None,
) -> Layout:
    """`common` is for forecasts that are compared with a model of another kind."""
    common = common or common_domain([each.domain for each in forecasts], scope)
    assert common.cells is not None
    window, grid, magnitudes = common.window, common.cells, common.magnitudes
    steps, *others = _steps(forecasts, window, scope)
    firsts = (edges.edge_at(magnitudes[0], each.magnitudes) or 0 for each in forecasts)
    columns = [slice(first, first + len(magnitudes)) for first in firsts]
    rows: list[Ints | slice] = [
        slice(None) if each.grid is grid or each.grid == grid else each.grid.locate_cells(grid)[0]
        for each in forecasts
    ]
    incomplete = Incompleteness.of(catalog, grid, magnitudes) if scope.skip_incomplete else None
    if scope.region is not None:
        inside = regions.holds(scope.region, *grid.centres)
        if not inside.any():
            raise InputError("the region holds the centre of none of the forecast's cells")
        rows = [np.arange(len(f.grid))[row][inside] for f, row in zip(forecasts, rows, strict=True)]
        grid = grid.take(inside)
    sides = [Side(*parts, incomplete) for parts in zip(forecasts, rows, columns, strict=True)]
    layout = Layout(window, steps, grid, magnitudes, common.depth, sides, others)
    if not any(
        (flags := layout.covered(step)) is None or flags.any() for step in range(len(steps))
    ):
        raise InputError(
            "the forecast and the reference share no unmasked bin"
            if len(forecasts) > 1
            else "every bin of the forecast in this window and magnitude range is masked"
        )
    return layout


def _steps(forecasts: Sequence[AnyForecast], window: Window, scope: Scope) -> list[list[Step]]:
    spans: list[Sequence[Window]] = [
        [window] if each.kind == "gridded" else each.windows for each in forecasts
    ]
    spans.append(scope.parts_of(window))
    if any(each.overlapping for each in forecasts) or (scope.overlapping and overlap(scope.parts)):
        return _whole_windows(forecasts, window, spans)
    starts, ends = (
        [microseconds([getattr(span, side) for span in of_forecast]) for of_forecast in spans]
        for side in ("start", "end")
    )
    first, last = microseconds([window.start, window.end])
    cuts = np.unique(np.concatenate([*starts, *ends, [first, last]]).clip(first, last))
    members = np.array(
        [np.searchsorted(of_forecast, cuts[:-1], side="right") - 1 for of_forecast in starts]
    )
    inside = [
        (i >= 0) & (cuts[:-1] < of_forecast[i]) if len(of_forecast) else i >= 0
        for i, of_forecast in zip(members, ends, strict=True)
    ]
    is_tested = np.all(inside, axis=0).tolist()
    instants = [EPOCH + timedelta(microseconds=cut) for cut in cuts.tolist()]
    steps = [
        Step(Window(instants[i], instants[i + 1]), tuple(of_forecast))
        for i, of_forecast in enumerate(members[:-1].T.tolist())
        if is_tested[i]
    ]
    if not steps:
        who = "both the forecast and the reference" if len(forecasts) > 1 else "the forecast"
        raise NoTimeError(f"no part of the window {window} is covered by {who}")
    return [steps]


def _whole_windows(
    forecasts: Sequence[AnyForecast], window: Window, spans: list[Sequence[Window]]
) -> list[list[Step]]:
    """Where windows overlap, none is cut: each series must have the very window."""
    *of_forecasts, parts = spans
    places = [{each: i for i, each in enumerate(windows)} for windows in of_forecasts]
    starts, steps = [part.start for part in parts], {}
    for each in parts if overlap(parts) else next((w for w in of_forecasts if overlap(w)), parts):
        members = [
            place.get(each) if f.kind == "series" else 0 if windows[0].covers(each) else None
            for f, windows, place in zip(forecasts, of_forecasts, places, strict=True)
        ]
        is_asked = parts and parts[max(bisect_right(starts, each.start) - 1, 0)].covers(each)
        if is_asked and None not in members:
            steps[each] = Step(each, tuple(i or 0 for i in members))
    if not steps:
        who = "the forecast and the reference share" if len(forecasts) > 1 else "the forecast has"
        raise NoTimeError(
            f"windows that overlap are tested whole, and {who} none of them within {window}"
        )
    return [[steps[each] for each in windows] for windows in disjoint_sets(list(steps))]
