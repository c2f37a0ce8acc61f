"""Forecasts and catalogs as files."""

import os
import warnings
from pathlib import Path

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.regridding import DerivationWarning
from quakescore.data.series import AnyForecast
from quakescore.formats import writers


def save(thing: AnyForecast | EventLikelihoods | Catalog, path: str | os.PathLike[str]) -> None:
    writers.save(thing, Path(path))
    if getattr(thing, "simulated", False):
        warnings.warn("Simulated catalogs are saved as their mean rate.", DerivationWarning, 3)
