"""The frame that every figure shares: style, title, and the caption with the finding."""

import io
import math
import warnings
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any, Self, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from quakescore.data.window import short, utc
from quakescore.errors import InputError
from quakescore.figures.lettering import font_families, wrapped
from quakescore.methods.results import Result, shown_verdict
from quakescore.support.wording import number

# Okabe and Ito's colours, which stay apart in colour blindness.
BLUE, SKY, ORANGE, RED, GREEN = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73"
INK, GREY, PALE = "#1a1a1a", "#666666", "#d9d9d9"
STYLE: Any = {
    "font.family": font_families(),
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
    "svg.hashsalt": "quakescore",
    "text.hinting": "no_hinting",  # it takes a tenth of the time, and shows only on coarse screens
    "text.usetex": False,
}
MARGIN = 0.14  # inches
LEGEND_COLUMNS = 4

# A name in a script that the font lacks shows as boxes, which is no reason for noise.
warnings.filterwarnings("ignore", "Glyph .* missing from")


# The user's own axes, while a figure is drawn into them.
given_axes: ContextVar[Axes | None] = ContextVar("given_axes", default=None)


class PageFigure(Figure):
    """It shows itself in Jupyter, though pyplot does not know it."""

    panels = (0.0, 1.0)  # from the top, the shares of the height between heading and caption

    def _repr_png_(self) -> bytes:
        self.savefig(file := io.BytesIO(), format="png", dpi=110)
        return file.getvalue()


@dataclass
class Page:
    title: str
    subtitle: str
    caption: str
    figure: PageFigure = field(default_factory=lambda: PageFigure(layout="constrained"))
    _legend: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, result: Result, title: str) -> Self:
        names = {role: label(source.name) for role, source in result.inputs.items()}
        tested = names.get("fit") or names.get("forecast", "")
        if getattr(result, "bins", None) is not None:
            tested += f" against {names.get('reference', 'the uniform baseline')}"
        scope = result.scope
        start, end = (short(utc(scope[key])) for key in ("start", "end"))
        subtitle = f"{names['catalog']}, {start} to {end}{from_magnitude(scope['min_magnitude'])}"
        verdict = f"{word.capitalize()}. " if (word := shown_verdict(dict(result))) else ""
        return cls(
            f"{title}: {tested}", subtitle, " ".join([verdict + result.summary, *result.warnings])
        )

    def panels(self, widths: list[float], height: float) -> list[Axes]:
        """Panels side by side, with sizes in inches."""
        self.figure.set_size_inches(sum(widths), height)
        made = self.figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
        return [given_axes.get() or made[0], *made[1:]]

    def panel(self, width: float = 6.6, height: float = 3.5) -> Axes:
        return self.panels([width], height)[0]

    def stack(self, rows: int, width: float = 7.4, height: float = 1.9) -> list[Axes]:
        """Panels above one another, on one horizontal axis."""
        self._needs_its_own_figure(rows)
        self.figure.set_size_inches(width, rows * height + 0.3)
        return list(self.figure.subplots(rows, 1, sharex=True, squeeze=False)[:, 0])

    def grid(self, panels: int, columns: int, width: float, height: float) -> list[Axes]:
        """Panels of one size, in rows."""
        if panels == 1 and (axes := given_axes.get()):
            return [axes]
        self._needs_its_own_figure(panels)
        columns, rows = min(panels, columns), -(-panels // columns)
        self.figure.set_size_inches(columns * width, rows * height + 0.4)
        return [self.figure.add_subplot(rows, columns, i + 1) for i in range(panels)]

    def _needs_its_own_figure(self, panels: int) -> None:
        if given_axes.get():
            raise InputError(f"this figure has {panels} panels of equal weight, so it takes no ax")

    def legend(self, panels: list[Axes]) -> None:
        """One legend for panels that draw the same things."""
        self._legend = {
            name: handle
            for axes in panels
            for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
        }

    def nothing(self, words: str = "") -> None:
        """For a result that has only its reason to show."""
        axes = self.panel(height=1.0 + 0.16 * words.count("\n"))
        axes.set_axis_off()
        axes.text(0.5, 0.5, words or "Nothing to draw", color=GREY, ha="center", va="center")

    def finish(self) -> Figure:
        """Add the heading and the caption about the panels."""
        if axes := given_axes.get():
            if self._legend:
                axes.legend(self._legend.values(), self._legend)
            axes.set_title(axes.get_title() or self.title, parse_math=False, fontsize=9.5)
            return cast(Figure, axes.get_figure(root=True))
        width, inner = self.figure.get_size_inches()
        title, subtitle, caption = (
            wrapped(self.title, width - 2 * MARGIN, 10.5, size=11, weight="bold"),
            wrapped(self.subtitle, width - 2 * MARGIN, 14.5),
            wrapped(self.caption, width - 2 * MARGIN, 15, size=8.5),
        )
        top = MARGIN + 0.2 * len(title) + 0.16 * len(subtitle) + 0.05
        bottom = MARGIN + 0.155 * len(caption)
        rows = math.ceil(len(self._legend) / LEGEND_COLUMNS)
        room = 0.3 + 0.18 * (rows - 1) if rows else 0
        height = top + inner + room + bottom
        if self._legend:
            place: dict[str, Any] = {
                "loc": "lower center",
                "bbox_to_anchor": (0.5, bottom / height),
                "ncols": LEGEND_COLUMNS,
            }
            self.figure.legend(self._legend.values(), self._legend, **place)
        self.figure.set_size_inches(width, height)
        self.figure.panels = top / height, 1 - bottom / height
        side = 0.08 / width
        self.figure.set_layout_engine(
            "constrained", rect=(side, (bottom + room) / height, 1 - 2 * side, inner / height)
        )

        def write(lines: list[str], down: float, **style: Any) -> None:
            place = MARGIN / width, 1 - down / height
            self.figure.text(*place, "\n".join(lines), va="top", parse_math=False, **style)

        write(title, MARGIN, fontsize=11, fontweight="bold", color=INK)
        write(subtitle, MARGIN + 0.2 * len(title) + 0.02, color=GREY)
        write(caption, top + inner + room + 0.04, fontsize=8.5, color=INK)
        return self.figure


def from_magnitude(lowest: float | None) -> str:
    """Rows of counts each have their own."""
    return "" if lowest is None else f", M ≥ {lowest:g}"


def label(name: str) -> str:
    return name if len(name) <= 70 else name[:69] + "…"


def legend_below(axes: Axes, columns: int = 2, **options: Any) -> None:
    """Under the axis label, where it hides no data."""
    below = offset_copy(axes.transAxes, axes.get_figure(root=True), y=-0.42, units="inches")
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=columns, **options
    )


def date_axis(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    axes.set_xlabel("Time (UTC)")


@singledispatch
def drawing(result: Result, page: Page) -> None:
    """Fill the page. Each family's module registers a function for each kind of result.

    A result from another package has its curves or its numbers, unless it registers its own.
    """
    own = {name: value for name, value in result if name not in Result.model_fields}
    along = own.pop(result.curve_axis, None)
    curves = {k: v for k, v in own.items() if isinstance(v, np.ndarray) and along is not None}
    numbers = [f"{k}: {number(v, 4)}" for k, v in own.items() if isinstance(v, int | float)]
    if curves:
        axes = page.panel()
        for name, curve in curves.items():
            axes.plot(np.asarray(along), curve, label=name)
        axes.set_xlabel(result.curve_axis)
        legend_below(axes, 3)
    else:
        page.nothing("\n".join(numbers))
