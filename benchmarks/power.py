"""False alarms and power of each test, for the Helmstetter forecast against three wrong truths."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from scipy.ndimage import gaussian_filter

import quakescore as q
from benchmarks import common
from quakescore.methods.inputs import Inputs
from quakescore.methods.residual_points.k_curves import UniformityOptions
from quakescore.methods.residual_points.super_thinned_points import MULTIPLES, rejection_rates
from quakescore.methods.studies.power import PowerOptions, rejection_shares, tests_of
from tests.support.made import clustered

TRUTHS = ("the forecast", "smoothed", "shifted", "clustered")
METHODS = [
    *("n_test", "l_test", "cl_test", "s_test", "binary_s_test", "weighted_l", "local_l"),
    "correlation_dimension",
    {"method": "voronoi_residuals", "simulations": 19},
    {"method": "thinning", "keep": 15, "key": "thinning, keep 15"},
    {"method": "superposition", "simulations": 19, "r": [2, 5, 10]},
    {"method": "rescaling", "key": "rescaling, longitude"},
    {"method": "rescaling", "axis": "time", "key": "rescaling, time"},
    *("cumulative_residuals", "separability", "periodogram", "autocorrelation", "rescaled_range"),
]


def moved(forecast, truth):
    """The same total and magnitudes, smoothed over 0.3 degrees or shifted 0.2 degrees east."""
    grid = forecast.grid
    at = tuple(
        np.round((side - side.min()) * 10).astype(int) for side in (grid.lat_min, grid.lon_min)
    )
    image = np.zeros((at[0].max() + 1, at[1].max() + 3))
    image[at] = forecast.rates.sum(axis=1)
    by_cell = (gaussian_filter(image, 3) if truth == "smoothed" else np.roll(image, 2, axis=1))[at]
    rates = np.outer(by_cell / by_cell.sum(), forecast.rates.sum(axis=0))
    return q.Forecast(grid, forecast.magnitudes, rates, forecast.window, depth=forecast.depth)


def study(truth, folder, catalogs):
    forecast = q.read_forecast(folder / common.HELMSTETTER, **common.RELM)
    reference = moved(forecast, truth) if truth in ("smoothed", "shifted") else forecast
    inputs = Inputs(forecast, q.Catalog([], [], [], []), reference)
    rng = np.random.default_rng(1)
    numbered = inputs.pair[1].simulate(catalogs, rng)
    if truth == "clustered":
        parts = [clustered(forecast, rng, 2) for _ in range(catalogs)]
        names = ("time", "longitude", "latitude", "magnitude")
        owner = np.repeat(np.arange(catalogs), list(map(len, parts))).astype(str)
        numbered = q.Catalog(
            *(np.concatenate([getattr(p, n) for p in parts]) for n in names), id=owner
        )
    tests = tests_of(PowerOptions(methods=METHODS, simulations=99))
    shares = rejection_shares(inputs, numbered, catalogs, tests, rng)
    thinned = rejection_rates(inputs, numbered, catalogs, MULTIPLES, UniformityOptions(), rng)[1]
    names = [key for key, _, _ in tests] + [f"super_thinning, k = {m:g} x mean" for m in MULTIPLES]
    return dict(zip(names, [*shares, *thinned], strict=True))


if __name__ == "__main__":
    arguments = common.arguments(__doc__, catalogs=1000)
    os.environ["QUAKESCORE_THREADS"] = "1"  # a process for each truth instead
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        columns = list(pool.map(study, TRUTHS, [arguments.folder] * 4, [arguments.catalogs] * 4))
    rows = [[name, *(f"{column[name]:.1%}" for column in columns)] for name in columns[0]]
    common.table(["method", "false alarms", *TRUTHS[1:]], rows)
