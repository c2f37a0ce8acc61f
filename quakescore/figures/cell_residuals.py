import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from scipy.special import ndtri

from quakescore.data.grid import Grid
from quakescore.figures.maps import Map, diverging
from quakescore.figures.page import INK, Page, drawing, legend_below
from quakescore.methods.cell_residuals.blocks import CellResiduals
from quakescore.methods.cell_residuals.voronoi_residuals import VoronoiResiduals
from quakescore.methods.results import Border
from quakescore.statistics.pair_sums import embed
from quakescore.support.arrays import Bools, Floats

PIXELS = 800  # a side, of the map of tiles


@drawing.register
def _(result: CellResiduals, page: Page) -> None:
    cells, chart = result.cells, Map.alone(page, result.border)
    drawn = chart.cells(cells.sides, cells.value, diverging(cells.value), result.palette)
    chart.colour_bar(drawn, result.quantity)
    chart.events(result.epicentres)
    legend_below(chart.axes, 3)


@drawing.register
def _(result: VoronoiResiduals, page: Page) -> None:
    from scipy.spatial import KDTree  # slow to import

    tiles = result.points
    if result.p_value is None:
        return page.nothing()
    chart = Map.alone(page, result.border)
    west, south, east, north = chart.box
    x, y = np.linspace(west, east, PIXELS + 1), np.linspace(south, north, PIXELS + 1)
    lon, lat = np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2)
    frame = Grid(*(np.array([side]) for side in (west, east, south, north)))
    sites = KDTree(embed(chart.x(tiles.longitude), tiles.latitude, frame, result.units))
    nearest = sites.query(embed(lon.ravel(), lat.ravel(), frame, result.units))[1]
    tile = np.reshape(nearest, lon.shape)

    norm, colours = Normalize(-3, 3), colormaps["RdBu_r"]
    image = colours(norm(ndtri(tiles.quantile)))[tile]
    grey = (0.6, 0.6, 0.6, 1)
    image[:-1][tile[1:] != tile[:-1]] = image[:, :-1][tile[:, 1:] != tile[:, :-1]] = grey
    image[~_inside(result.border, lon[0], lat[:, 0]), 3] = 0
    limits = {"xlim": chart.axes.get_xlim(), "ylim": chart.axes.get_ylim()}
    chart.axes.imshow(
        image, extent=(west, east, south, north), origin="lower", aspect=chart.axes.get_aspect()
    )
    chart.axes.set(**limits)
    label = "Normal score among simulated tiles;\nabove 0 the forecast is too low"
    chart.colour_bar(ScalarMappable(norm, colours), label, "both")
    chart.points(tiles.longitude, tiles.latitude, "Earthquakes", s=2, color=INK, linewidths=0)
    legend_below(chart.axes, 3, markerscale=3)


def _inside(border: Border, x: Floats, y: Floats) -> Bools:
    """Whether the border is crossed an odd number of times on the way from the west."""
    crossings = np.zeros((len(y) + 1, len(x) + 1), np.int64)
    column = np.searchsorted(x, border.lon_from)
    np.add.at(crossings, (np.searchsorted(y, border.lat_from), column), 1)
    np.add.at(crossings, (np.searchsorted(y, border.lat_to), column), -1)
    return crossings.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] % 2 == 1
