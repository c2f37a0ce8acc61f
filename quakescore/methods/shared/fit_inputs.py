"""What a method is given when the model is a fit."""

from functools import cached_property

import numpy as np
from numpy.random import Generator, default_rng

from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid, Units
from quakescore.data.series import AnyForecast
from quakescore.data.window import Window, short
from quakescore.errors import InputError
from quakescore.methods.inputs import AnyInputs, Inputs, view_of
from quakescore.methods.options import NullOptions
from quakescore.models.cascades import before
from quakescore.models.fit import Fit
from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.models.forecasting import history_gap
from quakescore.processes.intensity import Intensity
from quakescore.processes.null import NullModel
from quakescore.scope.catalog_coverage import coverage_warnings, event_warnings
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally, sift
from quakescore.seismicity.completeness import completeness_warnings
from quakescore.support.arrays import Bools, Floats
from quakescore.support.edges import edge_at
from quakescore.support.wording import count

MINUTE = 1 / 1440
OWN_EVENTS = (
    "The fit is judged on events that it was fitted to, which makes its residuals too regular: "
    "a pass says less than it would for a later period."
)


class FitInputs(AnyInputs):
    """A fit and a catalog. The window may go on after the fit's own."""

    role = "fit"
    reference: AnyForecast | Fit | None

    def __init__(
        self,
        fit: Fit,
        catalog: Catalog,
        reference: AnyForecast | Fit | None = None,
        scope: Scope | None = None,
    ) -> None:
        self.fit = fit
        self.catalog = catalog
        self.reference = reference
        self.scope = scope or Scope()
        asked = fit.request
        self.window = Window(
            self.scope.start or asked.window.start, self.scope.end or asked.window.end
        )
        before(fit, None, self.window)
        for name in ("windows", "shared_bins", "region", "skip_incomplete"):
            if getattr(self.scope, name):
                raise InputError(
                    f"{name} is for forecasts, and this is a fit; make a forecast from it"
                )
        for name in ("min_magnitude", "max_depth"):
            given, own = getattr(self.scope, name), getattr(asked, name)
            if given is not None and (own is None or abs(given - own) > 1e-6):
                raise InputError(
                    f"a fit is judged at its own {name}, {'none' if own is None else f'{own:g}'}; "
                    "fit again, or make a forecast from it"
                )
        self._models: dict[Units, FittedIntensity] = {}
        self._simulated: dict[tuple[int, int], Inputs] = {}
        if reference is not None:
            self.compared  # noqa: B018  # refuses what does not coincide

    @property
    def model(self) -> Fit:
        return self.fit

    @property
    def resolved_scope(self) -> Scope:
        return Scope(
            start=self.window.start,
            end=self.window.end,
            min_magnitude=self.fit.request.min_magnitude,
            max_depth=self.fit.request.max_depth,
            allow_outside_period=self.scope.allow_outside_period,
        )

    @cached_property
    def _cells(self) -> Grid:
        return self.fit.request.region.cells

    def _sift(self, cells: Grid) -> tuple[Bools, Tally]:
        catalog = self.catalog
        reasons = self.fit.request.exclusions(self.catalog)
        place = catalog.longitude, catalog.latitude
        return sift(
            {
                "not_earthquake": reasons["not_earthquake"],
                "outside_window": ~self.window.holds(catalog.time),
                "below_magnitude": reasons["below_magnitude"],
                "outside_region": ~self.fit.request.region.holds(*place),
                "outside_depth": reasons["outside_depth"],
                "on_the_rim": cells.locate(*place) < 0,
            }
        )

    @cached_property
    def tally(self) -> Tally:
        return self._sift(self._cells)[1]

    @cached_property
    def in_sample(self) -> bool:
        """Whether the tested events include fitted ones, which may have been revised since."""
        own, fitted = self.fitted().own.time, self.fit.history.time
        own = own[own < self.fit.request.window.days]
        near = np.searchsorted(fitted, own + MINUTE) > np.searchsorted(fitted, own - MINUTE)
        return bool(len(own) and near.mean() > 0.3)

    @cached_property
    def warnings(self) -> list[str]:
        fit, fitted = self.fit, self.fit.request.window
        found = coverage_warnings(self.catalog, self.window, fit.request.threshold, self.tally)
        others = self.catalog.type[
            ~self.catalog.is_earthquake & self.window.holds(self.catalog.time)
        ]
        layer = (0, fit.request.max_depth) if fit.request.max_depth else None
        found += completeness_warnings(self.fitted().events.magnitude, fit.request.threshold)
        found += event_warnings(self.fitted().events, others.tolist(), layer)
        if self.in_sample:
            found.append(OWN_EVENTS)
        if rim := self.tally.excluded.get("on_the_rim"):
            found.append(
                f"The cells that lie wholly in the polygon are tested, which leaves out "
                f"{count(rim, 'earthquake')} on its rim; a log-likelihood is then not the fit's."
            )
        if not fit.triggered(fit.history) and self.window.end > fitted.end:
            found.append(f"From {short(fitted.end)} on, the kernel fit is its average over time.")
        found += history_gap(fit, self.catalog, self.window)
        if isinstance(self.reference, Fit):
            theirs = FitInputs(self.reference, self.catalog, None, self.resolved_scope).warnings
            found += [f"The reference: {each}" for each in theirs if each not in found]
        return found + [f"Of the fit: {warning}" for warning in fit.warnings]

    def on(self, cells: Grid, units: Units) -> FittedIntensity:
        triggers, used = self.fit.triggers(self.catalog, self.window)
        chosen, tested = self._sift(cells)[0], np.zeros(len(triggers), bool)
        tested[len(triggers) - used.sum() :] = chosen[used]
        events = self.catalog.take(chosen)
        return FittedIntensity(self.fit, cells, self.window, units, events, triggers, tested)

    def fitted(self, units: Units = "km") -> FittedIntensity:
        if units not in self._models:
            self._models[units] = self.on(self._cells, units)
        return self._models[units]

    def intensity(self, units: Units = "km", time_integrated: bool = False) -> Intensity:
        return self.fitted(units).time_integrated() if time_integrated else self.fitted(units)

    def under_null(self, options: NullOptions) -> Intensity:
        return self.intensity(*view_of(options))

    @property
    def _triggers(self) -> bool:
        return bool(self.fit.triggered(self.fit.history))

    def null_model(self, options: NullOptions) -> NullModel | None:
        if self._triggers and options.clustering:
            raise InputError("clustering does not apply: an ETAS fit has its own")
        if self._triggers and not view_of(options)[1]:
            return NullModel(source="fit", description="The null is the fit's own cascades.")
        if not options.is_clustered:
            return None
        if options.on_bins:
            return self.as_forecast(0, default_rng(0)).null_model(options)
        raise InputError(
            "null: clustered needs a forecast or an ETAS fit, and a kernel fit or an average over "
            "time has no aftershocks; make a forecast from the fit first"
        )

    def as_forecast(self, simulations: int, rng: Generator) -> Inputs:
        """An ETAS fit's own simulations, or a kernel fit's rates over the whole window."""
        model = self.fitted()
        if not self._triggers:
            return self._steady
        if (key := (simulations, int(rng.integers(1 << 62)))) not in self._simulated:
            forecast = model.as_catalogs(simulations, default_rng(key[1]))
            self._simulated = {key: Inputs(forecast, model.events)}
        return self._simulated[key]

    @cached_property
    def _steady(self) -> Inputs:
        model = self.fitted()
        edges, table = model.by_magnitude()
        rates = np.outer(model.cell_totals, table[0] / max(table.sum(), 1e-300))
        forecast = Forecast(model.region, edges, rates, self.window)
        return Inputs(forecast, self.catalog, None, Scope(max_depth=self.fit.request.max_depth))

    @property
    def compared_rates(self) -> list[Floats]:
        """Each event counts with the two intensities at its own time and place."""
        return [each.observed.intensity * each.class_factors for each in self.compared]

    @cached_property
    def compared(self) -> tuple[Intensity, Intensity]:
        """The fit and the reference, on the same cells and events."""
        reference, scope, asked = self.reference, self.resolved_scope, self.fit.request
        if isinstance(reference, Fit):
            theirs = FitInputs(reference, self.catalog, None, scope)
            if theirs._cells != self._cells or reference.request.max_depth != asked.max_depth:
                raise InputError("the two fits differ in their region or max_depth")
            return self.fitted(), theirs.fitted()
        if type(reference) is not Forecast:
            raise InputError("the reference of a fit is a gridded forecast, or another fit")
        if edge_at(asked.threshold, reference.magnitudes) is None:
            raise InputError(
                f"the reference has no magnitude bin that starts at {asked.threshold:g}"
            )
        if reference.depth and reference.depth != (0, asked.max_depth):
            raise InputError("the reference has a depth layer; fit with max_depth at its bottom")
        whole = asked.region.covers(reference.grid)
        if reference.covered is not None:
            whole &= reference.covered[:, reference.magnitudes > asked.threshold - 1e-6].all(axis=1)
        if not whole.any():
            raise InputError("no unmasked cell of the reference lies wholly in the fit's region")
        cut = Forecast(
            reference.grid.take(whole), reference.magnitudes, reference.rates[whole],
            reference.window, depth=reference.depth,
        )  # fmt: skip
        return self.on(cut.grid, "km"), Inputs(cut, self.catalog, None, scope).intensity()
