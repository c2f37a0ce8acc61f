"""What a method is given: a model, a catalog and perhaps a reference, within one scope."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Units
from quakescore.data.series import AnyForecast
from quakescore.data.window import gap_warning, gaps
from quakescore.errors import InputError
from quakescore.processes.gridded_intensity import GriddedIntensity
from quakescore.processes.intensity import Intensity
from quakescore.scope.binned import Binned, bin_up
from quakescore.scope.catalog_coverage import coverage_warnings
from quakescore.scope.layout import Layout, lay_out
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Selection, Tally, select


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

    @property
    def name(self) -> str:
        return self.model.name + (f" against {self.reference.name}" if self.reference else "")


class Inputs(AnyInputs):
    """A forecast, a catalog and perhaps a reference forecast, within one scope.

    Building it checks that they fit together. The costly views are made on first use.
    """

    reference: AnyForecast | None

    def __init__(
        self,
        forecast: AnyForecast,
        catalog: Catalog,
        reference: AnyForecast | None = None,
        scope: Scope | None = None,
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
        self.layout = lay_out([forecast], self.scope)
        self._shared: Layout | None = None
        if reference is not None:
            self._shared = lay_out([forecast, reference], self.scope)
        if self.scope.shared_bins:
            if self._shared is None:
                raise InputError("shared_bins needs a reference forecast")
            self.layout = self._shared

    @property
    def model(self) -> AnyForecast:
        return self.forecast

    @property
    def tally(self) -> Tally:
        return self.selection.tally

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
        return select(self.catalog, self.layout)

    @cached_property
    def warnings(self) -> list[str]:
        whole = self.layout.window
        unasked = gaps(self.scope.parts_of(whole), whole)
        covered = sorted(
            [*unasked, *(step.window for step in self.layout.steps)], key=lambda w: w.start
        )
        open_ends = gaps(covered, whole)
        found = coverage_warnings(
            self.catalog, self.layout.window, self.layout.magnitudes[0], self.tally
        )
        return [*found, gap_warning(open_ends)] if open_ends else found

    @cached_property
    def bins(self) -> Binned:
        """The forecast on its own bins."""
        if self.layout is self._shared:
            return self.pair[0]
        return bin_up(self.layout, self.selection)[0]

    @cached_property
    def pair(self) -> tuple[Binned, Binned]:
        """The forecast and the reference on the bins that both cover."""
        if self._shared is None:
            raise InputError("a comparison needs a reference forecast")
        forecast, reference = bin_up(self._shared, select(self.catalog, self._shared))
        return forecast, reference

    def on_shared_bins(self, catalog: Catalog) -> "Inputs":
        """The forecast on the bins that it shares with the reference, against another catalog."""
        return self._on(self.pair[0].layout, catalog)

    def during(self, step: int) -> "Inputs":
        """The forecast and the tested events in one step of the layout."""
        own, tested = self.layout.steps[step], self.selection
        events = tested.events.take(np.arange(len(tested.events))[tested.during(step)])
        return self._on(replace(self.layout, window=own.window, steps=[own]), events)

    def _on(self, layout: Layout, catalog: Catalog) -> "Inputs":
        other = object.__new__(Inputs)  # as these bins are already laid out and checked
        other.forecast, other.reference, other.scope = self.forecast, self.reference, self.scope
        other.layout, other.catalog = layout, catalog
        other._shared = layout if len(layout.sides) > 1 else None
        return other

    def intensity(self, units: Units = "km", time_integrated: bool = False) -> Intensity:
        model = GriddedIntensity.of(self.bins, units)
        return model.time_integrated() if time_integrated else model
