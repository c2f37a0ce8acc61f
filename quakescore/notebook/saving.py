"""Forecasts and catalogs as files."""

import os
import warnings
from pathlib import Path

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.regridding import DerivationWarning
from quakescore.data.series import AnyForecast
from quakescore.formats import writers
from quakescore.formats.forecasts import saved


def save(thing: AnyForecast | EventLikelihoods | Catalog, path: str | os.PathLike[str]) -> None:
    writers.save(thing, Path(path))
    if getattr(thing, "simulated", False) and Path(path).suffix not in saved.SUFFIXES:
        note = "Simulated catalogs are saved as their mean rate; a name in .h5 keeps them."
        warnings.warn(note, DerivationWarning, 3)
