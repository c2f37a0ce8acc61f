"""A forecast or a catalog: its map, beside its magnitudes."""

from functools import singledispatch

import numpy as np
from matplotlib.axes import Axes

from quakescore.data.catalog import Catalog, extent
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.grid import Box
from quakescore.data.model import Model
from quakescore.data.series import AnyForecast
from quakescore.data.window import utc
from quakescore.errors import InputError
from quakescore.figures.maps import Map, size_for
from quakescore.figures.page import BLUE, INK, RED, Page, date_axis, label, legend_below
from quakescore.methods.inputs import Inputs
from quakescore.methods.results import Border, Epicentres
from quakescore.support.arrays import Floats
from quakescore.support.edges import lifted
from quakescore.support.wording import count, number


@singledispatch
def model_page(model: Model) -> Page:
    """Each kind of model registers its own."""
    raise InputError(f"a model of the kind {model.kind} has no figure")


@model_page.register
def forecast_page(forecast: AnyForecast) -> Page:
    bins = Inputs(forecast, Catalog([], [], [], [])).bins
    region, lowest = bins.region, forecast.magnitudes[0]
    caption = f"{number(bins.expected, 4)} earthquakes expected in {count(len(region), 'cell')}."
    caption += " Of its windows, only a set that do not overlap is counted." * forecast.overlapping
    page = Page(f"Forecast: {label(forecast.name)}", f"{forecast.window}, M ≥ {lowest:g}", caption)
    left, right = _panels(page, region.bbox, 1.0)
    chart = Map.on(left, region.bbox, Border.of(region))
    chart.rates(region.sides, bins.cell_totals / region.areas(), "Earthquakes per km²")
    legend_below(left)
    _magnitudes(right, forecast.magnitudes, bins.by_magnitude.sum(axis=0), "Expected earthquakes")
    return page


def catalog_page(catalog: Catalog) -> Page:
    quakes = catalog.take(catalog.is_earthquake)
    others = len(catalog) - len(quakes)
    caption = count(len(quakes), "earthquake")
    caption += f"; {count(others, 'other event')} not shown." if others else "."
    page = Page(f"Catalog: {label(catalog.name)}", "", caption)
    if not len(quakes):
        page.nothing()
        return page
    page.subtitle = f"{utc(quakes.time[0]).date()} to {utc(quakes.time[-1]).date()}"
    left, right = _panels(page, extent(quakes), 0.0)
    Map.on(left, extent(quakes)).events(Epicentres.of(quakes), edgecolors=RED)
    legend_below(left)
    tenths, counts = np.unique(np.floor(lifted(quakes.magnitude) * 10), return_counts=True)
    _magnitudes(right, tenths / 10, counts.astype(float), "Earthquakes")
    return page


@model_page.register
def likelihoods_page(table: EventLikelihoods) -> Page:
    events = table.events.take(table.is_rated)
    caption = (
        f"{count(len(events), 'earthquake')} against {number(table.expected_count, 4)} expected."
    )
    page = Page(
        f"Likelihoods per event: {label(table.name)}",
        f"{table.window}, M ≥ {table.min_magnitude:g}",
        caption,
    )
    left, right = _panels(page, extent(events), 0.0)
    Map.on(left, extent(events)).events(Epicentres.of(events), edgecolors=RED)
    legend_below(left)
    right.plot(events.time, table.lambd_star[table.is_rated], ".", color=BLUE, markersize=3)
    right.set(yscale="log", ylabel="Earthquakes per day, just before each")
    date_axis(right)
    return page


def _panels(page: Page, box: Box, extra: float) -> list[Axes]:
    width, height = size_for(box, 4.2)
    return page.panels([width + extra, 3.6], max(height, 3.6))


def _magnitudes(axes: Axes, edges: Floats, counts: Floats, what: str) -> None:
    some = counts > 0
    above = np.cumsum(counts[::-1])[::-1]
    axes.plot(edges[some], above[some], color=INK, marker=".", markersize=3, label="At or above")
    axes.plot(edges[some], counts[some], "o", color=BLUE, markersize=3, label="In the bin")
    axes.set(xlabel="Magnitude (the bin's lower edge)", ylabel=what)
    if some.any():
        axes.set_yscale("log")
    legend_below(axes)
