"""Synthetic aftershock sequences, by a plain branching process, and right forecasts of them."""

from functools import cache

import numpy as np

import quakescore as q
from quakescore.statistics.count_checks import CountChecks

DAYS, MAGNITUDES = (1, 7, 30, 365), (3, 4, 5, 6, 7)
C, P = 0.01, 1.1


def _lags(size, rng):
    return C * ((1 - rng.random(size)) ** (1 / (1 - P)) - 1)


def sequence(rng, factor=1, spread=0.5):
    """Days from the forecast's start, and magnitudes. `spread` is that of log productivity."""
    days = 10 * _lags(rng.poisson(40 * factor * 10 ** rng.normal(0, spread)), rng)
    every = []
    while len(days := days[days < 365]) or not every:
        magnitudes = 3 - np.log10(1 - rng.random(len(days)) * (1 - 10**-4.5))
        every.append((days, magnitudes))
        days = days.repeat(rng.poisson(0.1 * 10 ** (0.85 * (magnitudes - 3))))
        days = days + _lags(len(days), rng)
    return tuple(map(np.concatenate, zip(*every, strict=True)))


def table(days, magnitudes):
    return np.array([((days < d) & (magnitudes >= m)).sum() for d in DAYS for m in MAGNITUDES])


@cache
def tables(factor=1, spread=0.5, size=6000, seed=0):
    rng = np.random.default_rng(seed)
    return np.array([table(*sequence(rng, factor, spread)) for _ in range(size)])


@cache
def laws(factor=1, spread=0.5):
    return [q.CountDistribution.of_sample(each) for each in tables(factor, spread).T]


def rejected_share(sequences, trials, rng, factor=1, spread=0.5):
    """Of a forecast that is too low by `factor`, or that has the wrong `spread`."""
    stated, truth, rejected = laws(1, spread), tables(factor, seed=1), 0
    for _ in range(trials):
        observed = truth[rng.integers(len(truth), size=sequences)]
        label = np.arange(sequences).repeat(len(stated))
        checks = CountChecks(stated * sequences, observed.ravel(), label)
        rejected += min(checks.parts.values()) < 0.05
    return rejected / trials


def world(sequences, seed=0, **forecasts):
    """A catalog, and a forecast for each `name=factor`. The sequences lie 3 degrees apart."""
    rng, start, events = np.random.default_rng(seed), np.datetime64("2020-01-01", "us"), []
    rows = {name: [] for name in forecasts}
    for i in range(sequences):
        days, magnitudes = sequence(rng)
        times = start + (np.r_[-30, days] * 86_400e6).astype("m8[us]")
        events.append((times, np.full(len(times), 3.0 * i), np.r_[6, magnitudes]))
        circle = {"longitude": 3.0 * i, "latitude": 0.0, "radius_km": 50.0}
        for name, factor in forecasts.items():
            asked = [
                (q.Window(start, start + np.timedelta64(d, "D")), m)
                for d in DAYS
                for m in MAGNITUDES
            ]
            rows[name] += [
                q.CountRow(*each, law, circle, mainshock_magnitude=6)
                for each, law in zip(asked, laws(factor), strict=True)
            ]
    time, x, magnitude = map(np.concatenate, zip(*events, strict=True))
    catalog = q.Catalog(time, x, 0 * x, magnitude, name="synthetic", complete_until="2021-06-01")
    return catalog, *(q.CountForecast(own, name) for name, own in rows.items())
