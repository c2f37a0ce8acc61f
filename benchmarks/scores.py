"""False alarms of the score test in ETAS worlds, between forecasts of equal expected score."""

import numpy as np
from scipy.optimize import brentq, minimize_scalar

import quakescore as q
from benchmarks import clustering, common, rivals, worlds
from quakescore.methods.comparison.score_test import compared
from quakescore.methods.shared.window_counts import WindowScores
from quakescore.statistics.proper_scores import TITLES, of_mean, spread_between
from tests.support import etas

arguments = common.arguments(__doc__, catalogs=300)
DAYS = 1826


def active_cells(own, catalog, length):
    """The window, the cell and the count of each that has any, for windows issued daily."""
    cell = own.forecast.grid.locate(catalog.longitude, catalog.latitude)
    day = own.window.days_to(catalog.time).astype(int)[cell >= 0]
    window = (day[:, None] - np.arange(length)).ravel()
    inside = (window >= 0) & (window <= DAYS - length)
    pairs = np.array([window, cell[cell >= 0].repeat(length)])[:, inside]
    (window, cell), count = np.unique(pairs, axis=1, return_counts=True)
    return window, cell, count


def in_windows(own, catalog, length):
    """The rows and the cells of the events, once for each window that holds them."""
    row, cell = rivals.in_region(own, catalog)
    day = own.window.days_to(catalog.time[row]).astype(int)
    repeats = np.minimum(day, DAYS - length) - np.maximum(day - length + 1, 0) + 1
    return row.repeat(repeats), cell.repeat(repeats)


def by_window(score, x, active, windows):
    """As the method scores every cell, but only those with events are visited."""
    window, cell, count = active
    added = of_mean(score, x[cell], count) - of_mean(score, x[cell], 0 * count)
    return of_mean(score, x, np.zeros(len(x), int)).sum() + np.bincount(window, added, windows)


def false_alarms(own, catalogs, length, score):
    """Of two pairs: maps moved east and west, and totals that are too high and too low."""
    windows, every = DAYS - length + 1, [active_cells(own, each, length) for each in catalogs]
    pooled = [np.concatenate(column) for column in zip(*every, strict=True)]

    def rates(forecast):
        return forecast.rates.sum(axis=1) * length / DAYS

    def mean_score(x):
        if score != "ranked_probability":  # then the mean count is all that matters
            return of_mean(score, x, truth).sum()
        _, cell, count = pooled
        none = of_mean(score, x, np.zeros(len(x), int))
        added = of_mean(score, x[cell], count) - none[cell]
        return none.sum() + added.sum() / len(catalogs) / windows

    truth = rates(own.forecast)
    moved = 0.9 * rates(worlds.shifted(own.forecast)) + 0.1 * truth
    flat = np.full(len(truth), truth.mean())
    pairs = {
        "map": (0.5 * moved + 0.5 * truth, lambda k: (1 - k) * truth + k * flat),
        "total": (0.4 * truth, lambda k: truth * (0.4 + 5 * k)),
    }
    starts = np.datetime64("2006-01-01", "us") + np.arange(windows) * np.timedelta64(1, "D")
    found = {}
    for kind, (x, family) in pairs.items():

        def excess(k, x=x, family=family):
            return mean_score(family(k)) - mean_score(x)

        other = family(brentq(excess, minimize_scalar(excess, bounds=(0, 1)).x, 1))
        verdicts, spread = [], np.array([spread_between(score, x, other)])
        for catalog, active in zip(catalogs, every, strict=True):
            scores = np.array([by_window(score, each, active, windows) for each in (x, other)])
            events, ends = (
                np.bincount(active[0], active[2], windows),
                starts + length * np.timedelta64(1, "D"),
            )
            rows, cell = in_windows(own, catalog, length)
            logs = np.log([x[cell], other[cell]])
            both = WindowScores(starts, starts, ends, events, scores, spread, rows, logs)
            fields = compared(both, catalog, [False] * 2, score, 0.05)
            verdicts.append(fields["verdict"] != "undetermined")
        found[kind] = np.mean(verdicts)
    return found


rows = {}
for name in clustering.WORLDS:
    for events in clustering.SIZES:
        own = clustering.world(arguments.folder, name, events)
        catalogs = [each for _, each in clustering.catalogs(own, arguments.catalogs)]
        for length in (1, 7):
            for score in TITLES:
                for kind, share in false_alarms(own, catalogs, length, score).items():
                    rows.setdefault((score, kind), {}).setdefault(name, []).append(share)
table = [
    (f"`{score}`", kind, *(f"{min(v):.0%} to {max(v):.0%}" for v in by_world.values()))
    for (score, kind), by_world in rows.items()
]
common.publish("false alarms", ["score", "they differ in", *clustering.WORLDS], table)

truth, gains = etas.model(background_events=150), []
for seed in range(arguments.catalogs):
    catalog = q.simulate(truth, seed=seed)
    gains.append(q.t_test(q.event_likelihoods(truth, catalog, start="2003-01-01"), catalog))
mean = np.average([g.information_gain for g in gains], weights=[g.events for g in gains])
for field in ("sequence_interval", "interval"):
    low, high = np.array([getattr(each, field) for each in gains]).T
    print(f"Likelihoods per event: {field} misses {np.mean((mean < low) | (mean > high)):.1%}")
