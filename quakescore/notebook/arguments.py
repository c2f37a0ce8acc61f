"""Wherever a catalog or a forecast is taken, so is a path, a frame or another library's object."""

import functools
import inspect
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.series import Series
from quakescore.formats.objects import is_pycsep_forecast
from quakescore.formats.options import ForecastOptions
from quakescore.formats.reading import ReadWarning, load_forecast, read_catalog, read_forecast
from quakescore.formats.source import open_source
from quakescore.methods.shared.model_inputs import Model
from quakescore.models.fit import Fit
from quakescore.models.kinds import is_fit, read_fit

FOR_FILES = ("start", "end", "min_magnitude", "region", "overlapping")


def as_catalog(given: Any, options: Mapping[str, Any]) -> Catalog:
    if isinstance(given, Model):
        raise TypeError(f"expected a catalog, not {type(given).__name__}; the forecast comes first")
    return given if isinstance(given, Catalog) else read_catalog(given)


def as_model(given: Any, options: Mapping[str, Any]) -> Any:
    """The call's own `start`, `end` and so on stand in for what a file does not state."""
    if isinstance(given, Model | Catalog):
        return given
    if is_fit(given):
        return read_fit(given)
    known = {k: options[k] for k in FOR_FILES if options.get(k) is not None}
    model = read_forecast(given, shared=True, **known)
    dated = is_pycsep_forecast(given) and given.start_time
    asked = ForecastOptions.parse({k: known.get(k) for k in ("start", "end")})
    if (
        not dated
        and type(model) is Forecast
        and (asked.start, asked.end) == (model.window.start, model.window.end)
    ):
        warnings.warn(
            f"The rates of {model.name} are taken to be for {model.window}. If they are for "
            "another period, give that to read_forecast.",
            ReadWarning,
            stacklevel=3,
        )
    return model


def as_models(given: Any, options: Mapping[str, Any]) -> Any:
    if isinstance(given, Mapping):
        return {name: as_model(each, options) for name, each in given.items()}
    if isinstance(given, list | tuple) or inspect.isgenerator(given):
        return [as_model(each, options) for each in given]
    return as_model(given, options)


def as_bins(given: Any, options: Mapping[str, Any]) -> Any:
    """A forecast whose dates do not matter."""
    if isinstance(given, Grid):
        return given
    if isinstance(given, Forecast | Series) or is_pycsep_forecast(given):
        return (
            as_model(given, {"start": "2000-01-01", "end": "2001-01-01"})
            if is_pycsep_forecast(given)
            else given
        )
    with open_source(given) as source:
        return load_forecast(source, ForecastOptions(overlapping=True), preview=True)[0]


def as_fit(given: Any, options: Mapping[str, Any]) -> Fit:
    return given if isinstance(given, Fit) else read_fit(given)


CONVERTERS: dict[str, Callable[[Any, Mapping[str, Any]], Any]] = {
    "catalog": as_catalog,
    "forecast": as_model,
    "reference": as_model,
    "baseline": as_model,
    "forecasts": as_models,
    "grid_of": as_bins,
    "fit": as_fit,
}


def converting(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as `quakescore` gives it. Its arguments are converted by their names."""
    signature = inspect.signature(function)
    names = list(signature.parameters)
    if not CONVERTERS.keys() & set(names):
        return function

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        def converted(name: str, value: Any) -> Any:
            return (
                CONVERTERS[name](value, kwargs)
                if name in CONVERTERS and value is not None
                else value
            )

        positional = [*map(converted, names, args), *args[len(names) :]]
        return function(*positional, **{k: converted(k, v) for k, v in kwargs.items()})

    call.__module__ = "quakescore"  # where pickle finds it
    vars(call)["__signature__"] = signature
    return call
