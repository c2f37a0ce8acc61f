"""The weights that give a sum of forecasts its highest likelihood."""

from typing import Any

import numpy as np

from quakescore.support.arrays import Floats


def best_weights(event_rates: Floats, expected: Floats, prior: float = 0) -> Floats:
    """They add up to 1. `event_rates` has a row for each forecast.

    `prior` is a number of earthquakes that favour equal weights.
    """
    from scipy.optimize import minimize  # slow to import

    size, top = len(expected), event_rates.max(axis=0)
    rates = event_rates[:, top > 0] / top[top > 0]  # one that none allows favours none
    scale = max(rates.shape[1], expected.max(), 1)

    def loss(weights: Floats) -> tuple[float, Floats]:
        weights = np.maximum(weights, 1e-12)
        mixed = np.einsum("k,kn->n", weights, rates)
        value = np.log(mixed).sum() - (weights * expected).sum() + prior * np.log(weights).mean()
        slope = (rates / mixed).sum(axis=1) - expected + prior / size / weights
        return -value / scale, -slope / scale

    whole: Any = {"type": "eq", "fun": lambda w: w.sum() - 1, "jac": lambda w: np.ones(size)}
    found = minimize(
        loss, np.full(size, 1 / size), jac=True, method="SLSQP", bounds=[(1e-10, 1)] * size,
        constraints=whole, options={"ftol": 1e-12, "maxiter": 500},
    ).x  # fmt: skip
    found = np.where(found > 1e-8 * (not prior), found, 0)
    return np.asarray(found / found.sum())
