"""Our own HDF5 file, which keeps a model of any kind whole."""

import json
from collections.abc import Callable
from functools import partial
from typing import IO

import numpy as np

from quakescore.data.model import KINDS, Array, Get, Model, from_parts, to_parts
from quakescore.data.window import short
from quakescore.errors import InputError
from quakescore.formats.forecasts.assembly import forecast_name
from quakescore.formats.format import ForecastUpload
from quakescore.formats.options import Limits

SETTINGS, FORMAT = "quakescore", 1
SUFFIXES = (".h5", ".hdf5")
# An attribute that is written first, so that a fit is known without running the HDF5 library.
FIT_MARK, HEAD = b"quakescore fit", 4096


def write(model: Model, file: IO[bytes]) -> None:
    import h5py  # slow to import

    with h5py.File(file, "w") as opened:
        opened.attrs["holds"] = np.bytes_(f"quakescore {model.role}")

        def put(name: str, array: Array) -> None:
            """HDF5 has no type for a time, so that is microseconds since 1970."""
            opened[name] = (
                array.astype("M8[us]").view(np.int64) if array.dtype.kind == "M" else array
            )

        settings = json.dumps({"format": FORMAT, **to_parts(model, put)})
        opened[SETTINGS] = np.frombuffer(settings.encode(), np.uint8)


def read_model(dataset: Get, role: str, limits: Limits, named: Callable[[str], str] = str) -> Model:
    def get(name: str) -> Array:
        array = dataset(name)
        if name == "cells":
            limits.check_bins(array.shape[-1] * len(settings["magnitudes"]))
        is_time = name.endswith("time") and array.dtype.kind == "i"
        return array.astype("M8[us]") if is_time else array

    try:
        settings = dict(json.loads(dataset(SETTINGS).tobytes()))
        version, name = settings.pop("format"), str(settings["name"])
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(f"the dataset `{SETTINGS}` is not the settings of a {role}") from None
    if version != FORMAT:
        raise InputError("the file is from a later release; upgrade Quakescore")
    kind = KINDS.get(str(settings.get("kind")))
    if (held := kind.role if kind else str(settings.get("role", role))[:20]) != role:
        raise InputError(f"the file holds a {held}, and not a {role}")
    # The hash is made again, since a file could state any.
    return from_parts(settings | {"name": named(name), "sha256": ""}, get)


def read(upload: ForecastUpload, dataset: Get) -> Model:
    model = read_model(dataset, "forecast", upload.source.limits, partial(forecast_name, upload))
    for end in () if upload.options.shared else ("start", "end"):
        given, stated = getattr(upload.options, end), getattr(model.domain.period, end)
        if given and given != stated:
            raise InputError(f"{end} is {short(given)}, but the file states {short(stated)}")
    return model
