"""Maps in longitude and latitude."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from quakescore.data.grid import Box, turned_to
from quakescore.figures.coastlines import lines_in
from quakescore.figures.page import GREY, INK, PALE, Page
from quakescore.methods.results import Border, Epicentres
from quakescore.support.arrays import Floats

MAX_PIXELS = 900  # a side
MAX_MESH = 8_000_000
RASTER_FROM = 2000  # more marks than this are drawn as pixels, also in SVG and PDF


@dataclass(frozen=True)
class Map:
    axes: Axes
    box: Box  # of the data; east may pass 180

    @classmethod
    def on(cls, axes: Axes, box: Box, border: Border | None = None) -> Self:
        west, south, east, north = view = _padded(box)
        axes.set(xlim=(west, east), ylim=(south, north), xlabel="Longitude", ylabel="Latitude")
        axes.set_aspect(_aspect(view))
        axes.spines[:].set(visible=True, linewidth=0.6)
        for axis, letters in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5, 6, 10]))
            axis.set_major_formatter(FuncFormatter(lambda v, _, s=letters: _degrees(v, s)))
        layers = {"gshhs": 0.55, "countries": 0.4} | ({"states": 0.25} if east - west < 40 else {})
        for layer, width in layers.items():
            lines = LineCollection(lines_in(layer, view), colors=GREY, linewidths=width, zorder=3)
            axes.add_collection(lines, autolim=False)
        if border is not None:
            ends = list(border.segments)
            outline = LineCollection(ends, colors=INK, linewidths=0.7, zorder=4)
            outline.set(capstyle="projecting", label="Tested region", rasterized=len(ends) > 5000)
            axes.add_collection(outline, autolim=False)
        return cls(axes, box)

    @classmethod
    def alone(cls, page: Page, border: Border) -> Self:
        """A page with one map and room for its colour bar."""
        width, height = size_for(box_of(border))
        return cls.on(page.panel(max(width + 1.1, 5.6), height), box_of(border), border)

    def x(self, longitude: Floats) -> Floats:
        return on_map(longitude, self.box)

    def cells(
        self,
        sides: tuple[Floats, ...],
        values: Floats,
        norm: Normalize,
        colours: str,
        blank_label: str = "No value",
    ) -> ScalarMappable:
        """Colour boxes of lon_min, lon_max, lat_min and lat_max. Those without a value are grey."""
        west, east, south, north = sides
        west, east = np.round(self.x(west), 9), np.round(self.x(west) + (east - west), 9)
        shown = np.clip(values, -1e300, 1e300)
        palette = colormaps[colours].with_extremes(bad=(0, 0, 0, 0))
        xs, ys = np.union1d(west, east), np.union1d(south, north)
        column, row = np.searchsorted(xs, west), np.searchsorted(ys, south)
        lattice = (xs[column + 1] == east).all() and (ys[row + 1] == north).all()
        blank = np.isnan(values)
        style: dict[str, Any] = {"rasterized": len(values) > RASTER_FROM, "linewidth": 0}
        if blank.any():
            boxes = _corners(west[blank], east[blank], south[blank], north[blank])
            self.axes.add_collection(PolyCollection(boxes, facecolors=PALE, **style), autolim=False)
            self.axes.fill([], [], color=PALE, label=blank_label)
        if lattice and len(xs) * len(ys) < MAX_MESH:
            mesh = np.full((len(ys) - 1, len(xs) - 1), np.nan, np.float64)
            mesh[row, column] = shown
            if style["rasterized"] and all(np.ptp(np.diff(each)) < 1e-8 for each in (xs, ys)):
                return self._image(mesh, (xs[0], xs[-1], ys[0], ys[-1]), norm=norm, cmap=palette)
            return self.axes.pcolormesh(xs, ys, mesh, norm=norm, cmap=palette, **style)
        boxes = _corners(west, east, south, north)
        drawn = PolyCollection(
            boxes, array=shown, norm=norm, cmap=palette, antialiased=False, **style
        )
        self.axes.add_collection(drawn, autolim=False)
        return drawn

    def _image(
        self, mesh: Floats, extent: tuple[float, float, float, float], **style: Any
    ) -> ScalarMappable:
        """Of more cells than pixels, each pixel shows its most extreme one, so no peak is lost."""
        if (step := math.ceil(max(mesh.shape) / MAX_PIXELS)) > 1:
            (west, east, south, north), (rows, columns) = extent, mesh.shape
            mesh = np.pad(mesh, ((0, -rows % step), (0, -columns % step)), constant_values=np.nan)
            east = west + (east - west) * mesh.shape[1] / columns
            north = south + (north - south) * len(mesh) / rows
            blocks = mesh.reshape(len(mesh) // step, step, -1, step)
            high, low = (pick.reduce(blocks, axis=(1, 3)) for pick in (np.fmax, np.fmin))
            mesh = np.where(high >= -low, high, low)
            extent = (west, east, south, north)
        limits = {"xlim": self.axes.get_xlim(), "ylim": self.axes.get_ylim()}
        drawn = self.axes.imshow(
            mesh,
            extent=extent,
            origin="lower",
            interpolation="nearest",
            aspect=self.axes.get_aspect(),
            **style,
        )
        self.axes.set(**limits)
        return drawn

    def rates(self, sides: tuple[Floats, ...], rates: Floats, label: str) -> None:
        """On a log scale, with its colour bar."""
        norm, shown = logarithmic(rates), np.where(rates > 0, rates, np.nan)
        drawn = self.cells(sides, shown, norm, "viridis", "Rate zero")
        self.colour_bar(drawn, label, "min" if (shown < (norm.vmin or 0)).any() else "neither")

    def colour_bar(self, drawn: ScalarMappable, label: str, extend: str = "neither") -> None:
        tall = _shape(self.box) > 0.6
        place = self.axes.inset_axes((1.03, 0.1, 0.035 if tall else 0.02, 0.8))
        bar = self.axes.figure.colorbar(drawn, cax=place, label=label, extend=extend)
        if isinstance(norm := drawn.norm, SymLogNorm):
            low, high = np.log10([norm.linthresh, norm.vmax or 1])
            powers = 10.0 ** np.arange(np.ceil(low - 1e-9), high + 1e-9)
            ticks = [*-powers[::-1], 0, *powers]
            bar.set_ticks(ticks, labels=[f"{tick:g}".replace("-", "\u2212") for tick in ticks])
            place.yaxis.set_minor_locator(NullLocator())

    def events(self, events: Epicentres, **style: Any) -> None:
        """Open circles that grow with magnitude."""
        if not len(events.magnitude):
            return
        low, high = events.magnitude.min(), events.magnitude.max()
        many = len(events.magnitude) > RASTER_FROM
        growth = min(2.2, (60 if many else 14) ** (1 / max(high - low, 0.1)))
        sizes = (2 if many else 14) * growth ** (events.magnitude - low)
        name = f"Earthquakes, M {low:.1f} to {high:.1f}"
        usual = {"facecolors": "none", "edgecolors": INK, "linewidths": 0.25 if many else 0.5}
        self.points(events.longitude, events.latitude, name, s=sizes, **usual | style)

    def points(self, longitude: Floats, latitude: Floats, label: str, **style: Any) -> Any:
        raster = len(longitude) > RASTER_FROM
        return self.axes.scatter(
            self.x(longitude), latitude, label=label, zorder=5, rasterized=raster, **style
        )


def on_map(longitude: Floats, box: Box) -> Floats:
    """Longitudes in the map's own turn of the globe. Its western edge stays in the west."""
    return turned_to((box[0] + box[2]) / 2 - 1e-9, longitude)


def logarithmic(rates: Floats) -> LogNorm:
    """Over at most seven powers of ten."""
    positive = rates[rates > 0] if rates.any() else np.ones(1)
    top = max(positive.max(), 1e-200)
    return LogNorm(min(max(positive.min(), top / 1e7), top / 10), top)


def diverging(values: Floats, span: float = 1000) -> SymLogNorm:
    """Centred on zero and logarithmic outward, so that one outlier cannot wash out the rest."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    top = max(sizes.max(), 1e-30) if len(sizes) else 1.0
    usual = np.quantile(sizes, 0.9) if len(sizes) else top
    linear = 10 ** np.floor(np.log10(np.clip(usual, top / span, top)))
    return SymLogNorm(linear, linscale=0.7, vmin=-top, vmax=top)


def box_of(border: Border) -> Box:
    west, south = float(border.lon_from.min()), float(border.lat_from.min())
    return west, south, float(border.lon_to.max()), float(border.lat_to.max())


def size_for(box: Box, height: float = 4.5) -> tuple[float, float]:
    """Inches for a map with its labels and legend."""
    width = float(np.clip(height / _shape(box), 2.2, 1.55 * height))
    return width + 0.8, max(min(height, width * _shape(box)), 1.6) + 0.95


def _shape(box: Box) -> float:
    west, south, east, north = view = _padded(box)
    return (north - south) * _aspect(view) / (east - west)


def _aspect(box: Box) -> float:
    return float(1 / max(np.cos(np.radians((box[1] + box[3]) / 2)), 0.2))


def _padded(box: Box) -> Box:
    west, south, east, north = box
    pad = max(east - west, north - south, 0.1) * 0.035
    side = min(pad, max(360 - (east - west), 0) / 2)
    return west - side, max(south - pad, -90), east + side, min(north + pad, 90)


def _corners(west: Floats, east: Floats, south: Floats, north: Floats) -> Any:
    return np.column_stack((west, south, east, south, east, north, west, north)).reshape(-1, 4, 2)


def _degrees(value: float, letters: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{'' if value % 180 == 0 else letters[int(value < 0)]}"
