"""Intensities fitted to a catalog: ETAS, and kernel estimates."""

import os
import warnings
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from quakescore.catalog import Catalog
from quakescore.errors import InputError
from quakescore.models.etas import EtasFit, EtasOptions
from quakescore.models.fit import Fit
from quakescore.models.forecasts import Forecasting, ForecastingOptions, SimulationOptions
from quakescore.models.kernel import KernelFit, KernelOptions
from quakescore.series import AnyForecast
from quakescore.wording import quoted

MODELS: dict[str, type[EtasOptions | KernelOptions]] = {
    "etas": EtasOptions,
    "kernel": KernelOptions,
}


class FitWarning(UserWarning):
    """Something that limits a forecast made from a fit."""


def options_of(request: Mapping[str, Any]) -> EtasOptions | KernelOptions:
    model = request.get("model", "etas")
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(f"unknown model {quoted(model)}; there are {', '.join(MODELS)}")
    return MODELS[model].parse(request)


@cache
def _any_fit() -> TypeAdapter[EtasFit | KernelFit]:
    return TypeAdapter(Annotated[EtasFit | KernelFit, Field(discriminator="model")])


def read_fit(file: str | os.PathLike[str] | bytes) -> EtasFit | KernelFit:
    """A fit that `save` wrote, from its path or its bytes."""
    try:
        return _any_fit().validate_json(
            file if isinstance(file, bytes) else Path(file).read_bytes()
        )
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"][1:]))
        raise InputError(
            f"this is not a saved fit: {place}{place and ': '}{first['msg']}"
        ) from None


def simulate(fit: Fit, catalog: Catalog | None = None, **options: Any) -> Catalog:
    """A synthetic catalog in the fit's region. Takes start, end, seed and name.

    Events before `start` trigger: those of `catalog`, or else those that were fitted.
    """
    return SimulationOptions.parse(options).simulate(fit, catalog)


def forecast_from(
    fit: Fit, catalog: Catalog | None = None, *, grid_of: AnyForecast | None = None, **options: Any
) -> AnyForecast:
    """A forecast from `start` to `end`, or with `step_days` a series.

    Each window is given the events of `catalog` before it, or else those that were fitted. The
    options are those of `ForecastingOptions`, and `grid_of` lends its bins.
    """
    forecasting = Forecasting(fit, catalog, grid_of, ForecastingOptions.parse(options))
    for warning in forecasting.warnings:
        warnings.warn(warning, FitWarning, stacklevel=2)
    return forecasting.run()
