from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FixedLocator, FormatStrFormatter, LogLocator, NullLocator

from quakescore.data.grid import Box, circle
from quakescore.figures.maps import Map, box_of, on_map, size_for
from quakescore.figures.page import BLUE, GREY, INK, RED, Page, drawing, legend_below
from quakescore.methods.diagnosis.diagnosis import Diagnosis
from quakescore.methods.diagnosis.findings import Finding
from quakescore.methods.diagnosis.hot_spots import HotSpots
from quakescore.methods.diagnosis.sequences import CatalogSequences
from quakescore.methods.diagnosis.zones import WrongZone
from quakescore.methods.results import Epicentres
from quakescore.support.arrays import Floats
from quakescore.support.wording import number

RATIO_COLOURS = "RdBu_r"
RATIO_LABEL = "Observed over expected sequences"


def ratio_scale() -> LogNorm:
    """Always the same, so that a map of mere chance looks pale."""
    return LogNorm(1 / 5, 5)


def zone_outlines(zones: Sequence[WrongZone], box: Box) -> list[Floats]:
    """Rows of longitude and latitude, in the map's own longitudes."""
    pairs = zip(on_map(np.array([zone.longitude for zone in zones]), box), zones, strict=True)
    return [np.column_stack(circle(x, zone.latitude, zone.radius_km)) for x, zone in pairs]


def outline_zones(chart: Map, zones: Sequence[WrongZone]) -> None:
    for excess, style in (("too many", "-"), ("too few", "--")):
        if own := zone_outlines([zone for zone in zones if zone.excess == excess], chart.box):
            lines = LineCollection(own, colors=INK, linewidths=1.6, linestyles=style, zorder=6)
            lines.set(
                label=f"Zone with {excess}",
                path_effects=[withStroke(linewidth=3.2, foreground="white")],
            )
            chart.axes.add_collection(lines, autolim=False)


@drawing.register
def _(result: Diagnosis, page: Page) -> None:
    page.caption = " ".join([page.caption, *result.advice])
    if result.null_model:
        page.caption += f" {result.null_model.description}"
    rows = [each for each in (*result.findings, *result.limits) if each.interval]
    if not rows:
        return page.nothing()
    panels = page.grid(len(rows), 1, 7.0, 0.68)
    for axes, finding in zip(panels, rows, strict=True):
        _estimate(axes, finding, f"{100 * (1 - result.options['alpha']):g}% interval")
    page.legend(panels)


def _estimate(axes: Axes, finding: Finding, interval: str) -> None:
    assert finding.interval and finding.size is not None and finding.if_right is not None  # noqa: PT018
    (low, high), size, right = finding.interval, finding.size, finding.if_right
    if finding.aspect in ("total", "zone"):
        reach = 1.3 * max(high, 1 / (low or size or high), 2)
        axes.set(xscale="log", xlim=(1 / reach, reach))
        ticks = (1, 2, 5) if reach < 30 else (1,)
        axes.xaxis.set_major_locator(LogLocator(subs=ticks, numticks=12))
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.xaxis.set_minor_locator(NullLocator())
        low, size = max(low, 1 / reach), max(size, 1 / reach)
    else:
        reach = 1.15 * max(high - right, right - low, 0.1)
        axes.set_xlim(right - reach, right + reach)
    marker, colour, label = ("X", RED, "Fault") if finding.fault else ("o", BLUE, "No fault found")
    axes.axvline(right, color=INK, linewidth=0.8, linestyle="--", label="No change")
    axes.plot([low, high], [0, 0], "|-", color=GREY, linewidth=1.6, label=interval)
    axes.plot([size], [0], marker, color=colour, markersize=8, label=label, clip_on=False)
    axes.set_title(f"{finding.quantity} (p = {number(finding.p_value or 0, 2)})", loc="left", pad=2)
    axes.set(yticks=[], ylim=(-1, 1))
    axes.spines["left"].set_visible(False)


@drawing.register
def _(result: HotSpots, page: Page) -> None:
    chart = Map.alone(page, result.border)
    drawn = chart.cells(result.cells.sides, result.cells.value, ratio_scale(), RATIO_COLOURS)
    chart.colour_bar(drawn, f"{RATIO_LABEL},\nwithin about {number(result.scale_km)} km", "both")
    assert drawn.colorbar is not None
    drawn.colorbar.set_ticks(FixedLocator([0.2, 0.5, 1, 2, 5]))
    drawn.colorbar.set_ticklabels(["1/5", "1/2", "1", "2", "5"])
    drawn.colorbar.minorticks_off()
    chart.events(result.epicentres)
    outline_zones(chart, result.zones)
    legend_below(chart.axes, 2)


@drawing.register
def _(result: CatalogSequences, page: Page) -> None:
    if not result.events:
        return page.nothing()
    points, box = result.points, box_of(result.border)
    width, height = size_for(box, 4.0)
    left, right = page.panels([width, 4.8], max(height, 3.8))
    chart, first = Map.on(left, box, result.border), points.parent < 0
    for which, colour, name in ((~first, RED, "Linked"), (first, BLUE, "First of a sequence")):
        own = Epicentres(**{k: getattr(points, k)[which] for k in Epicentres.model_fields})
        size = (12 if result.events < 500 else 3) * 2.2 ** np.minimum(
            own.magnitude - points.magnitude.min(), 4
        )
        style = {"s": size, "facecolors": "none", "edgecolors": colour, "linewidths": 0.8}
        chart.points(own.longitude, own.latitude, name, **style)
        right.scatter(points.day[which], own.latitude, rasterized=result.events > 2000, **style)
    right.set(xlabel="Days from the window's start", ylabel="Latitude (degrees)")
    page.legend([left])
