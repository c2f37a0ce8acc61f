"""The kinds of fit by name, and reading a saved fit of any kind."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, cast

import pydantic_core

from quakescore.data.model import KINDS, Model
from quakescore.errors import InputError
from quakescore.formats.arguments import as_forecast
from quakescore.formats.forecasts import datasets, saved
from quakescore.formats.options import Limits
from quakescore.formats.source import File, open_source
from quakescore.models.etas.fit import EtasOptions
from quakescore.models.fit import Fit
from quakescore.models.kernel.fit import KernelOptions
from quakescore.support.wording import quoted

MODELS: dict[str, type[EtasOptions | KernelOptions]] = {
    "etas": EtasOptions,
    "kernel": KernelOptions,
}


def options_of(request: Mapping[str, Any]) -> EtasOptions | KernelOptions:
    model = request.get("model", "etas")
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(f"unknown model {quoted(model)}; there are {', '.join(MODELS)}")
    return MODELS[model].parse(request)


def read_fit(file: File, limits: Limits | None = None) -> Fit:
    """A fit that `save` wrote, from its path, its bytes or an open binary file."""
    with open_source(file, limits=limits) as source:
        if source.magic.startswith(datasets.HDF5):
            return cast(Fit, saved.read_model(datasets.arrays_in(source), "fit", source.limits))
        source.file.seek(0)
        return fit_in_json(source.file.read())


def fit_in_json(text: bytes) -> Fit:
    try:
        fields = pydantic_core.from_json(text)
    except ValueError as error:
        raise InputError(f"this is not a saved fit: {error}") from None
    model = fields.get("model") if isinstance(fields, dict) else None
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(f"this is not a saved fit: its model is not {' or '.join(MODELS)}")
    return cast(type[Fit], KINDS[model]).checked(fields)


def is_fit(path: object) -> bool:
    """Whether this names the file of a saved fit. A pipe is not looked into."""
    if isinstance(path, str | os.PathLike) and os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            start = file.read(saved.HEAD)
            if start.startswith(datasets.HDF5):
                return saved.FIT_MARK in start
            return re.match(rb'\s*\{\s*"model"', start) is not None
    return False


def as_fit(given: Any) -> Fit:
    return given if isinstance(given, Fit) else read_fit(given)


def as_model(given: Any, options: Mapping[str, Any]) -> Model:
    """A model of any kind, from whatever a user may pass for one."""
    return read_fit(given) if is_fit(given) else as_forecast(given, options)
