"""Our own HDF5 file, which keeps a forecast of any kind whole."""

import json
from collections.abc import Callable
from typing import IO

import numpy as np

from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.parts import Array, from_parts, to_parts
from quakescore.data.series import AnyForecast
from quakescore.data.window import short
from quakescore.errors import InputError
from quakescore.formats.forecasts.assembly import forecast_name
from quakescore.formats.format import ForecastUpload

SETTINGS, FORMAT = "quakescore", 1
SUFFIXES = (".h5", ".hdf5")


def write(model: AnyForecast | EventLikelihoods, file: IO[bytes]) -> None:
    import h5py  # slow to import

    with h5py.File(file, "w") as opened:

        def put(name: str, array: Array) -> None:
            """HDF5 has no type for a time, so that is microseconds since 1970."""
            opened[name] = (
                array.astype("M8[us]").view(np.int64) if array.dtype.kind == "M" else array
            )

        settings = json.dumps({"format": FORMAT} | to_parts(model, put))
        opened[SETTINGS] = np.frombuffer(settings.encode(), np.uint8)


def read(upload: ForecastUpload, dataset: Callable[[str], Array]) -> AnyForecast | EventLikelihoods:
    def get(name: str) -> Array:
        array = dataset(name)
        if name == "cells":
            upload.source.limits.check_bins(array.shape[-1] * len(settings["magnitudes"]))
        return array.astype("M8[us]") if name.endswith("time") else array

    try:
        settings = dict(json.loads(dataset(SETTINGS).tobytes()))
        version, name = settings.pop("format"), str(settings["name"])
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(f"the dataset `{SETTINGS}` is not the settings of a forecast") from None
    if version != FORMAT:
        raise InputError("the file is from a later release; upgrade Quakescore")
    # The hash is made again, since a file could state any.
    model = from_parts(settings | {"name": forecast_name(upload, name), "sha256": ""}, get)
    for end in () if upload.options.shared else ("start", "end"):
        given, stated = getattr(upload.options, end), getattr(model.window, end)
        if given and given != stated:
            raise InputError(f"{end} is {short(given)}, but the file states {short(stated)}")
    return model
