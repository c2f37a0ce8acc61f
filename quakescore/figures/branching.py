import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.dates import date2num

from quakescore.figures import curves
from quakescore.figures.maps import RASTER_FROM, Map, box_of, size_for
from quakescore.figures.page import BLUE, GREY, INK, ORANGE, Page, date_axis, drawing, legend_below
from quakescore.methods.branching.background_stationarity import BackgroundStationarity
from quakescore.methods.branching.declustering import Declustering
from quakescore.methods.branching.reconstruction import Reconstruction

PRODUCTIVITY = {
    "productivity": ("All events", INK, "o"),
    "productivity_background": ("Background", BLUE, "s"),
    "productivity_triggered": ("Triggered", ORANGE, "^"),
}


@drawing.register
def _(result: Declustering, page: Page) -> None:
    box, maps, events = box_of(result.border), result.maps, result.points
    width, height = size_for(box, 3.3)
    page.figure.set_size_inches(2 * (max(width, 3) + 1), height + 2.7)
    panels = page.figure.subplot_mosaic("ab;cc", height_ratios=[height, 2.7])
    sides = maps.sides
    Map.on(panels["a"], box, result.border).rates(
        sides, maps.background_rate, "Background per km² and year"
    )
    chart = Map.on(panels["b"], box, result.border)
    drawn = chart.cells(sides, maps.clustering_coefficient, Normalize(0, 1), "cividis")
    chart.colour_bar(drawn, "Clustering coefficient")

    tree, time = panels["c"], np.asarray(date2num(events.time))  # type: ignore[no-untyped-call]
    many = len(time) > RASTER_FROM
    child = np.flatnonzero(events.parent >= 0)
    places = np.column_stack((time, events.latitude))
    links = LineCollection(list(np.stack((places[events.parent[child]], places[child]), axis=1)))
    links.set(color=GREY, linewidth=0.25, alpha=0.5, label="Parent to child", rasterized=many)
    tree.add_collection(links)
    sizes = (1.5 if many else 5) * 2.4 ** (events.magnitude - result.scope["min_magnitude"])
    for own, name, colour in (
        (events.parent != -1, "Triggered", ORANGE),
        (events.parent == -1, "Background", BLUE),
    ):
        tree.scatter(
            time[own], events.latitude[own], sizes[own], facecolors="none", edgecolors=colour,
            linewidths=0.5, label=name, rasterized=many, zorder=3,
        )  # fmt: skip
    tree.set(title="One family tree, drawn at random", ylabel="Latitude (degrees)")
    date_axis(tree)
    legend_below(tree, 3, markerscale=0.5)


@drawing.register
def _(result: BackgroundStationarity, page: Page) -> None:
    panels = curves.several(
        page, result, ["Days into the window"], "Background events so far, S(t)", 3
    )
    for axes, curve in zip(panels, result.curves, strict=True):
        axes.set_title(curve.name.capitalize())


@drawing.register
def _(result: Reconstruction, page: Page) -> None:
    if not result.curves:
        return page.nothing()
    panels = page.grid(len(result.curves) // 5 * 3, 3, 3.3, 3.0)
    for row, first in enumerate(range(0, len(result.curves), 5)):
        distance, *kinds, scale = result.curves[first : first + 5]
        left, middle, right = panels[3 * row : 3 * row + 3]
        for axes, curve in ((left, distance), (middle, kinds[0]), (right, scale)):
            axes.plot(curve.x, curve.model, color=GREY, linewidth=1.2, label="Model")
            axes.set_yscale("log")
        shown = [
            (left, distance, PRODUCTIVITY["productivity"]),
            (right, scale, PRODUCTIVITY["productivity"]),
        ]
        shown += [(middle, *each) for each in zip(kinds, PRODUCTIVITY.values(), strict=True)]
        for axes, curve, (name, colour, marker) in shown:
            some = curve.support > 0.05
            axes.plot(
                curve.x[some], curve.value[some], marker, color=colour, mfc="none", ms=4, label=name
            )
        left.set(xscale="log", xlabel="Standardised distance, r/√s", ylabel="Density")
        if len(distance.value):
            left.set_ylim(bottom=distance.value.min() / 10)
        middle.set(xlabel="Parent's magnitude", ylabel="Direct aftershocks")
        right.set(xlabel="Parent's magnitude", ylabel="Scale s (square degrees)")
        if len(panels) > 3:
            middle.set_title(f"Offspring in magnitude class {row + 1}")
    page.legend(panels)
