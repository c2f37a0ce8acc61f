"""What a method is given when the model or the reference is a table of likelihoods per event."""

from dataclasses import replace
from functools import cached_property
from typing import NoReturn

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import NO_RATES, EventLikelihoods
from quakescore.data.series import AnyForecast
from quakescore.data.window import DAY, TICK, Window, as_numpy, utc
from quakescore.errors import InputError
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.options import NullOptions
from quakescore.models.fit import Fit
from quakescore.models.likelihoods import event_likelihoods
from quakescore.processes.null import NullModel
from quakescore.scope.catalog_coverage import coverage_warnings
from quakescore.scope.matching import Matched, tally_of
from quakescore.scope.same_domain import ROUNDING, check_same_domain
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally
from quakescore.support.wording import count, number

Model = AnyForecast | Fit | EventLikelihoods
OWN_WORD = (
    "Likelihoods per event are the modeler's own word: nothing here can check that they come from "
    "one model, or that it saw only the past."
)


class LikelihoodInputs(AnyInputs):
    """Both sides at the same earthquakes, up to the last of them."""

    reference: Model | None

    def __init__(
        self, model: Model, catalog: Catalog, reference: Model | None, scope: Scope
    ) -> None:
        self._model, self.catalog, self.reference, self.scope = model, catalog, reference, scope
        self.table = table = next(m for m in (model, reference) if isinstance(m, EventLikelihoods))
        self.window = Window(scope.start or table.window.start, scope.end or table.window.end)
        for name in ("windows", "shared_bins", "region", "skip_incomplete"):
            if getattr(scope, name) and (name != "region" or scope.region != table.region):
                raise InputError(f"{name} does not apply: {NO_RATES}, and so cannot be cut")
        if (
            scope.min_magnitude is not None
            and abs(scope.min_magnitude - table.min_magnitude) > 1e-6
        ):
            raise InputError(
                f"likelihoods are judged at their own min_magnitude, {table.min_magnitude:g}"
            )
        if not table.window.covers(self.window):
            raise InputError(
                f"the window {self.window} is not within the period of {table.name}, {table.window}"
            )
        self._matched, self._tally = self._of_table(table)
        if not len(self._matched.row):
            raise InputError(f"{table.name} has no event in {self.window}")
        self._unchecked: list[str] = []
        self.own = self._at_events(model)
        self._theirs = None if reference is None else self._at_events(reference)

    def _of_table(self, table: EventLikelihoods) -> tuple[Matched, Tally]:
        layer = None if self.scope.max_depth is None else (0.0, self.scope.max_depth)
        own = Matched.of(table, self.catalog, self.window)
        return own, tally_of(table, own, self.catalog, self.window, layer)

    @cached_property
    def covered(self) -> Window:
        """The time that the integrals are over."""
        first, last = map(utc, self._matched.events.time[[0, -1]])
        start = first - DAY * float(self._matched.days[0])
        return Window(max(start, self.table.window.start), last + TICK)

    def _at_events(self, model: Model) -> Matched:
        if model is self.table:
            return self._matched
        if isinstance(model, EventLikelihoods):
            table, found = model, self._of_table(model)[0]
        else:
            # After the event before, which a shorter window starts from.
            start = self.covered.start + 100 * TICK * (self.covered.start > self.table.window.start)
            period = Window(start, self.covered.end)
            table = (
                event_likelihoods(model, self.catalog, start=period.start, end=period.end)
                if isinstance(model, Fit)
                else self._of_forecast(model, period)
            )
            found = Matched.of(table, self.catalog, self.window)
        if not np.array_equal(found.row, self._matched.row):
            shared = len(np.intersect1d(found.row, self._matched.row))
            raise InputError(
                f"{model.name} is of {count(len(found.row), 'earthquake')} and {self.table.name} "
                f"of {len(self._matched.row):,}, with {shared:,} in common; both need the same "
                "region, period and min_magnitude"
            )
        self._unchecked += check_same_domain(self.table, table)
        return found

    def _of_forecast(self, forecast: AnyForecast, period: Window) -> EventLikelihoods:
        """Cut to the table's region, and from the bin that its threshold is in."""
        threshold = min(self._matched.events.magnitude.min(), self.table.min_magnitude + ROUNDING)
        lowest = forecast.magnitudes[forecast.magnitudes <= threshold + 1e-6]
        own = {"start": period.start, "end": period.end, "min_magnitude": max(lowest, default=None)}
        scope = self.scope.model_copy(update=own | {"region": self.table.region})
        inputs = Inputs(forecast, self.catalog, None, scope)
        model = inputs.intensity()
        events, days = model.events, np.diff(model.spans).sum()
        if not len(events) or days < period.days * (1 - 1e-9):
            raise InputError(f"{forecast.name} does not cover the earthquakes of {period}")
        return EventLikelihoods(
            events.time, events.longitude, events.latitude, events.magnitude,
            lambd=model.observed.intensity / days,
            lambd_star=model.rate_in_time(model.observed),
            int_lambd=np.diff(model.elapsed(), prepend=0).clip(0),
            start=period.start, end=period.end, name=forecast.name,
            min_magnitude=float(inputs.layout.magnitudes[0]),
            area_km2=float(model.region.areas().sum()),
        )  # fmt: skip

    @cached_property
    def uniform_rate(self) -> tuple[float, str]:
        """Per day, and where it comes from."""
        time, start = self.table.events.time, as_numpy(self.table.window.start)
        if (history := int((time < start).sum())) > 1 and time[0] < time[history - 1]:
            rate = history / -self.table.window.days_to(time[:1])[0]
            return float(rate), f"that of the table's {count(history, 'event')} of history"
        return len(
            self.own.row
        ) / self.covered.days, "that of the tested events, for want of a history"

    @property
    def pair(self) -> tuple[Matched, Matched]:
        """Without a reference, the second is uniform. Without an area, it has no rates per km²."""
        if self._theirs:
            return self.own, self._theirs
        rates = np.full(len(self.own.row), self.uniform_rate[0])
        per_area = rates / (self.table.area_km2 or np.nan)
        return self.own, replace(
            self.own, event_rates=per_area, daily_rates=rates, integrals=rates * self.own.days
        )

    @property
    def baseline_note(self) -> list[str]:
        if self.reference is not None:
            return []
        rate, source = self.uniform_rate
        area = f", over {self.table.area_km2:,.0f} km²" if self.table.area_km2 else ""
        return [f"The reference is uniform at {number(rate)} earthquakes a day, {source}{area}."]

    @property
    def model(self) -> Model:
        return self._model

    @property
    def resolved_scope(self) -> Scope:
        own = vars(self.window) | {"min_magnitude": self.table.min_magnitude}
        return self.scope.model_copy(update=own)

    @property
    def tally(self) -> Tally:
        return self._tally

    @property
    def expected(self) -> float:
        return self.own.expected

    @cached_property
    def warnings(self) -> list[str]:
        found = [OWN_WORD, *self._unchecked]
        if not self.table.region and (beyond := self.tally.excluded.get("outside_region")):
            found.append(
                f"The table states no region, so the catalog's {count(beyond, 'earthquake')} "
                "beyond all of its rows are taken to be outside it."
            )
        if others := int((~self.own.events.is_earthquake).sum()):
            found.append(f"The table has {count(others, 'event')} of another type than earthquake.")
        for model in (self.model, self.reference):
            if isinstance(model, Fit) and model.request.window.end > self.window.start:
                found.append(f"{model.name} was fitted to the tested period, which favours it.")
        return found + coverage_warnings(
            self.catalog, self.window, self.table.min_magnitude, self.tally
        )

    def null_model(self, options: NullOptions) -> NullModel:
        description = "The null is the model's own intensity, which follows the events before."
        return NullModel(source="fit", description=description)

    def intensity(self, *_: object, **__: object) -> NoReturn:
        raise InputError(NO_RATES)

    under_null = as_forecast = intensity
