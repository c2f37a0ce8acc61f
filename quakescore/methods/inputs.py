"""What a method is given: a model that has an intensity, and above all a forecast."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.random import Generator

from quakescore.data.binned_model import BinnedModel
from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.grid import Units
from quakescore.data.model import Model
from quakescore.data.series import AnyForecast, with_rates
from quakescore.data.window import Window, gap_warning, gaps
from quakescore.errors import InputError
from quakescore.methods.options import NullOptions, Options
from quakescore.methods.shared.base_inputs import Asked, ModelInputs
from quakescore.methods.shared.needs import Given, Traits
from quakescore.methods.shared.same_events import Rated, SameEvents
from quakescore.methods.shared.window_counts import WindowCounts, by_window
from quakescore.processes.aftershock_laws import AftershockLaws, Clustering
from quakescore.processes.catalog_null import CatalogNull
from quakescore.processes.clustered_null import ClusteredNull
from quakescore.processes.gridded_intensity import GriddedIntensity
from quakescore.processes.intensity import Intensity
from quakescore.processes.null import STEPS_PER_EVENT, Null, NullModel
from quakescore.scope.binned import Binned, bin_up
from quakescore.scope.catalog_coverage import coverage_warnings, event_warnings
from quakescore.scope.common_domain import CommonDomain, common_domain
from quakescore.scope.layout import Layout, lay_out
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Selection, Tally, history, select
from quakescore.scope.step_sums import StepSums
from quakescore.seismicity.completeness import completeness_warnings
from quakescore.statistics.poisson_likelihood import DENSE_FROM
from quakescore.support.arrays import Floats
from quakescore.support.wording import count


class AnyInputs(ModelInputs):
    """Of a model that has an intensity everywhere: a forecast or a fit."""

    @abstractmethod
    def intensity(self, units: Units = "km", time_integrated: bool = False) -> Intensity: ...

    @abstractmethod
    def intensity_in(self, common: CommonDomain) -> Intensity:
        """Cut to what it shares with models of other kinds."""

    @abstractmethod
    def under_null(self, options: NullOptions) -> Intensity:
        """The intensity in these options' units, which simulates by their null."""

    @abstractmethod
    def as_forecast(self, simulations: int, rng: Generator) -> "Inputs":
        """For a method that needs bins. A fit may take this many simulations to give them."""

    @property
    def expected(self) -> float:
        return self.intensity().expected

    @property
    def tested_events(self) -> Catalog:
        return self.intensity().events

    def _sides(self, models: Sequence[Model]) -> tuple[CommonDomain, list["AnyInputs"]]:
        common = common_domain([each.domain for each in models], self.scope)
        scope = self.scope.model_copy(update=common.limits)
        sides = [self if each is self.model else self.alone(each, scope) for each in models]
        return common, cast(list[AnyInputs], sides)

    def intensities(self, models: Sequence[Model]) -> list[Intensity]:
        """On the same cells and events."""
        common, sides = self._sides(models)
        return [side.intensity_in(common) for side in sides]

    def same_events(self, models: Sequence[Model]) -> SameEvents:
        """Each event counts with the intensities at its own time and place."""
        intensities = self.intensities(models)
        sides = [
            Rated(
                each.events,
                each.observed.intensity * each.class_factors,
                each.expected,
                model.simulated,
                each.elapsed,
            )
            for each, model in zip(intensities, models, strict=True)
        ]
        first, used = intensities[0], self.tally.used
        cut = (
            f"Compared on the {count(len(first.region), 'cell')} that all cover whole, with "
            f"{len(first.events):,} of the {count(used, 'earthquake')}."
        )
        return SameEvents(sides, len(first.region), [cut] * (len(first.events) < used), first.area)

    def reference_warnings(self, said: list[str]) -> list[str]:
        """Those that a reference without bins would have alone, such as of its own earthquakes."""
        if self.reference is None or not self.reference.without_bins:
            return []
        scope = self.scope.model_copy(update=self._sides(self.models)[0].limits)
        theirs = self.alone(self.reference, scope).warnings
        return [f"The reference: {each}" for each in theirs if each not in said]


class Inputs(AnyInputs, of=BinnedModel):
    """A forecast, a catalog and perhaps a reference, within one scope.

    Building it checks that they fit together. The costly views are made on first use.
    `earlier` is what `bins` summed before, of the same forecasts; it spares the unchanged steps.
    """

    def __init__(
        self,
        forecast: AnyForecast,
        catalog: Catalog,
        reference: Model | None = None,
        scope: Scope | None = None,
        earlier: StepSums | None = None,
    ) -> None:
        super().__init__(forecast, catalog, reference, scope)
        self.forecast = forecast
        self._earlier = earlier
        self._shared: Layout | None = None
        self._parent: Inputs | None = (
            None  # that it is a part of; never itself, or its rates would outlive its use
        )
        self.kept: dict[Hashable, Any] = {}  # work that several methods share
        if self.scope.shared_bins:
            if reference is None:
                raise InputError("shared_bins needs a reference forecast")
            pair = [forecast, with_rates(reference)]
            self.layout = self._shared = lay_out(pair, self.scope, catalog)
            return
        self.layout = lay_out([forecast], self.scope, catalog)
        if isinstance(reference, AnyForecast):
            self._shared = lay_out([forecast, reference], self.scope, catalog)
        elif reference is not None:
            self._sides(self.models)  # refuses what does not coincide

    @classmethod
    def standard_set(cls, given: Given) -> list[Asked]:
        names = super().standard_set(given)
        # The T-test cannot rank simulated catalogs, and leaves out windows that overlap.
        if any(each.simulated or each.overlapping for each in given.each):
            names.insert(names.index("w_test") + 1, "score_test")
        return names

    @cached_property
    def given(self) -> Given:
        tested = replace(Traits.of(self.forecast), magnitude_bins=len(self.layout.magnitudes))
        return Given(tested, *map(Traits.of, self.models[1:]))

    def step_by_step(self) -> None:
        """Simulate a long series one step at a time. Call this before anything else."""
        stepwise = replace(self.layout, joins_steps=False)
        if self._shared is not None:
            shared = self._shared
            self._shared = stepwise if shared is self.layout else replace(shared, joins_steps=False)
        self.layout = stepwise

    @property
    def tally(self) -> Tally:
        return self.selection.tally

    @property
    def expected(self) -> float:
        return self.bins.expected

    @property
    def resolved_scope(self) -> Scope:
        window, depth = self.layout.window, self.layout.depth
        limits = {
            "start": window.start,
            "end": window.end,
            "min_magnitude": float(self.layout.magnitudes[0]),
            "max_depth": depth[1] if depth and depth[1] > 0 else None,
        }
        return self.scope.model_copy(update=limits)

    @cached_property
    def selection(self) -> Selection:
        """The events that are tested, and why the others are not."""
        if self._earlier or {"bins", "pair"} & vars(self).keys():
            return self.bins.selection
        return select(self.catalog, self.layout)

    @cached_property
    def warnings(self) -> list[str]:
        whole = self.layout.window
        unasked = gaps(self.scope.parts_of(whole), whole)
        covered = sorted([*unasked, *self.layout.every_window], key=lambda w: w.start)
        open_ends = gaps(covered, whole)
        said = coverage_warnings(
            self.catalog, self.layout.window, self.layout.magnitudes[0], self.tally
        )
        if not any("smallest magnitude" in each for each in said):
            said += completeness_warnings(
                self.selection.events.magnitude, self.layout.magnitudes[0]
            )
        said += event_warnings(self.selection.events, self.selection.other_types, self.layout.depth)
        said += [gap_warning(open_ends)] if open_ends else []
        return said + self.reference_warnings(said)

    @cached_property
    def bins(self) -> Binned:
        """The forecast on its own bins."""
        if self.layout is self._shared:
            return self.pair[0]
        return bin_up(self.layout, self.catalog, self._earlier)[0]

    @cached_property
    def pair(self) -> tuple[Binned, Binned]:
        """The forecast and the reference on the bins that both cover."""
        if self._shared is None:
            raise InputError("a comparison of bins needs a forecast as the reference")
        earlier = self._earlier if self.layout is self._shared else None
        forecast, reference = bin_up(self._shared, self.catalog, earlier)
        return forecast, reference

    @cached_property
    def every_bins(self) -> list[Binned]:
        """`bins`, and those of the other windows if they overlap."""
        return [self.bins, *(bin_up(each, self.catalog)[0] for each in self.layout.others)]

    @cached_property
    def every_pair(self) -> list[Sequence[Binned]]:
        return [self.pair, *(bin_up(each, self.catalog) for each in self.pair[0].layout.others)]

    @cached_property
    def compared(self) -> SameEvents:
        """Two forecasts count by their bins, and so by their magnitudes too."""
        if self._shared is None:
            return self.same_events(self.models)
        shared = self.pair[0]
        cut = (
            f"Compared on the {count(shared.count, 'bin')} that both forecasts cover, with "
            f"{len(shared.events):,} of the forecast's {count(len(self.bins.events), 'event')}."
        )
        return SameEvents(self.pair, shared.count, [cut] * (shared.count < self.bins.count))

    def intensity_in(self, common: CommonDomain) -> Intensity:
        layout = lay_out([self.forecast], self.scope, self.catalog, common)
        if np.diff(layout.spans).sum() < common.window.days * (1 - 1e-9):
            raise InputError(f"{self.forecast.name} does not cover all of {common.window}")
        return self._on(layout, self.catalog).intensity()

    def likelihoods(self, common: CommonDomain) -> EventLikelihoods:
        model, period = self.intensity_in(common), common.window
        if not len(events := model.events):
            raise InputError(f"{self.forecast.name} does not cover the earthquakes of {period}")
        return EventLikelihoods(
            events.time, events.longitude, events.latitude, events.magnitude,
            lambd=model.observed.intensity / period.days,
            lambd_star=model.rate_in_time(model.observed),
            int_lambd=np.diff(model.elapsed(), prepend=0).clip(0),
            start=period.start, end=period.end, name=self.forecast.name,
        )  # fmt: skip

    def work(self, options: Options, estimate: float | None) -> float:
        steps, simulations = estimate or 0.0, getattr(options, "simulations", 0)
        if isinstance(options, NullOptions) and options.is_clustered:
            steps += simulations * STEPS_PER_EVENT * max(self.bins.expected, self.tally.used)
        if estimate is not None:
            return steps
        bins = self.bins
        events = min(max(bins.expected, len(bins.events)), DENSE_FROM * bins.count)
        return steps + float(simulations * 2 * (events + len(self.layout.steps)) + bins.count)

    def by_window(self, compared: bool) -> list[WindowCounts]:
        """Those of the scope if it lists any, and otherwise the forecasts' own."""
        sets = self.every_pair if compared else [[bins] for bins in self.every_bins]
        return by_window(
            sets, self.scope.parts_of(self.layout.window) if self.scope.windows else None
        )

    def windows_left_out(self, compared: bool) -> list[str]:
        layout = (self._shared if compared else None) or self.layout
        if not layout.other_steps:
            return []
        used = Window(layout.steps[0].window.start, layout.steps[-1].window.end)
        return [
            f"The windows overlap, and this needs disjoint time: it uses {len(layout.steps):,} of "
            f"the {len(layout.every_window):,}, which do not overlap, from {used}."
        ]

    def on_shared_bins(self, catalog: Catalog) -> "Inputs":
        """The forecast on the bins that it shares with the reference, against another catalog."""
        return self._on(self.pair[0].layout, catalog)

    def during(self, step: int) -> "Inputs":
        """The forecast and the tested events in one step of the layout."""
        part, tested = self.layout.steps[step], self.selection
        events = tested.events.take(np.arange(len(tested.events))[tested.during(step)])
        return self._on(
            replace(self.layout, window=part.window, steps=[part], other_steps=()), events
        )

    def _on(self, layout: Layout, catalog: Catalog) -> "Inputs":
        other = object.__new__(Inputs)  # as these bins are already laid out and checked
        ModelInputs.__init__(other, self.forecast, catalog, self.reference, self.scope)
        other.forecast, other.layout = self.forecast, layout
        other._parent, other.kept, other._earlier = self._parent or self, {}, None
        other._shared = layout if len(layout.sides) > 1 else None
        return other

    def intensity(self, units: Units = "km", time_integrated: bool = False) -> Intensity:
        model = GriddedIntensity.of(self.bins, units)
        return model.time_integrated() if time_integrated else model

    def under_null(self, options: NullOptions) -> Intensity:
        units, time_integrated = view_of(options)
        model = GriddedIntensity.of(self.bins, units, self.null(options)).with_gaps(self.bins)
        return model.time_integrated() if time_integrated else model

    def null(self, options: NullOptions, bins: Binned | None = None) -> Null | None:
        """For the forecast's own bins, or for one of `pair`. None is the Poisson null."""
        if not options.is_clustered:
            return None
        bins = bins or self.bins
        return self.null_of(bins, None if bins.simulated else options.clustering or Clustering())

    def null_of(self, bins: Binned, clustering: Clustering | None) -> Null:
        """Without `clustering`, the simulated catalogs of these bins."""
        if (key := (Null, id(bins), clustering)) not in self.kept:
            self.kept[key] = (
                CatalogNull(bins)
                if clustering is None
                else ClusteredNull(
                    bins, (self._parent or self)._laws(bins.layout.magnitudes, clustering)
                )
            )
        return self.kept[key]

    def simulate(
        self, bins: Binned, catalogs: int, options: NullOptions, rng: Generator
    ) -> Catalog:
        """Catalogs of one of `pair`, as one whose ids are the catalogs' numbers."""
        null = self.null(options, bins)
        return bins.simulate(catalogs, rng) if null is None else null.numbered(catalogs, rng)

    def _laws(self, edges: Floats, clustering: Clustering) -> AftershockLaws:
        """From the events before the whole window, so that no tested event sets its own null."""
        if (key := (AftershockLaws, tuple(edges), clustering)) not in self.kept:
            layout = replace(self.layout, magnitudes=edges)
            before = history(self.catalog, layout, self.bins.in_region)
            self.kept[key] = AftershockLaws.of(edges, clustering, before)
        return self.kept[key]

    def null_model(self, options: NullOptions) -> NullModel | None:
        if options.clustering and self.forecast.simulated:
            raise InputError("clustering does not apply: simulated catalogs have their own")
        return None if (null := self.null(options)) is None else null.model

    def as_forecast(self, simulations: int, rng: Generator) -> "Inputs":
        return self


def view_of(options: NullOptions) -> tuple[Units, bool]:
    """`units` and `time_integrated`, which not every method has."""
    return getattr(options, "units", "km"), getattr(options, "time_integrated", False)
