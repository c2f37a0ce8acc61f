"""Drawing any subject, and writing the figure to a file."""

import importlib
import io
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from fontTools import subset
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.forecast import Forecast
from quakescore.data.series import AnyForecast, Series
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation
from quakescore.experiments.comparisons import Comparisons
from quakescore.experiments.ranking import Ranking
from quakescore.experiments.standings import Leaderboard
from quakescore.figures.completeness import completeness_page
from quakescore.figures.fits import fit_page
from quakescore.figures.forecasts_and_catalogs import catalog_page, forecast_page, likelihoods_page
from quakescore.figures.lettering import drop_unused_fonts
from quakescore.figures.overview import overview_page
from quakescore.figures.page import STYLE, Page, drawing, given_axes
from quakescore.figures.pairs import matrix_page
from quakescore.figures.standings import gains_page
from quakescore.methods.registry import FAMILIES, title_of
from quakescore.methods.results import Result
from quakescore.methods.shared.exports import IMAGES
from quakescore.models.fit import Fit
from quakescore.seismicity.completeness import Completeness

PNG = {"compress_level": 3}  # twice as fast as the usual, and hardly larger
_DATES = {"svg": "Date", "pdf": "CreationDate"}
NOT_IN_PDF = {"GPOS", "GSUB", "GDEF", "MATH", "kern", "post"}  # tables of a font
_lock = threading.RLock()  # matplotlib is not thread-safe, even without pyplot

for _module in (*FAMILIES, "gain_map"):
    importlib.import_module(f"{__package__}.{_module}")


Subject = (
    Result | Evaluation | AnyForecast | EventLikelihoods | Catalog | Fit | Completeness
    | Ranking | Leaderboard | Comparisons | Callable[[], Page]
)  # fmt: skip


def draw(subject: Subject, ax: Axes | None = None) -> Figure:
    """The figure of a result, an evaluation, a forecast, a catalog, a fit or a ranking.

    With `ax`, its first panel is drawn there, without the caption.
    """
    with _lock, mpl.rc_context(STYLE):
        token = given_axes.set(ax)
        try:
            return _page(subject).finish()
        finally:
            given_axes.reset(token)


def _page(subject: Subject) -> Page:
    match subject:
        case Result():
            drawing(subject, page := Page.of(subject, title_of(subject)))
            return page
        case Evaluation():
            return overview_page(subject)
        case Ranking():
            return gains_page(subject.catalog.name, subject.subtitle, subject.leaderboard)
        case Leaderboard():
            return gains_page("leaderboard", "", subject)
        case Comparisons(_board=Leaderboard() as board):
            return matrix_page("pairs", "", board, subject)
        case Completeness():
            return completeness_page(subject)
        case Fit():
            return fit_page(subject)
        case EventLikelihoods():
            return likelihoods_page(subject)
        case Catalog():
            return catalog_page(subject)
        case Forecast() | Series():
            return forecast_page(subject)
    if not callable(subject):
        raise TypeError(f"{type(subject).__name__} has no figure")
    return subject()


def without_words(png: bytes) -> bytes:
    """A figure without its heading and caption, for a page that says those itself."""
    image = Image.open(io.BytesIO(png))
    if "Panels" not in image.info:
        return png
    top, bottom = (round(float(share) * image.height) for share in image.info["Panels"].split())
    image.crop((0, top, image.width, bottom)).save(file := io.BytesIO(), "png", **PNG)
    return file.getvalue()


def save(subject: Subject, path: str | os.PathLike[str]) -> None:
    """Write the figure as PNG, SVG or PDF, by the path's suffix."""
    Path(path).write_bytes(render(subject, Path(path).suffix.lstrip(".").lower()))


def render(subject: Subject, suffix: str) -> bytes:
    return render_each(subject, [suffix])[suffix]


@contextmanager
def _fonts_without_layout() -> Iterator[None]:
    """A PDF names and places its glyphs itself, and subsetting a font's tables for that is slow."""
    load = subset.load_font

    def load_less(*arguments: Any, **options: Any) -> Any:
        font = load(*arguments, **options)
        for table in NOT_IN_PDF & set(font.keys()):
            del font[table]
        if "glyf" in font:
            font.setGlyphOrder([".notdef", *map(str, range(1, font["maxp"].numGlyphs))])
        return font

    subset.load_font = load_less
    try:
        yield
    finally:
        subset.load_font = load


def render_each(subject: Subject, suffixes: Sequence[str]) -> dict[str, bytes]:
    if not set(suffixes) <= set(IMAGES):
        raise InputError(f"a figure is one of {', '.join(IMAGES)}")
    with _lock, mpl.rc_context(STYLE), _fonts_without_layout():
        canvas = _laid_out(draw(subject))
        return {suffix: _file_of(canvas, suffix) for suffix in suffixes}


def _laid_out(figure: Figure) -> FigureCanvasAgg:
    """Once, and on the PNG's canvas. savefig would do it for each file, by drawing twice."""
    figure.set_dpi(STYLE["savefig.dpi"])
    canvas = FigureCanvasAgg(figure)
    drop_unused_fonts(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    # The solver's last digits differ from run to run, and would change the file and its ETag.
    for axes in figure.axes:
        left, bottom, width, height = (round(x, 5) for x in axes.get_position(True).bounds)
        axes.set_position((left, bottom, width, height))
    return canvas


def _file_of(canvas: Any, suffix: str) -> bytes:
    figure, file = canvas.figure, io.BytesIO()
    if suffix == "png":
        (notes := PngInfo()).add_text("Panels", "{:.4f} {:.4f}".format(*figure.panels))
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        image.save(file, "png", pnginfo=notes, dpi=(figure.dpi, figure.dpi), **PNG)
    else:
        figure.savefig(file, format=suffix, metadata={_DATES[suffix]: None})
    return file.getvalue()
