"""Forecasts and synthetic catalogs from a fit. A window sees only the events before it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Unpack

import numpy as np
from pydantic import Field

from quakescore.data.catalog import Catalog
from quakescore.data.factors import Factors
from quakescore.data.forecast import FactoredForecast, Forecast
from quakescore.data.grid import Grid
from quakescore.data.model import Layer
from quakescore.data.series import AnyForecast, Series
from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.data.window import Instant, Window, short, utc
from quakescore.errors import Checked, InputError, TooLargeError
from quakescore.formats.arguments import as_catalog
from quakescore.formats.reading import as_bins
from quakescore.keywords import CatalogLike, ForecastingKeywords, ModelLike, SyntheticKeywords
from quakescore.models.cascades import Cascades, before, simulate_catalog, times_of
from quakescore.models.fit import Fit
from quakescore.models.gutenberg_richter import GutenbergRichter, ranges_of
from quakescore.models.kinds import as_fit
from quakescore.models.mean_rates import MeanRates, on_map
from quakescore.models.sample import Events
from quakescore.scope.scope import MAX_WINDOWS
from quakescore.support import edges
from quakescore.support.arrays import Floats
from quakescore.support.docstrings import with_options
from quakescore.support.parallel import in_threads
from quakescore.support.progress import steps, uncounted
from quakescore.support.seeds import Seed, resolve_seed
from quakescore.support.warning import warn
from quakescore.support.wording import MAX_NAME, printable

CATALOGS = 1000
MAX_RATES = 100_000_000  # windows by cells


class SimulationOptions(Checked):
    name: str | None = Field(None, max_length=MAX_NAME, description="Default: from the fit's.")
    start: Instant | None = Field(None, description="Default: the fit's start.")
    end: Instant | None = Field(None, description="Default: the fit's end.")
    seed: Seed | None = Field(None, description="Default: drawn.")

    def simulate(self, fit: Fit, catalog: Catalog | None) -> Catalog:
        fitted, seed = fit.request.window, resolve_seed(self.seed)
        window = Window(self.start or fitted.start, self.end or fitted.end)
        name = printable(self.name or f"Synthetic, seed {seed}, from {fit.name}")[:MAX_NAME]
        return simulate_catalog(fit, catalog, window, np.random.default_rng(seed), name)


class ForecastingOptions(Checked):
    name: str | None = Field(None, max_length=MAX_NAME, description="Default: from the fit's.")
    start: Instant = Field(description="When the forecast's period begins.")
    end: Instant = Field(description="When it ends.")
    step_days: float | None = Field(
        None,
        ge=1e-3,
        le=1e6,
        description="Issue a new forecast every so many days, from the earthquakes until then. "
        "Default: only one.",
    )
    kind: Literal["gridded", "series", "catalogs"] = Field(
        "gridded",
        description="gridded gives expected counts, series gives them for each day, and catalogs "
        "keeps every simulated catalog.",
    )
    cell_size: float | None = Field(
        None, ge=1e-4, le=90, description="The side of a cell in degrees. Default: 0.1."
    )
    simulations: int | None = Field(
        None,
        ge=1,
        le=1_000_000,
        description="Catalogs to simulate for each window. For expected counts, only the places "
        "of the background's aftershocks are simulated. Default: 1,000, or enough for a smooth "
        "map.",
    )
    seed: Seed | None = Field(None, description="Default: drawn.")

    @property
    def windows(self) -> list[Window]:
        whole = Window(self.start, self.end)
        step = self.step_days or (self.kind == "series")
        return whole.cut(step, MAX_WINDOWS) if step else [whole]


@dataclass(frozen=True)
class Forecasting:
    """Making one checks the request. `like` gives the cells, magnitudes and depths."""

    fit: Fit
    catalog: Catalog | None
    like: AnyForecast | None
    options: ForecastingOptions
    cells: Grid | None = None  # in place of `like`

    def __post_init__(self) -> None:
        asked, like = self.fit.request, self.like
        before(self.fit, None, self.whole)
        if (like or self.cells) and self.options.cell_size:
            raise InputError("give cell_size or another forecast's grid, not both")
        if like and like.magnitudes[0] < asked.threshold - 1e-6:
            raise InputError(
                f"the grid's magnitudes start at {like.magnitudes[0]:g}, under the fit's "
                f"min_magnitude of {asked.threshold:g}"
            )
        if like and asked.max_depth and like.depth and like.depth != (0, asked.max_depth):
            raise InputError(
                f"the grid's depth layer is not the fit's, 0 to {asked.max_depth:g} km"
            )
        if len(self.options.windows) * len(self.grid) > MAX_RATES:
            raise TooLargeError(f"windows times cells must be at most {MAX_RATES:,}")

    @property
    def whole(self) -> Window:
        return Window(self.options.start, self.options.end)

    @cached_property
    def grid(self) -> Grid:
        """The cells whose centres are in the fit's region."""
        region, size = self.fit.request.region, self.options.cell_size or 0.1
        cells = self.like.grid if self.like else self.cells
        if cells is None:
            west, south, east, north = np.array(region.bbox) / size + [1e-6, 1e-6, -1e-6, -1e-6]
            if (east - west) * (north - south) > 7e6:
                raise TooLargeError(f"cells of {size:g} degrees are too many; raise cell_size")
            box = np.array([*np.floor([west, south]), *np.ceil([east, north])]) * size
            cells = Grid.regular(box[0], box[1], box[2], box[3], size)
        if not (inside := region.holds(*cells.centres)).any():
            raise InputError("no cell has its centre in the fit's region")
        return cells.take(inside)

    @cached_property
    def magnitudes(self) -> Floats:
        if self.like:
            return self.like.magnitudes
        low = self.fit.request.threshold
        return edges.clean(
            np.arange(low, max(self.fit.magnitude_law.highest - 0.1, low + 0.01), 0.1)
        )

    @property
    def depth(self) -> Layer | None:
        limit = self.fit.request.max_depth
        return (0.0, limit) if limit else self.like.depth if self.like else None

    @property
    def warnings(self) -> list[str]:
        fit, fitted, found = self.fit, self.fit.request.window, []
        if self.whole.start < fitted.end:
            found.append(
                f"The model was fitted to events up to {short(fitted.end)}, so this is no true "
                "forecast before then: its background and parameters have seen them."
            )
        known = fitted.end
        if self.catalog is not None and len(self.catalog):
            known = max(known, self.catalog.complete_until or utc(self.catalog.time[-1]))
        found += history_gap(fit, self.catalog, self.whole)
        if fit.triggered(fit.history) and known < self.options.windows[-1].start:
            found.append(f"No event is known after {short(known)}, so none of them triggers.")
        cap, is_capped = (
            fit.magnitude_law.highest,
            self.options.kind == "catalogs" or fit.request.max_magnitude,
        )
        if is_capped and self.magnitudes[-1] >= cap:
            found.append(
                f"The bins from M {cap:g} up are empty, as that is the fit's max_magnitude."
            )

        if self.depth and not fit.request.max_depth:
            found.append("The fit has no max_depth, so its rates include events below the layer.")
        if self.like and (outside := len(self.like.grid) - len(self.grid)):
            found.append(
                f"{outside:,} cells of the grid are outside the fit's region, and left out."
            )
        return found + [f"Of the fit: {warning}" for warning in fit.warnings]

    @cached_property
    def _law(self) -> GutenbergRichter:
        """For rates, the tail goes on to the top bin, unless max_magnitude was given."""
        law = self.fit.magnitude_law
        return law if self.fit.request.max_magnitude else law.model_copy(update={"highest": 15.0})

    def _means(self, name: str, seed: int) -> Iterator[Forecast]:
        fit, windows = self.fit, self.options.windows
        history = before(fit, self.catalog, self.whole)
        shares = np.array(
            [self._law.in_bins(self.magnitudes, each) for each in ranges_of(fit.class_edges)]
        )
        with uncounted():
            rng = np.random.default_rng(seed)
            rates = MeanRates(fit, self.grid, windows, rng, self.options.simulations)
        for index, window in enumerate(steps(windows)):
            factors = Factors(rates.in_window(index, history), shares)
            yield FactoredForecast(
                self.grid, self.magnitudes, factors, window, depth=self.depth, name=name
            )

    def _catalogs(self, name: str, seed: int) -> Iterator[Forecast]:
        fit, windows, count = self.fit, self.options.windows, self.options.simulations or CATALOGS
        history = before(fit, self.catalog, self.whole)

        def member(index: int) -> Forecast:
            window, rng = windows[index], np.random.default_rng([seed, index])
            span = fit.day(window.start), fit.day(window.end)
            given = fit.parts(history.take(history.time < span[0]))
            with uncounted():
                grown = Cascades.grow(fit, given, span, count, rng)
            longitude, latitude = on_map(fit.request.region, grown.events.x, grown.events.y)
            return SimulatedCatalogs.binned(
                self.grid, self.magnitudes, window, catalog=grown.catalog,
                time=times_of(fit, grown.events.time, window), longitude=longitude,
                latitude=latitude, magnitude=grown.events.magnitude, count=count,
                depth=self.depth, name=name,
            )  # fmt: skip

        return in_threads(member, range(len(windows)))

    def run(self) -> AnyForecast:
        name = printable(self.options.name or f"Forecast from {self.fit.name}")[:MAX_NAME]
        make = self._catalogs if self.options.kind == "catalogs" else self._means
        members = make(name, resolve_seed(self.options.seed))
        is_series = self.options.step_days or self.options.kind == "series"
        return Series.of(members, name) if is_series else next(members)


def history_gap(fit: Fit, catalog: Catalog | None, window: Window) -> list[str]:
    """A warning, if events before the window that would trigger seem to be missing."""
    fitted, lost = fit.request.window, "so aftershocks of the missing ones are not expected."
    if not fit.triggered(fit.history):
        return []
    known = before(fit, catalog, window)
    region = fit.request.region
    limit = min(fitted.days, fit.day(window.start))

    def inside(events: Events) -> int:
        early = events.take(events.time < limit)
        return int(region.holds(*region.from_plane(early.x, early.y)).sum())

    if (has := inside(known)) < 0.9 * (had := inside(fit.history)):
        return [
            f"Before the window, the catalog has {has:,} events where the fit had {had:,}, {lost}"
        ]
    firsts = np.empty(0) if catalog is None else fitted.days_to(catalog.time[:1])
    if window.start > fitted.end and not (firsts < fitted.days * (1 + 5 / fit.target_events)).any():
        return [f"The catalog does not reach back to the fit's end, {short(fitted.end)}, {lost}"]
    return []


class FitWarning(UserWarning):
    """Something that limits a forecast made from a fit."""


@with_options(SimulationOptions)
def simulate(
    fit: Fit, catalog: Catalog | None = None, **options: Unpack[SyntheticKeywords]
) -> Catalog:
    """A synthetic catalog in the fit's region.

    Events before `start` trigger: those of `catalog`, or else those that were fitted.
    """
    return SimulationOptions.parse(options).simulate(fit, catalog)


@with_options(ForecastingOptions)
def forecast_from(
    fit: ModelLike,
    catalog: CatalogLike | None = None,
    *,
    grid_of: Any = None,
    **options: Unpack[ForecastingKeywords],
) -> AnyForecast:
    """A forecast from `start` to `end`, or with `step_days` a series.

    Each window is given the events of `catalog` before it, or else those that were fitted.
    `grid_of` lends its bins; a region's cells lend only themselves.

    >>> import quakescore as q
    >>> fit = q.fit_kernel(q.example().catalog)
    >>> len(q.forecast_from(fit, start="2025-01-01", end="2025-01-04", step_days=1).windows)
    3
    """
    bins, events = as_bins(grid_of), None if catalog is None else as_catalog(catalog)
    cells, like = (bins, None) if isinstance(bins, Grid) else (None, bins)
    forecasting = Forecasting(as_fit(fit), events, like, ForecastingOptions.parse(options), cells)
    for warning in forecasting.warnings:
        warn(warning, FitWarning)
    return forecasting.run()
