"""Any model as a forecast of counts."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache, singledispatch
from itertools import product
from typing import Annotated, Any, Unpack, cast

import numpy as np
from numpy.random import Generator
from pydantic import Field, field_validator

from quakescore.data import regions
from quakescore.data.binned_model import BinnedModel
from quakescore.data.catalog import Catalog
from quakescore.data.count_distribution import CountDistribution
from quakescore.data.count_forecast import CountForecast, CountRow, left_out
from quakescore.data.event_likelihoods import ROUNDING
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid, turned_to
from quakescore.data.model import Model
from quakescore.data.regions import Region
from quakescore.data.regridding import DerivationWarning
from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.data.window import DAY, Instant, Window, disjoint_sets
from quakescore.errors import Checked, InputError
from quakescore.formats.arguments import as_catalog
from quakescore.keywords import CatalogLike, CountKeywords, ModelLike
from quakescore.models.cascades import Cascades, before
from quakescore.models.fit import Fit
from quakescore.models.forecasting import history_gap
from quakescore.models.kinds import as_model
from quakescore.models.mean_rates import on_map
from quakescore.support.arrays import Floats, Ints
from quakescore.support.docstrings import with_options
from quakescore.support.progress import steps
from quakescore.support.seeds import Seed
from quakescore.support.warning import warn
from quakescore.support.wording import MAX_NAME, count

COVERED = 0.98  # of a region, under which a model is said to miss a part
UNKNOWN = CountDistribution.of_mean(0)


class RowOptions(Checked):
    name: str | None = Field(None, max_length=MAX_NAME, description="Default: from the model.")
    days: list[Annotated[float, Field(ge=1e-3, le=3700)]] = Field(
        [1, 7, 30, 365], min_length=1, max_length=12, description="The length of each window."
    )
    magnitudes: list[Annotated[float, Field(ge=-5, le=9.5)]] = Field(
        [3, 4, 5, 6, 7], min_length=1, max_length=12, description="Count from each of these up."
    )

    @field_validator("days", "magnitudes", mode="before")
    @classmethod
    def _listed(cls, values: Any) -> Any:
        return list(dict.fromkeys(np.atleast_1d(values).tolist()))

    def windows(self, start: datetime) -> list[Window]:
        return [Window(start, start + days * DAY) for days in self.days]


@dataclass
class Summing:
    """What a kind of model is given. It raises `InputError` for a row that it cannot fill."""

    catalog: Catalog | None
    simulations: int = 2000
    seed: int = 0
    notes: list[str] = field(default_factory=list)

    def forecast(self, model: Model, asked: Sequence[CountRow], name: str | None) -> CountForecast:
        """The model's own distributions for these rows."""
        by_forecast: dict[tuple[str, datetime], list[CountRow]] = {}
        for row in asked:
            by_forecast.setdefault((row.place, row.window.start), []).append(row)
        rows, refused = [], dict[str, list[CountRow]]()
        for group in steps(list(by_forecast.values())):
            fill = filler(model, group, self)
            for row in group:
                try:
                    rows.append(fill(row))
                except InputError as error:
                    refused.setdefault(str(error), []).append(row)
        if not rows:
            raise InputError(f"{model.name} gives none of the rows: {'; '.join(list(refused)[:3])}")
        notes = [*self.notes, *(left_out(own, why) for why, own in refused.items())]
        return CountForecast(rows, name or model.name, list(dict.fromkeys(notes)))

    def check_cover(self, model: Model, share: float) -> None:
        if not share:
            raise InputError("the region is outside its own")
        if share < COVERED:
            self.notes.append(
                f"{model.name} covers only {share:.0%} of a region, and expects nothing in the "
                f"rest."
            )


Fill = Callable[[CountRow], CountRow]


@singledispatch
def filler(model: Model, rows: Sequence[CountRow], given: Summing) -> Fill:
    """For rows of one region and one start. Each kind of model registers its own."""
    raise InputError(f"{model.name} gives no counts: {model.without_bins}")


@filler.register
def _(model: CountForecast, rows: Sequence[CountRow], given: Summing) -> Fill:
    def fill(row: CountRow) -> CountRow:
        if row.key in model.by_key:
            return model.by_key[row.key]
        if row.region not in model.areas:
            raise InputError("it has no row of exactly the same region")
        raise InputError("it has no row of the same window and magnitude in that region")

    return fill


def _shares(grid: Grid, area: Region | None) -> Floats:
    """Of each cell in a region."""
    if area is None:
        return np.ones(len(grid))
    (west, east, south, north), shares = grid.sides, np.zeros(len(grid))
    w, s, e, n = regions.bounds_of(area)
    apart = np.abs(turned_to((w + e) / 2, (west + east) / 2) - (w + e) / 2)
    near = np.flatnonzero((north > s) & (south < n) & (apart < (e - w + east - west) / 2))
    # Few cells are large beside the region, and so get more points.
    side = int(np.clip((1e5 / max(len(near), 1)) ** 0.5, 4, 300))
    across, up = (each.ravel() for each in np.meshgrid(*[(np.arange(side) + 0.5) / side] * 2))
    x = west[near, None] + across * (east - west)[near, None]
    y = south[near, None] + up * (north - south)[near, None]
    shares[near] = regions.holds(area, x.ravel(), y.ravel()).reshape(x.shape).mean(axis=1)
    return shares


@filler.register
def _(model: BinnedModel, rows: Sequence[CountRow], given: Summing) -> Fill:
    area, edges = rows[0].region, model.magnitudes
    shares, rng = _shares(model.grid, area), np.random.default_rng(given.seed)

    @cache
    def in_region(index: int) -> Forecast | Floats:
        """The simulated events, or the counts by magnitude bin."""
        member = model.member(index)
        covered = float((shares * member.covered_cells) @ model.grid.areas())
        given.check_cover(model, covered / regions.area_of(area) if area else 1)
        if member.simulated:
            return member
        return shares @ (member.rates if member.covered is None else member.rates * member.covered)

    def fill(row: CountRow) -> CountRow:
        first = _bin_from(row.min_magnitude, edges, given)
        later = [w for w in model.windows if w.end > row.window.start]
        issued = max(
            (w.start for w in later if w.start <= row.window.start), default=row.window.end
        )
        own = [w for w in later if issued <= w.start < row.window.end]
        parts = {w: w.within(row.window) or w for w in (disjoint_sets(own)[0] if own else ())}
        if sum(part.days for part in parts.values()) < row.window.days * (1 - 1e-9):
            raise InputError(f"its period, {model.window}, does not cover the window")
        mean, samples = 0.0, []
        for window, part in parts.items():
            found = in_region(model.windows.index(window))
            if isinstance(found, np.ndarray):
                mean += found[first:].sum() * part.days / window.days
            else:
                samples.append(_counted(cast(SimulatedCatalogs, found), part, first, shares, rng))
        if samples:
            sample = np.sum([each[: min(map(len, samples))] for each in samples], axis=0)
            law = _of_sample(sample, row, given)
        elif mean:
            law = CountDistribution.of_mean(mean)
        else:
            raise InputError(f"its rate is zero from M {row.min_magnitude:g} up, as above a cap")
        # A series' later windows have seen the earthquakes before them.
        return replace(row, distribution=law, issued=list(parts)[-1].start)

    return fill


def _bin_from(threshold: float, edges: Floats, given: Summing) -> int:
    first = int(np.searchsorted(edges, threshold + 1e-6)) - 1
    if first < 0 or threshold - edges[first] > ROUNDING:
        raise InputError(f"it has no magnitude bin that starts at {threshold:g}")
    if threshold - edges[first] > 1e-6:
        given.notes.append(
            "A threshold in the middle of a magnitude bin takes that whole bin, as is right for "
            "magnitudes that are rounded to tenths."
        )
    return first


def _counted(
    member: SimulatedCatalogs, window: Window, first: int, shares: Floats, rng: Generator
) -> Ints:
    """An event is known only by its cell, so one on the border counts with that cell's share."""
    events, tested = member.events, member.covered
    kept = window.holds(events.time) & (events.magnitude >= first)
    kept &= rng.random(len(events)) < shares[events.cell]
    kept &= True if tested is None else tested[events.cell, events.magnitude]
    return np.bincount(events.catalog[kept], minlength=member.count)


def _of_sample(sample: Ints, row: CountRow, given: Summing) -> CountDistribution:
    if not sample.any():
        given.notes.append(
            f"None of {count(len(sample), 'simulated catalog')} has an M {row.min_magnitude:g} in "
            "some window. They may be too few, or capped by max_magnitude. The chance is taken to "
            f"be 1 in {2 * len(sample):,}."
        )
    return CountDistribution.of_sample(sample)


@filler.register
def _(fit: Fit, rows: Sequence[CountRow], given: Summing) -> Fill:
    own, start, cap = fit.domain.region, rows[0].window.start, fit.magnitude_law.highest
    assert own is not None
    area, whole = rows[0].region or own, Window(start, max(row.window.end for row in rows))

    @cache
    def simulated() -> tuple[Ints, Floats, Floats]:
        given.check_cover(fit, regions.share_in(area, own))
        span, history = (fit.day(start), fit.day(whole.end)), before(fit, given.catalog, whole)
        parts, rng = (
            fit.parts(history.take(history.time < span[0])),
            np.random.default_rng(given.seed),
        )
        grown = Cascades.grow(fit, parts, span, given.simulations, rng)
        inside = regions.holds(area, *on_map(fit.request.region, grown.events.x, grown.events.y))
        given.notes += history_gap(fit, given.catalog, whole)
        if given.catalog is None and fit.triggered(fit.history) and start > fit.request.window.end:
            given.notes.append("With no catalog, no event after the fit's end triggers.")
        return grown.catalog[inside], grown.events.time[inside], grown.events.magnitude[inside]

    def fill(row: CountRow) -> CountRow:
        if row.min_magnitude < fit.request.threshold - 1e-6:
            raise InputError(f"it was fitted from M {fit.request.threshold:g} up")
        if row.min_magnitude >= cap:
            raise InputError(
                f"its magnitudes are capped at {cap:g}; fit with a higher max_magnitude"
            )
        if row.min_magnitude > cap - 1:
            given.notes.append(
                f"Rows near its cap, the max_magnitude of {cap:g}, are lowered by that."
            )
        catalog, day, magnitude = simulated()
        kept = (day < fit.day(row.window.end)) & (magnitude >= row.min_magnitude - 1e-6)
        law = _of_sample(np.bincount(catalog[kept], minlength=given.simulations), row, given)
        if start < fit.request.window.end:
            given.notes.append(f"{fit.name} was fitted to the tested period, which favours it.")
        return replace(row, distribution=law, region=area, issued=start)

    return fill


class CountOptions(RowOptions):
    start: Instant | None = Field(None, description="Default: a forecast's start, or a fit's end.")
    end: Instant | None = Field(None, description="For one window, in place of days.")
    region: regions.Region | None = Field(None, description="Default: the model's whole region.")
    simulations: int = Field(2000, ge=100, le=100_000, description="Of a fit.")
    seed: Seed | None = Field(None, description="Of those. Default: 0.")

    def forecast(
        self, model: Model, catalog: Catalog | None, like: Model | None = None
    ) -> CountForecast:
        summing = Summing(catalog, self.simulations, self.seed or 0)
        stated = self.model_dump(exclude_defaults=True).keys()
        if like is None:
            return summing.forecast(model, self._rows(model, stated), self.name)
        if not isinstance(like, CountForecast):
            raise InputError("like must be a forecast of counts, whose rows are taken")
        if clash := stated & {"start", "end", "days", "magnitudes", "region"}:
            raise InputError(f"like gives the rows, so give no {min(clash)}")
        return summing.forecast(model, like.rows, self.name)

    def _rows(self, model: Model, stated: Collection[str]) -> list[CountRow]:
        domain = model.domain
        if self.end and "days" in stated:
            raise InputError("give days or end, not both")
        start = self.start or (domain.period.end if domain.goes_on else domain.period.start)
        windows = [Window(start, self.end)] if self.end else self.windows(start)
        area = self.region or domain.region or (domain.cells and regions.described(domain.cells))
        return [CountRow(w, m, UNKNOWN, area or None) for w, m in product(windows, self.magnitudes)]


def in_python(options: Mapping[str, Any]) -> dict[str, Any]:
    """Where a region may be a file, or cells."""
    area = getattr(options.get("region"), "area", options.get("region"))
    return {**options, "region": None if area is None else regions.from_python(area)}


@with_options(CountOptions)
def counts(
    model: ModelLike,
    catalog: CatalogLike | None = None,
    *,
    like: ModelLike | None = None,
    **options: Unpack[CountKeywords],
) -> CountForecast:
    """Sum a grid, a series, simulated catalogs or a fit over a region, as a table of counts.

    `like` is a forecast of counts whose rows are taken. `catalog` has the events that trigger in a
    fit. A row that the model cannot give is left out, with a warning.

    >>> import quakescore as q
    >>> made = q.counts(q.example().forecast, days=365, magnitudes=3.95)
    >>> made.to_frame()["median"].to_list()
    [52]
    """
    events = None if catalog is None else as_catalog(catalog)
    other = None if like is None else as_model(like, {})
    made = CountOptions.parse(in_python(options)).forecast(as_model(model, {}), events, other)
    for note in made.notes:
        warn(note, DerivationWarning)
    return made
