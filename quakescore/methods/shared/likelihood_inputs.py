"""What a method is given when the model or the reference is a table of likelihoods per event."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import NO_RATES, EventLikelihoods
from quakescore.data.model import Model
from quakescore.data.window import DAY, TICK, Window, as_numpy, utc
from quakescore.errors import InputError
from quakescore.methods.options import NullOptions
from quakescore.methods.shared.base_inputs import Asked, ModelInputs
from quakescore.methods.shared.needs import Given
from quakescore.methods.shared.same_events import Rated, SameEvents
from quakescore.processes.null import NullModel
from quakescore.scope.catalog_coverage import coverage_warnings
from quakescore.scope.common_domain import CommonDomain, common_domain
from quakescore.scope.matching import Matched, tally_of
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally
from quakescore.support.wording import count, number

OWN_WORD = (
    "Likelihoods per event are the modeler's own word: nothing here can check that they come from "
    "one model, or that it saw only the past."
)


class LikelihoodInputs(ModelInputs, of=EventLikelihoods):
    """Both sides at the same earthquakes, up to the last of them."""

    decides, lacks = True, NO_RATES

    def __init__(
        self,
        model: Model,
        catalog: Catalog,
        reference: Model | None = None,
        scope: Scope | None = None,
    ) -> None:
        super().__init__(model, catalog, reference, scope)
        scope = self.scope
        self.table = table = next(m for m in (model, reference) if isinstance(m, EventLikelihoods))
        self.window = Window(scope.start or table.window.start, scope.end or table.window.end)
        for name in ("windows", "shared_bins", "region", "skip_incomplete"):
            if getattr(scope, name) and (name != "region" or scope.region != table.region):
                raise InputError(f"{name} does not apply: {NO_RATES}, and so cannot be cut")
        common_domain([table.domain], scope)  # refuses another threshold or a longer window
        self._matched, self._tally = self._of_table(table)
        if not len(self._matched.row):
            raise InputError(f"{table.name} has no event in {self.window}")
        self._unchecked: list[str] = []
        self.matched = self._at_events(self.models)

    @classmethod
    def standard_set(cls, given: Given) -> list[Asked]:
        gain = ["t_test"] * (given.reference is not None or given.model.has_area)
        return ["scores", *gain, "over_time", {"method": "rescaling", "axis": "time"}]

    def _of_table(self, table: EventLikelihoods) -> tuple[Matched, Tally]:
        layer = None if self.scope.max_depth is None else (0.0, self.scope.max_depth)
        matched = Matched.of(table, self.catalog, self.window)
        return matched, tally_of(table, matched, self.catalog, self.window, layer)

    @cached_property
    def covered(self) -> Window:
        """The time that the integrals are over."""
        first, last = map(utc, self._matched.events.time[[0, -1]])
        start = first - DAY * float(self._matched.days[0])
        return Window(max(start, self.table.window.start), last + TICK)

    def _at_events(self, models: Sequence[Model]) -> list[Matched]:
        others = [each for each in models if each is not self.table]
        if not others:
            return [self._matched] * len(models)
        # After the event before, which a shorter window starts from.
        start = self.covered.start + 100 * TICK * (self.covered.start > self.table.window.start)
        limits = {"start": start, "end": self.covered.end, "min_magnitude": None, "region": None}
        scope, domain = self.scope.model_copy(update=limits), self.table.domain
        # A forecast must be cut under the least of the tested earthquakes.
        over = min(domain.slack[1], self._matched.events.magnitude.min() - self.table.min_magnitude)
        if any(each.domain.binned for each in others):
            domain = replace(domain, slack=(domain.slack[0] - min(over, 0), over))
        common = common_domain([domain, *(each.domain for each in others)], scope)
        self._unchecked += [each for each in common.warnings if each not in self._unchecked]

        def matched(model: Model) -> Matched:
            if model is self.table:
                return self._matched
            table = self.alone(model, scope).likelihoods(common)
            theirs = Matched.of(table, self.catalog, self.window)
            if not np.array_equal(theirs.row, self._matched.row):
                shared = len(np.intersect1d(theirs.row, self._matched.row))
                raise InputError(
                    f"{model.name} is of {count(len(theirs.row), 'earthquake')} and "
                    f"{self.table.name} of {len(self._matched.row):,}, with {shared:,} in common; "
                    "both need the same region, period and min_magnitude"
                )
            return theirs

        return list(map(matched, models))

    def likelihoods(self, common: CommonDomain) -> EventLikelihoods:
        return self.table

    def same_events(self, models: Sequence[Model]) -> SameEvents:
        sides = [
            Rated(m.events, m.event_rates, m.expected, model.simulated, m.integrals.cumsum)
            for m, model in zip(self._at_events(models), models, strict=True)
        ]
        volume = self.table.area_km2 and self.table.area_km2 * self.covered.days
        return SameEvents(sides, 0, self._unchecked, volume)

    @property
    def tested_events(self) -> Catalog:
        return self._matched.events

    @cached_property
    def uniform_rate(self) -> tuple[float, str]:
        """Per day, and where it comes from."""
        time, start = self.table.events.time, as_numpy(self.table.window.start)
        if (history := int((time < start).sum())) > 1 and time[0] < time[history - 1]:
            rate = history / -self.table.window.days_to(time[:1])[0]
            return float(rate), f"that of the table's {count(history, 'event')} of history"
        return len(
            self.matched[0].row
        ) / self.covered.days, "that of the tested events, for want of a history"

    @property
    def pair(self) -> tuple[Matched, Matched]:
        """Without a reference, the second is uniform. Without an area, it has no rates per km²."""
        if self.reference is not None:
            return self.matched[0], self.matched[1]
        rates = np.full(len(self.matched[0].row), self.uniform_rate[0])
        per_area = rates / (self.table.area_km2 or np.nan)
        return self.matched[0], replace(
            self.matched[0],
            event_rates=per_area,
            daily_rates=rates,
            integrals=rates * self.matched[0].days,
        )

    @property
    def baseline_note(self) -> list[str]:
        if self.reference is not None:
            return []
        rate, source = self.uniform_rate
        area = f", over {self.table.area_km2:,.0f} km²" if self.table.area_km2 else ""
        return [f"The reference is uniform at {number(rate)} earthquakes a day, {source}{area}."]

    @property
    def resolved_scope(self) -> Scope:
        limits = vars(self.window) | {"min_magnitude": self.table.min_magnitude}
        return self.scope.model_copy(update=limits)

    @property
    def tally(self) -> Tally:
        return self._tally

    @property
    def expected(self) -> float:
        return self.matched[0].expected

    @cached_property
    def warnings(self) -> list[str]:
        said = [OWN_WORD, *self._unchecked]
        if not self.table.region and (beyond := self.tally.excluded.get("outside_region")):
            said.append(
                f"The table states no region, so the catalog's {count(beyond, 'earthquake')} "
                "beyond all of its rows are taken to be outside it."
            )
        if others := int((~self.matched[0].events.is_earthquake).sum()):
            said.append(f"The table has {count(others, 'event')} of another type than earthquake.")
        for model in self.models:
            if model.domain.goes_on and model.domain.period.end > self.window.start:
                said.append(f"{model.name} was fitted to the tested period, which favours it.")
        return said + coverage_warnings(
            self.catalog, self.window, self.table.min_magnitude, self.tally
        )

    def null_model(self, options: NullOptions) -> NullModel:
        description = "The null is the model's own intensity, which follows the events before."
        return NullModel(source="fit", description=description)
