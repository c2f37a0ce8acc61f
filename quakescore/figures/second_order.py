import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import NullFormatter

from quakescore.figures import curves
from quakescore.figures.maps import Map
from quakescore.figures.page import BLUE, GREY, INK, ORANGE, PALE, RED, Page, drawing, legend_below
from quakescore.methods.residual_points.cumulative_residuals import CumulativeResiduals
from quakescore.methods.residual_points.separability import Separability
from quakescore.methods.second_order.autocorrelation import Autocorrelation
from quakescore.methods.second_order.correlation_dimension import CorrelationDimension
from quakescore.methods.second_order.l_function import distance
from quakescore.methods.second_order.local_l import LocalL
from quakescore.methods.second_order.periodogram import Periodogram
from quakescore.methods.second_order.rescaled_range import RescaledRange
from quakescore.methods.second_order.ripley_l import RipleyL
from quakescore.methods.second_order.weighted_l import WeightedL


@drawing.register
def _(result: WeightedL, page: Page) -> None:
    if result.normal_lower is None or result.normal_upper is None:
        return page.nothing()
    axes = page.panel(height=3.9)
    curves.l_function(axes, result, result.options["alpha"])
    band = (result.normal_lower, result.normal_upper)
    curves.between(axes, result.r, band, "Normal approximation (no test)", ORANGE)
    legend_below(axes, 3)


@drawing.register
def _(result: RipleyL, page: Page) -> None:
    if result.k is None:
        return page.nothing()
    axes = page.panel(height=3.9)
    curves.l_function(axes, result, result.options["alpha"])
    legend_below(axes, 2)


@drawing.register
def _(result: LocalL, page: Page) -> None:
    events = result.points
    if not result.k:
        return page.nothing()
    chart, order = Map.alone(page, result.border), np.argsort(events.k)
    alone, paired = order[events.k[order] == 0], order[events.k[order] > 0]
    chart.points(
        events.longitude[alone],
        events.latitude[alone],
        "No neighbour",
        s=5,
        color=GREY,
        linewidths=0,
    )
    share = events.k[paired] / result.k
    norm = LogNorm(min(max(share[0], share[-1] / 1e4), share[-1] / 10), share[-1])
    style = {
        "c": share,
        "s": 10 + 110 * np.sqrt(share / share[-1]),
        "cmap": "viridis",
        "norm": norm,
    }
    drawn = chart.points(
        events.longitude[paired],
        events.latitude[paired],
        "",
        edgecolors=INK,
        linewidths=0.3,
        **style,
    )
    chart.colour_bar(drawn, f"Share of the weighted K at {distance(result.r[0], result.units)}")
    if (odd := events.p_value <= result.options["alpha"]).any():
        ring = {"s": 260, "facecolors": "none", "edgecolors": RED, "linewidths": 1}
        chart.points(events.longitude[odd], events.latitude[odd], "Beyond chance", **ring)
    legend_below(chart.axes, 3, markerscale=0.7)


@drawing.register
def _(result: Periodogram, page: Page) -> None:
    if result.power is None or result.plain is None or result.peak_level is None:
        return page.nothing()
    axes = page.panel(height=3.7)
    if not np.allclose(result.plain / result.plain.mean(), result.power / result.power.mean()):
        axes.plot(result.frequency, result.plain, color=PALE, linewidth=0.9, label="Unweighted")
    axes.plot(result.frequency, result.power, color=INK, linewidth=0.9, label="Weighted")
    axes.axhline(1, color=BLUE, linewidth=1, label="Mean under the forecast")
    axes.axhline(
        result.peak_level, color=RED, linestyle="--", linewidth=1, label="A higher peak rejects"
    )
    axes.set(xlabel="Frequency (per day)", ylabel="Power", ylim=(0, None))
    legend_below(axes, 2)


@drawing.register
def _(result: CorrelationDimension, page: Page) -> None:
    if result.space is None or result.time is None:
        return page.nothing()
    sides = (
        (result.space, f"Distance ({result.options['units']})", 2),
        (result.time, "Lag (days)", 1),
    )
    for axes, (own, label, even) in zip(page.panels([4, 4], 3.9), sides, strict=True):
        for values, slope, name, colour in (
            (own.plain_integral, own.plain, "Plain", ORANGE),
            (own.weighted_integral, own.weighted, "Weighted", INK),
        ):
            name += "" if slope is None else f": slope {slope:.2f}"
            axes.plot(own.x[values > 0], values[values > 0], ".-", color=colour, label=name)
        line = (own.weighted_integral[-1] or 1) * (own.x / own.x[-1]) ** even
        axes.plot(own.x, line, "--", color=BLUE, linewidth=0.9, label=f"Even: slope {even}")
        axes.set(xscale="log", yscale="log", xlabel=label, ylabel="Correlation integral")
        axes.xaxis.set_minor_formatter(NullFormatter())
        legend_below(axes, 2)


@drawing.register
def _(result: Autocorrelation, page: Page) -> None:
    curves.several(page, result, ["Lag (days)"], "Autocorrelation")


@drawing.register
def _(result: RescaledRange, page: Page) -> None:
    for axes in curves.several(page, result, ["Length of the span (days)"], "R/S"):
        axes.set_xscale("log")


@drawing.register
def _(result: Separability, page: Page) -> None:
    panels = curves.several(page, result, ["Lag (expected events)"], "Excess of close pairs")
    for axes, curve in zip(panels, result.curves, strict=True):
        axes.set_title(curve.name)


@drawing.register
def _(result: CumulativeResiduals, page: Page) -> None:
    labels = ["Days into the window", "Longitude (degrees)", "Latitude (degrees)"]
    for axes in curves.several(page, result, labels, "Sum of 1/rate less volume (share)"):
        axes.axhline(0, color=GREY, linewidth=0.6)
