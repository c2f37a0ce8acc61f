"""Drawing any subject, and writing the figure to a file."""

import importlib
import io
import os
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.series import AnyForecast
from quakescore.errors import InputError
from quakescore.figures.completeness import completeness_page
from quakescore.figures.fits import fit_page
from quakescore.figures.forecasts_and_catalogs import catalog_page, forecast_page, likelihoods_page
from quakescore.figures.page import STYLE, Page, drawing
from quakescore.methods.exports import IMAGES
from quakescore.methods.registry import FAMILIES, METHODS
from quakescore.methods.results import Result
from quakescore.models.fit import Fit
from quakescore.seismicity.completeness import Completeness

_NO_DATES = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_lock = threading.RLock()  # matplotlib is not thread-safe, even without pyplot

for _family in FAMILIES:
    importlib.import_module(f"{__package__}.{_family}")


Subject = (
    Result | AnyForecast | EventLikelihoods | Catalog | Fit | Completeness | Callable[[], Page]
)


def draw(subject: Subject) -> Figure:
    """The figure of a result, a forecast, a catalog or a fit, to show or to change."""
    with _lock, mpl.rc_context(STYLE):
        if isinstance(subject, Result):
            page = Page.of(subject, METHODS[subject.method].title)
            drawing(subject, page)
        elif callable(subject):
            page = subject()
        elif isinstance(subject, Completeness):
            page = completeness_page(subject)
        elif isinstance(subject, EventLikelihoods):
            page = likelihoods_page(subject)
        elif isinstance(subject, Fit):
            page = fit_page(subject)
        else:
            page = catalog_page(subject) if isinstance(subject, Catalog) else forecast_page(subject)
        return page.finish()


def save(subject: Subject, path: str | os.PathLike[str]) -> None:
    """Write the figure as PNG, SVG or PDF, by the path's suffix."""
    Path(path).write_bytes(render(subject, Path(path).suffix.lstrip(".").lower()))


def render(subject: Subject, suffix: str) -> bytes:
    return render_each(subject, [suffix])[suffix]


def render_each(subject: Subject, suffixes: Sequence[str]) -> dict[str, bytes]:
    if not set(suffixes) <= set(IMAGES):
        raise InputError(f"a figure is one of {', '.join(IMAGES)}")
    buffers = {suffix: io.BytesIO() for suffix in suffixes}
    with _lock, mpl.rc_context(STYLE):
        figure = draw(subject)
        # Laid out once. savefig would do it anew for each file, by drawing everything twice.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        # The solver's last digits differ from run to run, and would change the file and its ETag.
        for axes in figure.axes:
            left, bottom, width, height = (round(x, 5) for x in axes.get_position(True).bounds)
            axes.set_position((left, bottom, width, height))
        for suffix, buffer in buffers.items():
            figure.savefig(buffer, format=suffix, metadata=_NO_DATES[suffix])
    return {suffix: buffer.getvalue() for suffix, buffer in buffers.items()}
