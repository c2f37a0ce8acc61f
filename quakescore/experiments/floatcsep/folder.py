"""The catalog and the forecasts of a floatCSEP folder, cut and scaled by its rules."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast, Series, with_rates
from quakescore.data.window import Window, as_numpy
from quakescore.errors import InputError
from quakescore.experiments.floatcsep.config import Config, Model
from quakescore.experiments.floatcsep.windows import years_in
from quakescore.formats import fdsn
from quakescore.formats.faults import Faults
from quakescore.formats.fdsn.services import find_service
from quakescore.formats.format import Upload
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.formats.reading import load_catalog, load_forecast
from quakescore.formats.source import Source, open_source
from quakescore.support.arrays import Floats
from quakescore.support.wording import quoted

QUERIES = {"query_comcat": "usgs", "query_bsi": "ingv", "query_gns": "geonet"}


class Folder:
    def __init__(self, config: Config) -> None:
        self.config, self.notes = config, list(config.notes)
        self._read: dict[str, tuple[Path, Forecast]] = {}  # each model's last file

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @contextmanager
    def _opened(self, path: Path) -> Iterator[Source]:
        try:
            with open_source(path) as source:
                yield source
        except InputError as error:
            raise error.within(str(path)) from None
        for warning in source.warnings:
            self.note(f"{path.name}: {warning}")

    @cached_property
    def grid(self) -> Grid | None:
        given = self.config.region.region
        if isinstance(given, dict):
            try:
                corners = np.array(
                    [(each["lon"], each["lat"]) for each in given["polygons"]], float
                )
                return _from_corners(corners[:, 0], corners[:, 1], float(given["dh"]))
            except (KeyError, TypeError, ValueError):
                raise InputError(
                    "region_config: region has no polygons with lon and lat, or no dh"
                ) from None
        if given is None or regions.name_of(given):
            return regions.region(regions.name_of(given)) if given else None
        if not (path := self.config.folder / given).is_file():
            raise InputError(
                f"region {quoted(given)} is no file, nor one of {', '.join(regions.NAMES)}"
            )
        with self._opened(path) as source:
            table, faults = Upload(source, ForecastOptions()).table, Faults()
            found = table.read({"x": 0, "y": 1}, {}, faults, source.limits.check_bins).numbers
            faults.check()
            sizes = [size for axis in found.values() if (size := _commonest_gap(axis))]
            if not sizes:
                raise InputError("one corner does not show the size of a cell")
            return _from_corners(found["x"], found["y"], min(sizes))

    @property
    def period(self) -> Window:
        windows = self.config.windows
        return Window(min(each.start for each in windows), max(each.end for each in windows))

    @property
    def source(self) -> str | None:
        """The event service of a catalog that is a query."""
        if (self.config.folder / self.config.catalog).is_file():
            return None
        if (name := self.config.catalog.rpartition(".")[2]) not in QUERIES:
            raise InputError(
                f"the catalog {quoted(self.config.catalog)} is no file, nor one of "
                f"{', '.join(QUERIES)}; download it, and name its file"
            )
        return QUERIES[name]

    @cached_property
    def _in_its_file(self) -> Catalog:
        with self._opened(self.config.folder / self.config.catalog) as source:
            return load_catalog(source, CatalogOptions(columns={"id": "none"}))[0]

    def _events(self, start: datetime, low: float, high: float, deepest: float) -> Catalog:
        """A file's times and depths are not looked at."""
        if self.source is None:
            every = self._in_its_file
        else:
            bbox = self.grid.bbox if self.grid else None
            query = fdsn.Query(start=start, end=self.period.end, bbox=bbox, min_magnitude=low)
            every, report = fdsn.fetch(find_service(self.source), query, self.source)
            every = every.take(~(every.depth > deepest))
            self.notes += report.warnings
        return every.take((every.magnitude >= low) & (every.magnitude < high))

    @cached_property
    def catalog(self) -> Catalog:
        """In the region and the magnitudes, at any time."""
        region = self.config.region
        every = self._events(self.period.start, *region.limits, region.depth_max)
        return (
            every.take(self.grid.locate(every.longitude, every.latitude) >= 0)
            if self.grid
            else every
        )

    @cached_property
    def input_catalog(self) -> Catalog:
        """What the models are given, each time up to a window's start."""
        given, (low, high) = self.config.input, self.config.region.limits
        low = low if given.mag_min is None else given.mag_min
        start = given.start_date or self.period.start
        every = self._events(start, low, given.mag_max or high, given.depth_max)
        early = every.time < as_numpy(start) if given.start_date else False
        return every.take(~(early | (every.depth > given.depth_max)))

    @cached_property
    def bins(self) -> Forecast | None:
        """Those of simulated catalogs."""
        if self.grid is None:
            return None
        edges = self.config.region.edges
        return Forecast(self.grid, edges, np.zeros((len(self.grid), len(edges))), self.period)

    def forecast(self, model: Model, window: Window) -> Forecast:
        own = self._in_file(model, window)
        if own.simulated:
            return own
        if model.has_a_file_per_window and abs(years_in(window) - 1) > 1e-9:
            self.note(
                f"{model.name}: each file's rates are for its own window, where floatCSEP "
                "multiplies them by the window's length in years."
            )
        scale = 1 if model.has_a_file_per_window else years_in(window) / model.given.forecast_unit
        return Forecast(
            own.grid,
            own.magnitudes,
            own.rates * scale,
            window,
            covered=own.covered,
            name=model.name,
            sha256=own.sha256,
        )

    def _in_file(self, model: Model, window: Window) -> Forecast:
        path, last = model.file(window), self._read.get(model.name)
        if last and last[0] == path and not (last[1].simulated and last[1].window != window):
            return last[1]
        options = ForecastOptions(
            name=model.name,
            start=window.start,
            end=window.end,
            catalog_count=model.given.n_sims,
            shared=True,
        )
        with self._opened(path) as source:
            content, report = load_forecast(source, options, grid=self.bins)
            own = with_rates(content)
            if isinstance(own, Series):
                raise InputError("it holds several windows, and a model's file holds one")
        self._read[model.name] = path, own
        if own.covered is not None:
            self.note(
                f"{model.name}: its masked bins are left out, where floatCSEP counts their rates."
            )
        if own.simulated and model.given.n_sims:
            self.note(
                f"{model.name} has n_sims = {model.given.n_sims:,} catalogs. floatCSEP counts up "
                "to the last id in a file, so its rates are higher where the last ones are empty."
            )
        if is_xml := report.format == "csep_xml":
            self.note(
                f"{model.name}: the XML's m is a bin's centre, so its bins start at "
                f"{own.magnitudes[0]:g}. floatCSEP reads m as the lower edge, half a bin higher."
            )
        if own.magnitudes[0] < (low := self.config.region.limits[0]) - 1e-6:
            self.note(
                f"{model.name} keeps its rates from magnitude {own.magnitudes[0]:g}, "
                f"{'' if is_xml else 'as in floatCSEP, '}"
                f"though earthquakes count only from {low:g}."
            )
        return own

    @cached_property
    def disjoint_windows(self) -> list[Window]:
        """As much of the time as the windows cover without overlapping."""
        chosen: list[Window] = []
        for window in sorted(self.config.windows, key=lambda each: (each.start, -each.days)):
            if not chosen or window.start >= chosen[-1].end:
                chosen.append(window)
        return chosen

    def whole(self, model: Model) -> AnyForecast:
        """A model over all of `disjoint_windows`."""
        members = (self.forecast(model, window) for window in self.disjoint_windows)
        return Series.of(members, model.name) if self.disjoint_windows[1:] else next(members)


def _from_corners(west: Floats, south: Floats, size: float) -> Grid:
    order = np.lexsort((west, south))
    return Grid.from_bounds(west[order], west[order] + size, south[order], south[order] + size)


def _commonest_gap(axis: Floats) -> float | None:
    gaps, counts = np.unique(np.diff(np.unique(axis.round(8))).round(8), return_counts=True)
    return float(gaps[counts.argmax()]) if len(gaps) else None
