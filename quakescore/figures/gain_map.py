"""Where one forecast gained on another.

A gain comes in the few cells that hold earthquakes, and is paid for in many about them. So boxes
give the net gain of an area, a second map enlarges the first box, and no circle hides a cell.
"""

import numpy as np
from matplotlib.colors import SymLogNorm
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from quakescore.data.grid import Box
from quakescore.figures.maps import Map, box_of, diverging, on_map, size_for
from quakescore.figures.page import INK, Page, drawing, given_axes
from quakescore.methods.cell_residuals.blocks import Cells
from quakescore.methods.cell_residuals.deviance_residuals import DevianceResiduals
from quakescore.support.arrays import Floats
from quakescore.support.wording import number

BOXES, LEAST_SHARE = 3, 0.05  # of the first box's gain, for another to be drawn
BOXES_ACROSS, LEAST_CELLS = 8, 7  # of the whole map; across a box


def gain_scale(values: Floats) -> SymLogNorm:
    """Short, so that the many small losses stay pale."""
    return diverging(values, span=30)


def _signed(gain: float) -> str:
    return ("+" if gain > 0 else "\u2212") + number(abs(round(gain) if abs(gain) > 99 else gain), 2)


def busiest_boxes(cells: Cells, whole: Box) -> list[tuple[Box, float]]:
    """Each is centred on the gains near the most extreme cell that is left, and sums its cells."""
    width, height = cells.lon_max - cells.lon_min, cells.lat_max - cells.lat_min
    x, y = on_map(cells.lon_min, whole) + width / 2, cells.lat_min + height / 2
    cell, extent = np.median(height), max(whole[2] - whole[0], whole[3] - whole[1])
    half = cell * (max(extent / BOXES_ACROSS / cell, LEAST_CELLS) // 2 + 0.5)
    left, found = np.where(np.isfinite(cells.value), cells.value, 0), list[tuple[Box, float]]()
    while 4 * half < extent and len(found) < BOXES and left.any():
        top = np.abs(left).argmax()
        weights = np.abs(left) * (np.hypot(x - x[top], y - y[top]) < 1.5 * half)
        middle = np.average([x, y], axis=1, weights=weights)
        top = np.hypot(x - middle[0], y - middle[1]).argmin()
        east, north = np.abs(x - x[top]), np.abs(y - y[top])
        box = x[top] - half, y[top] - half, x[top] + half, y[top] + half
        found.append((box, float(left[(east < half) & (north < half)].sum())))
        left[(east < 2 * half) & (north < 2 * half)] = 0  # so that no boxes overlap
    found.sort(key=lambda each: -abs(each[1]))
    return [each for each in found if abs(each[1]) >= LEAST_SHARE * abs(found[0][1])]


@drawing.register
def _(result: DevianceResiduals, page: Page) -> None:
    cells, whole = result.cells, box_of(result.border)
    boxes, scale = busiest_boxes(cells, whole), gain_scale(cells.value)
    if boxes and not given_axes.get():
        width, height = size_for(whole, 4.0)
        left, right = page.panels([width, 4.6], max(height, 4.0))
        charts = [Map.on(left, whole, result.border), Map.on(right, boxes[0][0], result.border)]
        right.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        left.set_title("Net gain in the busiest boxes", loc="left")
        total = f" of {_signed(result.total)} in all" if result.total else ""
        right.set_title(f"The box with {_signed(boxes[0][1])}{total}", loc="left")
    else:
        charts = [Map.alone(page, result.border)]
    for chart in charts:
        drawn = chart.cells(cells.sides, cells.value, scale, result.palette)
    charts[-1].colour_bar(drawn, result.quantity)
    for (west, south, east, north), gain in boxes:
        axes, ground = charts[0].axes, {"facecolor": "white", "linewidth": 0, "pad": 1}
        axes.add_patch(Rectangle((west, south), east - west, north - south, fill=False, zorder=6))
        axes.annotate(
            _signed(gain), ((west + east) / 2, north), (0, 3), textcoords="offset points",
            ha="center", va="bottom", fontweight="bold", bbox=ground, zorder=7,
        )  # fmt: skip
    if len(charts) > 1 or not boxes:
        events, apart = result.epicentres, (charts[-1].box[3] - charts[-1].box[1]) / 70
        places = np.array([events.longitude, events.latitude])
        shown = np.unique((places / apart).round(), axis=1, return_index=True)[1]
        label = "Earthquakes" + ", thinned where they crowd" * (len(shown) < places.shape[1])
        x, y = places[:, shown]
        charts[-1].points(x, y, label, s=3, color=INK, edgecolors="white", lw=0.25)
    page.legend([chart.axes for chart in charts])
