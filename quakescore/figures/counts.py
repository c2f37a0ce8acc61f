"""Forecasts of counts: their ranges, and what came."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from quakescore.data.count_forecast import CountForecast
from quakescore.figures.forecasts_and_catalogs import model_page
from quakescore.figures.page import (
    BLUE,
    GREY,
    INK,
    RED,
    SKY,
    Page,
    date_axis,
    drawing,
    label,
    legend_below,
)
from quakescore.methods.consistency.count_test import CountTest
from quakescore.methods.shared.exports import columns_of
from quakescore.support.wording import chance, count, number

Columns = Mapping[str, Any]


def _columns(table: Columns) -> Columns:
    numbers = ("min_magnitude", "low", "median", "high", "probability", "observed")
    found = {k: np.array(table[k], np.float64) for k in numbers if k in table}
    start, end = (
        np.array([str(t).rstrip("Z") for t in table[k]], "M8[us]") for k in ("start", "end")
    )
    return found | {"start": start, "days": ((end - start) / np.timedelta64(1, "D")).round(6)}


def _ranges(axes: Axes, x: Any, rows: Columns, width: float) -> None:
    axes.vlines(x, rows["low"], rows["high"], color=SKY, linewidth=width, label="95% range")
    axes.plot(
        x,
        rows["median"],
        "_",
        color=BLUE,
        markersize=1.5 * width + 2,
        markeredgewidth=2,
        label="Median",
    )
    if (observed := rows.get("observed")) is not None:
        outside = (observed < rows["low"]) | (observed > rows["high"])
        size = min(3 + width / 3, 6)
        for own, marker, colour, name in (
            (~outside, "o", INK, "Observed"),
            (outside, "D", RED, "Observed, outside"),
        ):
            if own.any():
                axes.plot(x[own], observed[own], marker, color=colour, markersize=size, label=name)
    axes.set_yscale("symlog", linthresh=1, linscale=0.4)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))


def _top(rows: Columns) -> float:
    return 2 * float(np.nanmax([*rows["high"], *rows.get("observed", ()), 1]))


def _one(page: Page, rows: Columns) -> None:
    """A panel for each window."""
    lengths = np.unique(rows["days"])
    panels = page.panels([max(8.4 / len(lengths), 2.0)] * len(lengths), 3.4)
    for axes, days in zip(panels, lengths, strict=True):
        own = {name: column[rows["days"] == days] for name, column in rows.items()}
        x = np.arange(len(own["days"]))
        _ranges(axes, x, own, 9)
        ticks = zip(own["min_magnitude"], own["probability"], strict=True)
        axes.set_xticks(
            x, [f"M ≥ {m:g}\n{chance(p)}" for m, p in ticks], fontsize=7.5 if len(x) < 5 else 6.5
        )
        axes.set(title="1 day" if days == 1 else f"{number(days)} days", xlim=(-0.6, len(x) - 0.4))
        axes.set_ylim(-0.3, _top(rows))
        axes.tick_params(labelleft=axes is panels[0])
    panels[0].set_ylabel("Earthquakes")

    page.caption = f"{page.caption} Under each magnitude is the chance of one or more."
    page.legend(panels)


def _many(axes: Axes, rows: Columns) -> None:
    """The commonest kind of row, with the most earthquakes, through time."""
    kinds, counts = np.unique(
        np.c_[rows["min_magnitude"], -rows["days"]], axis=0, return_counts=True
    )
    magnitude, days = kinds[counts.argmax()] * (1, -1)
    chosen = (rows["min_magnitude"] == magnitude) & (rows["days"] == days)
    own = {name: column[chosen] for name, column in rows.items()}
    _ranges(axes, own["start"], own, float(np.clip(100 / chosen.sum(), 0.5, 6)))
    axes.set(ylabel="Earthquakes", ylim=(-0.3, _top(own)))
    axes.set_title(f"M ≥ {magnitude:g} in {'a day' if days == 1 else number(days) + ' days'}")
    date_axis(axes)
    legend_below(axes, 4)


@model_page.register
def _(forecast: CountForecast) -> Page:
    caption = " ".join([f"{count(len(forecast.rows), 'row')}.", *forecast.notes])
    page, rows = (
        Page(label(forecast.name), str(forecast.window), caption),
        _columns(forecast.table()),
    )
    _one(page, rows) if forecast.is_single else _many(page.panel(7.4), rows)
    return page


@drawing.register
def _(result: CountTest, page: Page) -> None:
    if result.calibration is None:
        return page.nothing()
    rows = _columns(columns_of(result))
    if result.sequences == 1 and len(set(result.rows.start)) == 1:
        return _one(page, rows)
    axes, levels = page.panels([6, 3.2], 3.6)
    _many(axes, rows)
    bins = len(result.calibration)
    levels.stairs(result.calibration * bins, np.linspace(0, 1, bins + 1), fill=True, color=SKY)
    levels.axhline(1, color=GREY, linestyle="--", linewidth=0.9, label="Calibrated")
    levels.set(title="All rows", xlabel="Level of the observed count", ylabel="Density")
    legend_below(levels)
