"""What a method is given: a model, a catalog and perhaps a reference, within one scope."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.random import Generator

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Units
from quakescore.data.series import AnyForecast
from quakescore.data.window import Window, gap_warning, gaps
from quakescore.errors import InputError
from quakescore.methods.options import NullOptions
from quakescore.methods.shared.window_counts import WindowCounts, by_window
from quakescore.processes.aftershock_laws import AftershockLaws, Clustering
from quakescore.processes.catalog_null import CatalogNull
from quakescore.processes.clustered_null import ClusteredNull
from quakescore.processes.gridded_intensity import GriddedIntensity
from quakescore.processes.intensity import Intensity
from quakescore.processes.null import Null, NullModel
from quakescore.scope.binned import Binned, bin_up
from quakescore.scope.catalog_coverage import coverage_warnings, event_warnings
from quakescore.scope.layout import Layout, lay_out
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Selection, Tally, history, select
from quakescore.scope.step_sums import StepSums
from quakescore.seismicity.completeness import completeness_warnings
from quakescore.support.arrays import Floats


class Named(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def sha256(self) -> str: ...


class AnyInputs(ABC):
    """What a method can ask whether the model is a forecast or a fit."""

    role: ClassVar[str] = "forecast"
    catalog: Catalog
    reference: Named | None
    scope: Scope

    @property
    @abstractmethod
    def model(self) -> Named: ...

    @property
    @abstractmethod
    def resolved_scope(self) -> Scope:
        """The scope with the model's own values filled in."""

    @property
    @abstractmethod
    def tally(self) -> Tally: ...

    @property
    @abstractmethod
    def warnings(self) -> list[str]: ...

    @abstractmethod
    def intensity(self, units: Units = "km", time_integrated: bool = False) -> Intensity: ...

    @abstractmethod
    def under_null(self, options: NullOptions) -> Intensity:
        """The intensity in these options' units, which simulates by their null."""

    @abstractmethod
    def null_model(self, options: NullOptions) -> NullModel | None:
        """How simulations with these options cluster; None if their events are independent."""

    @abstractmethod
    def as_forecast(self, simulations: int, rng: Generator) -> "Inputs":
        """For a method that needs bins. A fit may take this many simulations to give them."""

    def windows_left_out(self, compared: bool) -> list[str]:
        """A warning for a method that does not use every one of windows that overlap."""
        return []

    @property
    def expected(self) -> float:
        return self.intensity().expected

    @property
    def name(self) -> str:
        return self.model.name + (f" against {self.reference.name}" if self.reference else "")


class Inputs(AnyInputs):
    """A forecast, a catalog and perhaps a reference forecast, within one scope.

    Building it checks that they fit together. The costly views are made on first use.
    `earlier` is what `bins` summed before, of the same forecasts; it spares the unchanged steps.
    """

    reference: AnyForecast | None

    def __init__(
        self,
        forecast: AnyForecast,
        catalog: Catalog,
        reference: AnyForecast | None = None,
        scope: Scope | None = None,
        earlier: StepSums | None = None,
    ) -> None:
        forecasts = (forecast, forecast if reference is None else reference)
        are_forecasts = all(isinstance(each, AnyForecast) for each in forecasts)
        if not are_forecasts or not isinstance(catalog, Catalog):
            given = ", ".join(type(each).__name__ for each in (forecast, catalog, reference))
            raise TypeError(
                "expected a forecast, a catalog and perhaps a reference, in that order, "
                f"not {given}; read_forecast and read_catalog read files"
            )
        self.forecast = forecast
        self.catalog = catalog
        self.reference = reference
        self.scope = scope or Scope()
        self._earlier = earlier
        self._shared: Layout | None = None
        self._whole: Inputs | None = None  # not itself, or its rates would outlive its use
        self.kept: dict[Hashable, Any] = {}  # work that several methods share
        if self.scope.shared_bins:
            if reference is None:
                raise InputError("shared_bins needs a reference forecast")
            self.layout = self._shared = lay_out([forecast, reference], self.scope, catalog)
            return
        self.layout = lay_out([forecast], self.scope, catalog)
        if reference is not None:
            self._shared = lay_out([forecast, reference], self.scope, catalog)

    def step_by_step(self) -> None:
        """Simulate a long series as 0.1.0 did. Call this before anything else."""
        own = replace(self.layout, joins_steps=False)
        if self._shared is not None:
            shared = self._shared
            self._shared = own if shared is self.layout else replace(shared, joins_steps=False)
        self.layout = own

    @property
    def model(self) -> AnyForecast:
        return self.forecast

    @property
    def tally(self) -> Tally:
        return self.selection.tally

    @property
    def expected(self) -> float:
        return self.bins.expected

    @property
    def resolved_scope(self) -> Scope:
        window, depth = self.layout.window, self.layout.depth
        own = {
            "start": window.start,
            "end": window.end,
            "min_magnitude": float(self.layout.magnitudes[0]),
            "max_depth": depth[1] if depth and depth[1] > 0 else None,
        }
        return self.scope.model_copy(update=own)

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
        found = coverage_warnings(
            self.catalog, self.layout.window, self.layout.magnitudes[0], self.tally
        )
        if not any("smallest magnitude" in each for each in found):
            found += completeness_warnings(
                self.selection.events.magnitude, self.layout.magnitudes[0]
            )
        found += event_warnings(
            self.selection.events, self.selection.other_types, self.layout.depth
        )
        return [*found, gap_warning(open_ends)] if open_ends else found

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
            raise InputError("a comparison needs a reference forecast")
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
        own, tested = self.layout.steps[step], self.selection
        events = tested.events.take(np.arange(len(tested.events))[tested.during(step)])
        return self._on(
            replace(self.layout, window=own.window, steps=[own], other_steps=()), events
        )

    def _on(self, layout: Layout, catalog: Catalog) -> "Inputs":
        other = object.__new__(Inputs)  # as these bins are already laid out and checked
        other.forecast, other.reference, other.scope = self.forecast, self.reference, self.scope
        other.layout, other.catalog = layout, catalog
        other._whole, other.kept, other._earlier = self._whole or self, {}, None
        other._shared = layout if len(layout.sides) > 1 else None
        return other

    def intensity(self, units: Units = "km", time_integrated: bool = False) -> Intensity:
        model = GriddedIntensity.of(self.bins, units)
        return model.time_integrated() if time_integrated else model

    def under_null(self, options: NullOptions) -> Intensity:
        units, time_integrated = view_of(options)
        model = GriddedIntensity.of(self.bins, units, self.null(options))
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
                    bins, (self._whole or self)._laws(bins.layout.magnitudes, clustering)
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
