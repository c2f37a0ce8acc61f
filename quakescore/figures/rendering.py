"""Drawing any subject, and writing the figure to a file."""

import io
import os
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from quakescore.data.catalog import Catalog
from quakescore.data.model import Model
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation
from quakescore.experiments.comparisons import Comparisons
from quakescore.experiments.ranking import Ranking
from quakescore.experiments.standings import Leaderboard

# Importing these registers their figures.
from quakescore.figures import (  # noqa: F401
    branching,
    cell_residuals,
    comparison,
    consistency,
    counts,
    diagnosis,
    fits,
    gain_map,
    residual_points,
    second_order,
    skill,
    studies,
    through_time,
)
from quakescore.figures.completeness import completeness_page
from quakescore.figures.forecasts_and_catalogs import (
    catalog_page,
    model_page,
)
from quakescore.figures.lettering import drop_unused_fonts
from quakescore.figures.overview import overview_page
from quakescore.figures.page import STYLE, Page, drawing, given_axes
from quakescore.figures.pairs import matrix_page, ranking_page
from quakescore.figures.standings import gains_page
from quakescore.methods.registry import title_of
from quakescore.methods.results import Result
from quakescore.methods.shared.exports import IMAGES
from quakescore.seismicity.completeness import Completeness

PNG = {"compress_level": 3}  # twice as fast as the usual, and hardly larger
_DATES = {"svg": "Date", "pdf": "CreationDate"}
_lock = threading.RLock()  # matplotlib is not thread-safe, even without pyplot


Subject = (
    Result | Evaluation | Model | Catalog | Completeness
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
            return ranking_page(subject)
        case Leaderboard():
            return gains_page("leaderboard", "", subject)
        case Comparisons(_board=Leaderboard() as board):
            return matrix_page("pairs", "", board, subject)
        case Completeness():
            return completeness_page(subject)
        case Catalog():
            return catalog_page(subject)
        case Model():
            return model_page(subject)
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


def render_each(subject: Subject, suffixes: Sequence[str]) -> dict[str, bytes]:
    if not set(suffixes) <= set(IMAGES):
        raise InputError(f"a figure is one of {', '.join(IMAGES)}")
    with _lock, mpl.rc_context(STYLE):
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
