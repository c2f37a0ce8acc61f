"""Wherever a catalog or a forecast is taken, so is a path, a frame or another library's object."""

from collections.abc import Mapping
from typing import Any

from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.model import Model
from quakescore.formats.objects import is_pycsep_forecast
from quakescore.formats.options import ForecastOptions
from quakescore.formats.reading import ReadWarning, read_catalog, read_forecast
from quakescore.support.warning import warn

FOR_FILES = ("start", "end", "min_magnitude", "region", "overlapping")


def as_catalog(given: Any) -> Catalog:
    if isinstance(given, Model):
        raise TypeError(f"expected a catalog, not {type(given).__name__}; the forecast comes first")
    return given if isinstance(given, Catalog) else read_catalog(given)


def as_forecast(given: Any, options: Mapping[str, Any] | None = None) -> Model:
    """The call's own `start`, `end` and so on stand in for what a file does not state."""
    if isinstance(given, Catalog):
        raise TypeError("expected a forecast, not a catalog; the forecast comes first")
    if isinstance(given, Model):
        return given
    options = options or {}
    known = {k: options[k] for k in FOR_FILES if options.get(k) is not None}
    model: Model = read_forecast(given, shared=True, **known)
    dated = is_pycsep_forecast(given) and given.start_time
    asked = ForecastOptions.parse({k: known.get(k) for k in ("start", "end")})
    if (
        not dated
        and type(model) is Forecast
        and (asked.start, asked.end) == (model.window.start, model.window.end)
    ):
        warn(
            f"The rates of {model.name} are taken to be for {model.window}. If they are for "
            "another period, give that to read_forecast.",
            ReadWarning,
        )
    return model
