"""A fit: its map, beside the count that it expects."""

import numpy as np
from matplotlib.dates import date2num

from quakescore.data.catalog import Catalog
from quakescore.data.grid import wrap
from quakescore.figures.forecasts_and_catalogs import model_page
from quakescore.figures.maps import Map, size_for
from quakescore.figures.page import BLUE, INK, RED, Page, date_axis, label, legend_below
from quakescore.methods.results import Border
from quakescore.models.cascades import times_of
from quakescore.models.fit import Fit
from quakescore.models.fitted_intensity import FittedIntensity

MARKS = 400


@model_page.register
def fit_page(fit: Fit) -> Page:
    asked, history = fit.request, fit.history
    window, cells = asked.window, asked.region.cells
    longitude, latitude = asked.region.from_plane(history.x, history.y)
    tested = (history.time >= 0) & (cells.locate(longitude, latitude) >= 0)
    own = history.take(tested)
    events = Catalog(
        times_of(fit, own.time, window), wrap(longitude[tested]), latitude[tested], own.magnitude
    )
    model = FittedIntensity(fit, cells, window, "km", events, history, tested)

    subtitle = f"{label(fit.catalog['name'])}, {window}, M ≥ {asked.threshold:g}"
    page = Page(label(fit.name), subtitle, " ".join([fit.summary, *fit.warnings]))
    width, height = size_for(cells.bbox, 3.8)
    left, right = page.panels([width + 1, 4.4], max(height, 3.6))
    per_year = model.cell_totals / model.cell_areas * 365.25 / window.days
    chart = Map.on(left, cells.bbox, Border.of(cells))
    chart.rates(cells.sides, per_year, "Mean rate per km² and year")

    days, start = np.linspace(0, window.days, MARKS), date2num(window.start)  # type: ignore[no-untyped-call]
    running = model.running_totals(days)
    counted = np.arange(len(own) + 1)
    right.step(start + np.append(0, own.time), counted, where="post", color=INK, label="Observed")
    right.plot(start + days, running.sum(axis=0), "--", color=RED, label="Expected")
    steady = model.is_background
    if not all(steady):
        right.plot(start + days, running[steady].sum(axis=0), ":", color=BLUE, label="Background")
    right.set_ylabel("Earthquakes so far")
    date_axis(right)
    legend_below(right, 3)
    return page
