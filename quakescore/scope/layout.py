"""The bins that are tested: one forecast's own, or those that two forecasts share."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast, Layer
from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast
from quakescore.data.simulated_catalogs import SimulatedCatalogs, SimulatedEvents
from quakescore.data.window import EPOCH, Window, disjoint_sets, microseconds, overlap
from quakescore.errors import InputError
from quakescore.scope.incompleteness import Incompleteness
from quakescore.scope.scope import Scope
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, Ints, Times
from quakescore.support.wording import place

ROLES = ("forecast", "reference")
REGRID = "regrid puts one on the other's cells"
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
    joins_steps: bool = True  # 0.1.0 did not, and so drew other random numbers for a long series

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


def lay_out(forecasts: Sequence[AnyForecast], scope: Scope, catalog: Catalog) -> Layout:
    own = (
        Window(scope.windows[0].start, max(span.end for span in scope.windows))
        if scope.windows
        else forecasts[0].window
    )
    window = Window(scope.start or own.start, scope.end or own.end)
    steps, *others = _steps(forecasts, window, scope)
    magnitudes, columns = _magnitudes(forecasts, scope.min_magnitude)
    grid = forecasts[0].grid
    rows: list[Ints | slice] = [slice(None)] * len(forecasts)
    if len(forecasts) > 1 and grid != forecasts[1].grid:
        ours, theirs = _shared_cells(grid, forecasts[1].grid)
        grid, rows = grid.take(ours), [ours, theirs]
    incomplete = Incompleteness.of(catalog, grid, magnitudes) if scope.skip_incomplete else None
    if scope.region is not None:
        inside = regions.holds(scope.region, *grid.centres)
        if not inside.any():
            raise InputError("the region holds the centre of none of the forecast's cells")
        rows = [np.arange(len(f.grid))[own][inside] for f, own in zip(forecasts, rows, strict=True)]
        grid = grid.take(inside)
    sides = [Side(*parts, incomplete) for parts in zip(forecasts, rows, columns, strict=True)]
    layout = Layout(
        window, steps, grid, magnitudes, _depth(forecasts, scope.max_depth), sides, others
    )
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
    spans: list[Sequence[Window]] = []
    for role, forecast in zip(ROLES, forecasts, strict=False):
        # A series that serves as the reference is simply compared where it has forecasts.
        lenient = scope.allow_outside_period or (role == "reference" and forecast.kind == "series")
        if not lenient and not forecast.window.covers(window):
            raise InputError(
                f"the window {window} is not within the {role}'s period, {forecast.window}; "
                "shorten it, or set allow_outside_period"
            )
        spans.append([window] if forecast.kind == "gridded" else forecast.windows)
    spans.append(scope.parts_of(window))
    if any(each.overlapping for each in forecasts) or (scope.overlapping and overlap(scope.parts)):
        return _whole_windows(forecasts, window, spans)
    starts, ends = (
        [microseconds([getattr(span, side) for span in own]) for own in spans]
        for side in ("start", "end")
    )
    first, last = microseconds([window.start, window.end])
    cuts = np.unique(np.concatenate([*starts, *ends, [first, last]]).clip(first, last))
    members = np.array([np.searchsorted(own, cuts[:-1], side="right") - 1 for own in starts])
    inside = [
        (i >= 0) & (cuts[:-1] < own[i]) if len(own) else i >= 0
        for i, own in zip(members, ends, strict=True)
    ]
    is_tested = np.all(inside, axis=0).tolist()
    instants = [EPOCH + timedelta(microseconds=cut) for cut in cuts.tolist()]
    steps = [
        Step(Window(instants[i], instants[i + 1]), tuple(own))
        for i, own in enumerate(members[:-1].T.tolist())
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
    *own, parts = spans
    places = [{each: i for i, each in enumerate(windows)} for windows in own]
    starts, steps = [part.start for part in parts], {}
    for each in parts if overlap(parts) else next((w for w in own if overlap(w)), parts):
        members = [
            place.get(each) if f.kind == "series" else 0 if windows[0].covers(each) else None
            for f, windows, place in zip(forecasts, own, places, strict=True)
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


def _magnitudes(
    forecasts: Sequence[AnyForecast], lowest: float | None
) -> tuple[Floats, list[slice]]:
    own = forecasts[0].magnitudes
    if lowest is not None and edges.edge_at(lowest, own) is None:
        hint = "extrapolate it first" if lowest < own[0] else "its rates cannot be split"
        nearest = ", ".join(f"{m:g}" for m in np.sort(own[np.argsort(abs(own - lowest))[:2]]))
        raise InputError(
            f"min_magnitude {lowest:g} is not a bin edge of the forecast "
            f"(nearest: {nearest}); {hint}"
        )
    low = max(own[0] if lowest is None else lowest, *(each.magnitudes[0] for each in forecasts))
    top = min(each.magnitudes[-1] for each in forecasts)
    columns = []
    for role, forecast in zip(ROLES, forecasts, strict=False):
        first, last = (edges.edge_at(edge, forecast.magnitudes) for edge in (low, top))
        if first is None or last is None or last < first:
            edge = low if first is None else top
            raise InputError(
                f"the magnitude bins do not coincide: the {role} has no bin that starts at {edge:g}"
            )
        columns.append(slice(first, last + 1))
    shared = [each.magnitudes[part] for each, part in zip(forecasts, columns, strict=True)]
    if len(shared[0]) != len(shared[-1]) or np.abs(shared[0] - shared[-1]).max() > 1e-6:
        raise InputError(
            f"the magnitude bins from {low:g} to {top:g} do not coincide; regrid merges bins"
        )
    return shared[0], columns


def _shared_cells(ours: Grid, theirs: Grid) -> tuple[Ints, Ints]:
    match, same = theirs.locate_cells(ours)
    mine = np.flatnonzero(match >= 0)
    if len(unlike := mine[~same[mine]]):
        where = place(*(axis[unlike[0]] for axis in ours.centres))
        raise InputError(
            f"the two forecasts' cells do not coincide, for instance at {where}; {REGRID}"
        )
    rest = np.ones(len(ours), bool)
    rest[mine] = False
    try:  # cells can also overlap without holding each other's centres
        Grid.from_bounds(*map(np.concatenate, zip(theirs.sides, (s[rest] for s in ours.sides))))  # noqa: B905
    except InputError:
        raise InputError(
            f"the two forecasts' cells overlap but do not coincide; {REGRID}"
        ) from None
    if not len(mine):
        raise InputError("the forecast and the reference share no cell")
    return mine, match[mine]


def _depth(forecasts: Sequence[AnyForecast], max_depth: float | None) -> Layer | None:
    given = None if max_depth is None else (0.0, max_depth)
    layers = [forecast.depth or given for forecast in forecasts]
    if layers[0] and max_depth is not None and abs(layers[0][1] - max_depth) > 1e-6:
        raise InputError(
            f"max_depth is {max_depth:g} km, but the forecast's rates are for depths to "
            f"{layers[0][1]:g} km and cannot be split"
        )
    if layers[0] != layers[-1]:
        a, b = ("none" if each is None else f"{each[0]:g} to {each[1]:g} km" for each in layers)
        hint = "; give max_depth for the one that states none" if None in layers else ""
        raise InputError(f"the depth layers do not coincide: forecast {a}, reference {b}{hint}")
    return layers[0]
