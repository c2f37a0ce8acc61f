"""The names that `import quakescore` gives. `python -m scripts.stubs` writes their type stub."""

import inspect

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.extrapolation import Zone, extrapolate
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.mixing import mix
from quakescore.data.regions import region
from quakescore.data.regridding import DerivationWarning, regrid
from quakescore.data.series import Series
from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation, evaluate
from quakescore.experiments.ranking import compare
from quakescore.formats.fdsn import EventServiceError, fetch_catalog
from quakescore.formats.reading import ReadWarning, read_catalog, read_forecast
from quakescore.methods.custom.custom_test import custom_test, simulate
from quakescore.methods.diagnosis.mending import mend
from quakescore.methods.registry import METHODS
from quakescore.methods.results import Result
from quakescore.models.etas.fit import fit_etas
from quakescore.models.fit import Fit
from quakescore.models.forecasting import FitWarning, forecast_from
from quakescore.models.kernel.fit import fit_kernel
from quakescore.models.kinds import read_fit
from quakescore.models.likelihoods import event_likelihoods
from quakescore.notebook.arguments import converting
from quakescore.seismicity.completeness import completeness
from quakescore.seismicity.mainshocks import mainshocks
from quakescore.seismicity.sequences import find_sequences
from quakescore.version import __version__

__all__ = [
    "METHODS",
    "Catalog",
    "DerivationWarning",
    "Evaluation",
    "EventLikelihoods",
    "EventServiceError",
    "Fit",
    "FitWarning",
    "Forecast",
    "Grid",
    "InputError",
    "ReadWarning",
    "Result",
    "Series",
    "SimulatedCatalogs",
    "Window",
    "Zone",
    "__version__",
    "compare",
    "completeness",
    "custom_test",
    "evaluate",
    "event_likelihoods",
    "extrapolate",
    "fetch_catalog",
    "find_sequences",
    "fit_etas",
    "fit_kernel",
    "forecast_from",
    "mainshocks",
    "mend",
    "mix",
    "read_catalog",
    "read_fit",
    "read_forecast",
    "region",
    "regrid",
    "simulate",
]
__all__.extend(METHODS)
globals().update({name: method.function() for name, method in METHODS.items()})
for _name in __all__:
    if inspect.isfunction(globals()[_name]):
        globals()[_name] = converting(globals()[_name])
