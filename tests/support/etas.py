"""Synthetic ETAS models of known parameters, and plain versions of their sums."""

from functools import cache

import numpy as np

import quakescore as q

BOX = {"bbox": [10, 40, 13, 42.5], "min_magnitude": 3.0}
PERIOD = {"start": "2000-01-01", "end": "2010-01-01"}
TRUTH = {"K": 0.06, "c": 0.01, "alpha": 1.2, "p": 1.25, "D": 2e-4, "q": 1.9, "gamma": 0.8}
FORMS = {
    "power": TRUTH,
    "power_tied": TRUTH | {"gamma": 1.2},
    "gaussian": {k: v for k, v in TRUTH.items() if k != "q"} | {"gamma": 1.2},
    "power_fixed": TRUTH | {"gamma": 0.0},
}


def poisson(n=200, seed=0, along_a_line=False):
    rng = np.random.default_rng(seed)
    time = np.datetime64("2000-01-01") + (rng.random(n) * 3653 * 86_400).astype("m8[s]")
    east, north = rng.random((2, n))
    north = 0.2 + 0.6 * east + rng.normal(0, 0.04, n) if along_a_line else north
    return q.Catalog(time, 10 + 3 * east, 40 + 2.5 * north, 3 + rng.exponential(1 / 2.3, n))


@cache
def model(spatial="power", background_events=300):
    """With a uniform background."""
    blank = q.fit_etas(poisson(40), background="uniform", spatial=spatial, **BOX, **PERIOD)
    law = blank.magnitude_law.model_copy(update={"beta": 2.3, "highest": 7.0})
    own = {"parameters": FORMS[spatial] | {"nu": background_events / 3653}, "warnings": []}
    return blank.model_copy(update=own | {"magnitude_law": law, "history": blank.history.take([])})


@cache
def catalog(spatial="power", background_events=300, seed=0):
    return q.simulate(model(spatial, background_events), seed=seed)


@cache
def fit(**options):
    return q.fit_etas(catalog(), **BOX | PERIOD | options)


def plain_rate(fit, events, t, x, y):
    """The formula, term by term, for a uniform background on the box."""
    own, m = fit.parameters, events.magnitude - 3
    s, lag = own["D"] * np.exp(own["gamma"] * m), t - events.time
    r2 = (x - events.x) ** 2 + (y - events.y) ** 2
    if "q" in own:
        f = (own["q"] - 1) / (np.pi * s) * (1 + r2 / s) ** -own["q"]
    else:
        f = np.exp(-r2 / (2 * s)) / (2 * np.pi * s)
    g = (own["p"] - 1) / own["c"] * (1 + np.abs(lag) / own["c"]) ** -own["p"]
    kappa = own["K"] / (own["p"] - 1) * np.exp(own["alpha"] * m)
    return own["nu"] / (7.5 * np.cos(np.radians(41.25))) + (kappa * g * f)[lag > 0].sum()
