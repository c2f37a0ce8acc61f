"""Compiling the kernels before a request needs them. The result is cached on disk."""

import threading
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numba.core import event

import quakescore as q
from quakescore.data.example import simulate_catalog
from quakescore.formats.writers import catalog_csv, csep_ascii
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.base_inputs import STANDARD_SET
from quakescore.methods.shared.needs import FORECAST
from quakescore.support.compilation import PlainBudget

WINDOW = q.Window("2000-01-01", "2001-01-01")
FEW = {"simulations": 19, "realisations": 1}


def _inputs() -> tuple[q.Forecast, q.Catalog]:
    forecast = q.Forecast(q.Grid.regular(0, 0, 2, 2, 0.5), [5, 6], np.full((16, 2), 2.0), WINDOW)
    return forecast, simulate_catalog(forecast, np.random.default_rng(0))


def _run(name: str) -> None:
    forecast, catalog = _inputs()
    options = {k: v for k, v in FEW.items() if k in METHODS[name].options.model_fields}
    q.evaluate(forecast, catalog, forecast, methods=[{"method": name} | options], seed=0)


def _fit() -> None:
    catalog = _inputs()[1]
    q.raw_residuals(q.fit_etas(catalog), catalog)


def _methods(is_busy: Callable[[], bool]) -> None:
    with event.install_recorder("numba:compile") as compiled:
        for name in STANDARD_SET:
            _run(name)
    if not compiled.buffer:
        return  # they came from the cache, so this is not the first start after installing
    rest: list[Callable[[], None]] = [
        partial(_run, name) for name, method in METHODS.items() if set(method.needs) <= {FORECAST}
    ]
    for work in [*rest, _fit]:
        time.sleep(0.2)
        while is_busy():
            time.sleep(2)
        work()


def warm_up_readers() -> None:
    forecast, catalog = _inputs()
    q.read_catalog(b"".join(catalog_csv(catalog)))
    q.read_forecast(b"".join(csep_ascii(forecast)), start=WINDOW.start, end=WINDOW.end)


def warm_up_methods(is_busy: Callable[[], bool]) -> None:
    """On a thread: the standard set at once, and the others while no job runs."""
    PlainBudget.withdrawn = True
    threading.Thread(target=_methods, args=[is_busy], daemon=True).start()
