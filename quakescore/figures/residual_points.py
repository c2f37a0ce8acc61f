import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from quakescore.figures import curves
from quakescore.figures.maps import Map, box_of, size_for
from quakescore.figures.page import BLUE, INK, ORANGE, RED, Page, drawing, legend_below
from quakescore.methods.residual_points.rescaling import Rescaling
from quakescore.methods.residual_points.uniformity import ResidualPoints
from quakescore.statistics.monte_carlo import median_factor
from quakescore.support.arrays import Floats


@drawing.register
def _(result: ResidualPoints, page: Page) -> None:
    box = box_of(result.border)
    width, height = size_for(box, 4.0)
    left, right = page.panels([width, 4.6], max(height, 3.8) + 0.15)
    chart, points = Map.on(left, box, result.border), result.points
    added = points.simulated
    size = 16 if len(points.simulated) < 1500 else 3
    if added.any():
        where = points.longitude[added], points.latitude[added]
        chart.points(
            *where, f"{added.sum():,} added", marker="+", s=size, color=BLUE, linewidths=0.6
        )
    where = points.longitude[~added], points.latitude[~added]
    name = f"{(~added).sum():,} of {result.events:,} earthquakes"
    chart.points(*where, name, s=size, facecolors="none", edgecolors=RED, linewidths=0.9)
    legend_below(left, 2)
    uniformity(right, result)


def uniformity(axes: Axes, result: ResidualPoints) -> None:
    curve = result.median_l_function or result.l_function
    if curve.centered_l is None:
        axes.set_axis_off()
        return
    shares_level = result.options.get("axis") == "time"  # with the test of the gaps
    repeats = result.realisations or 1
    alpha = result.options["alpha"] / (1 + shares_level) / median_factor(repeats)
    curves.l_function(axes, curve, alpha, "Median realisation" if repeats > 1 else "These points")
    lower, upper = result.realisation_lower, result.realisation_upper
    if lower is not None and upper is not None and (lower != upper).any():
        name = f"Band of {result.realisations or result.options['realisations']} realisations"
        curves.between(axes, curve.r, (lower, upper), name, ORANGE)
    legend_below(axes, 2)


@drawing.register
def _(result: Rescaling, page: Page) -> None:
    edge, points, axis = result.boundary, result.points, result.options["axis"]
    if edge is None and result.gaps is not None:
        counts, spread = page.panels([4.4, 3.6], 3.8)
        number = np.arange(1, len(result.gaps) + 1)
        counts.axhline(0, linestyle="--", color=BLUE, linewidth=0.9)
        counts.plot(number, number - np.cumsum(result.gaps), color=INK)
        counts.set(xlabel="Earthquakes so far", ylabel="Observed less expected so far")
        return _gaps(spread, result.gaps)
    if edge is None or points.x is None or points.y is None:
        return page.nothing()
    plane, curve, *rest = page.panels([4.2, 4.4] + ([] if result.gaps is None else [3.4]), 4.4)
    ends = edge.segments
    other = {
        "longitude": "latitude",
        "latitude": "longitude",
        "time": "magnitude",
        "magnitude": "time",
    }
    units: str = result.l_function.units
    units = "share of its range" if units == "rescaled" else f"{units} from the region's edge"
    if axis in ("longitude", "latitude") and result.l_function.units == "rescaled":
        units = "rescaled"
    labels = [f"Rescaled {axis}", f"{other[axis].capitalize()} ({units})"]
    place = [points.x, points.y]
    if axis in ("latitude", "magnitude"):  # upright, as on the usual plots
        ends, labels, place = ends[..., ::-1], labels[::-1], place[::-1]
    plane.add_collection(LineCollection(list(ends), colors=INK, linewidths=0.6, label="Boundary"))
    style = {"s": 12, "facecolors": "none", "edgecolors": RED, "linewidths": 0.7}
    plane.scatter(place[0], place[1], label="Earthquakes", rasterized=len(points.x) > 2000, **style)  # type: ignore[arg-type]
    plane.set(xlabel=labels[0], ylabel=labels[1])
    legend_below(plane, 2)
    uniformity(curve, result)
    if result.gaps is not None:
        _gaps(rest[0], result.gaps)


def _gaps(axes: Axes, gaps: Floats) -> None:
    shares, n = np.sort(-np.expm1(-gaps)), len(gaps)
    axes.plot([0, 1], [0, 1], "--", color=BLUE, linewidth=0.9, label="Poisson")
    axes.step(
        [0, *shares, 1], [*np.arange(n + 1) / n, 1], where="post", color=INK, label="Observed"
    )
    axes.set(xlabel="1 \u2212 exp(\u2212gap)", ylabel="Share of gaps at or under it")
    legend_below(axes, 2)
