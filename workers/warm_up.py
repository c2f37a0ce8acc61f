"""Compiling the kernels before the first job needs them. The result is cached on disk."""

import threading

import numpy as np

from quakescore import Forecast, Grid, Window, evaluate
from quakescore.example import simulate_catalog
from quakescore.methods.registry import METHODS, STANDARD_SET


def warm_up() -> None:
    grid = Grid.regular(0, 0, 2, 2, 0.5)
    window = Window("2000-01-01", "2001-01-01")
    forecast = Forecast(grid, [5, 6], np.full((16, 2), 0.5), window)
    methods = [
        {"method": name, "simulations": 19}
        if "simulations" in METHODS[name].options.model_fields
        else name
        for name in STANDARD_SET
    ]
    catalog = simulate_catalog(forecast, np.random.default_rng(0))
    evaluate(forecast, catalog, forecast, methods=methods, seed=0)


def warm_up_in_background() -> None:
    threading.Thread(target=warm_up, daemon=True).start()
