"""What a method is given when the model is a fit."""

from functools import cached_property

import numpy as np
from numpy.random import Generator, default_rng

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid, Units
from quakescore.data.model import Model
from quakescore.data.window import Window, short
from quakescore.errors import InputError
from quakescore.methods.inputs import AnyInputs, Inputs, view_of
from quakescore.methods.options import NullOptions, Options
from quakescore.methods.results import Approximation
from quakescore.models.cascades import before
from quakescore.models.fit import Fit
from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.models.forecasting import history_gap
from quakescore.models.likelihoods import event_likelihoods
from quakescore.processes.intensity import Intensity
from quakescore.processes.null import NullModel
from quakescore.scope.catalog_coverage import coverage_warnings, event_warnings
from quakescore.scope.common_domain import CommonDomain
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally, sift
from quakescore.seismicity.completeness import completeness_warnings
from quakescore.support.arrays import Bools
from quakescore.support.wording import count

MINUTE = 1 / 1440
OWN_EVENTS = (
    "The fit is judged on events that it was fitted to, which makes its residuals too regular: "
    "a pass says less than it would for a later period."
)


class FitInputs(AnyInputs, of=Fit):
    """A fit and a catalog. The window may go on after the fit's own."""

    role = "fit"

    def __init__(
        self,
        fit: Fit,
        catalog: Catalog,
        reference: Model | None = None,
        scope: Scope | None = None,
    ) -> None:
        super().__init__(fit, catalog, reference, scope)
        self.fit, asked = fit, fit.request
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
            given, fitted_at = getattr(self.scope, name), getattr(asked, name)
            if given is not None and (fitted_at is None or abs(given - fitted_at) > 1e-6):
                stated = "none" if fitted_at is None else f"{fitted_at:g}"
                raise InputError(
                    f"a fit is judged at its own {name}, {stated}; "
                    "fit again, or make a forecast from it"
                )
        self._models: dict[Units, FittedIntensity] = {}
        self._simulated: dict[tuple[int, int], Inputs] = {}
        if reference is not None:
            self._sides(self.models)  # refuses what does not coincide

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
        tested, fitted = self.fitted().own.time, self.fit.history.time
        tested = tested[tested < self.fit.request.window.days]
        near = np.searchsorted(fitted, tested + MINUTE) > np.searchsorted(fitted, tested - MINUTE)
        return bool(len(tested) and near.mean() > 0.3)

    @cached_property
    def warnings(self) -> list[str]:
        fit, fitted = self.fit, self.fit.request.window
        said = coverage_warnings(self.catalog, self.window, fit.request.threshold, self.tally)
        others = self.catalog.type[
            ~self.catalog.is_earthquake & self.window.holds(self.catalog.time)
        ]
        layer = (0, fit.request.max_depth) if fit.request.max_depth else None
        said += completeness_warnings(self.fitted().events.magnitude, fit.request.threshold)
        said += event_warnings(self.fitted().events, others.tolist(), layer)
        if self.in_sample:
            said.append(OWN_EVENTS)
        if rim := self.tally.excluded.get("on_the_rim"):
            said.append(
                f"The cells that lie wholly in the polygon are tested, which leaves out "
                f"{count(rim, 'earthquake')} on its rim; a log-likelihood is then not the fit's."
            )
        if not fit.triggered(fit.history) and self.window.end > fitted.end:
            said.append(f"From {short(fitted.end)} on, the kernel fit is its average over time.")
        said += history_gap(fit, self.catalog, self.window)
        said += self.reference_warnings(said)
        return said + [f"Of the fit: {warning}" for warning in fit.warnings]

    def on(self, cells: Grid, units: Units) -> FittedIntensity:
        triggers, used = self.fit.triggers(self.catalog, self.window)
        chosen, tested = self._sift(cells)[0], np.zeros(len(triggers), bool)
        tested[len(triggers) - used.sum() :] = chosen[used]
        events = self.catalog.take(chosen)
        return FittedIntensity(self.fit, cells, self.window, units, events, triggers, tested)

    def intensity_in(self, common: CommonDomain) -> FittedIntensity:
        assert common.cells is not None
        return self.fitted() if common.cells == self._cells else self.on(common.cells, "km")

    def likelihoods(self, common: CommonDomain) -> EventLikelihoods:
        return event_likelihoods(self.fit, self.catalog, **vars(common.window))

    def work(self, options: Options, estimate: float | None) -> float:
        model = self.fitted()
        patterns = getattr(options, "simulations", 0) + getattr(options, "realisations", 1)
        return (estimate or 0) + patterns * max(model.expected, len(model.events)) * model.effort

    def affordable_share(self) -> float:
        return self.fitted().smallness ** 2

    def approximations(self, options: Options) -> list[Approximation]:
        model, cuts = self.fitted(), []
        if model.reach < 1 and getattr(options, "r", ()) is None:
            said = f"A fit this large counts pairs only to {model.reach:.0%} of the usual distance."
            cuts.append(Approximation(name="r", usual=1, used=model.reach, description=said))
        if any(part.is_grouped for part in model.parts):
            said = "With this many earthquakes, the rates of distant ones are summed in groups."
            cuts.append(Approximation(name="sums", description=said))
        return cuts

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
            return self._as_rates
        if (key := (simulations, int(rng.integers(1 << 62)))) not in self._simulated:
            forecast = model.as_catalogs(simulations, default_rng(key[1]))
            self._simulated = {key: Inputs(forecast, model.events)}
        return self._simulated[key]

    @cached_property
    def _as_rates(self) -> Inputs:
        model = self.fitted()
        edges, table = model.by_magnitude()
        rates = np.outer(model.cell_totals, table[0] / max(table.sum(), 1e-300))
        forecast = Forecast(model.region, edges, rates, self.window)
        return Inputs(forecast, self.catalog, None, Scope(max_depth=self.fit.request.max_depth))
