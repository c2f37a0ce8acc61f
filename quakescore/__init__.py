"""Tests of earthquake forecasts. Every method is a function here: `quakescore.n_test` and so on."""

from typing import TYPE_CHECKING

from quakescore.catalog import Catalog
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation, evaluate
from quakescore.extrapolation import Zone, extrapolate
from quakescore.forecast import Forecast
from quakescore.formats import read_catalog, read_forecast
from quakescore.grid import Grid
from quakescore.methods.registry import METHODS
from quakescore.methods.results import Result
from quakescore.models import forecast_from, read_fit, simulate
from quakescore.models.etas import fit_etas
from quakescore.models.fit import Fit
from quakescore.models.kernel import fit_kernel
from quakescore.series import Series
from quakescore.simulated import SimulatedCatalogs
from quakescore.version import __version__
from quakescore.window import Window

__all__ = [
    "METHODS",
    "Catalog",
    "Evaluation",
    "Fit",
    "Forecast",
    "Grid",
    "InputError",
    "Result",
    "Series",
    "SimulatedCatalogs",
    "Window",
    "Zone",
    "__version__",
    "evaluate",
    "extrapolate",
    "fit_etas",
    "fit_kernel",
    "forecast_from",
    "read_catalog",
    "read_fit",
    "read_forecast",
    "simulate",
]
__all__.extend(METHODS)
globals().update({name: method.function() for name, method in METHODS.items()})

if TYPE_CHECKING:
    from typing import Any

    from quakescore.methods.method import PlainFunction

    def __getattr__(name: str) -> PlainFunction[Any]: ...
