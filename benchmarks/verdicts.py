"""How often the T-test names a false winner, and how often it finds a true one."""

import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
from scipy.optimize import brentq

import quakescore as q
from benchmarks import clustering, common, worlds
from benchmarks.rivals import NextDay, Still, in_region, lowered_box, plain_omori
from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.shared.same_events import Rated, SameEvents


def t_test(catalog, row, *sides):
    """From each side's rates at these rows of the catalog, and its expected count."""
    pair = [Rated(catalog.take(row), rates, expected, False) for rates, expected in sides]
    return gain_test(TTest, SameEvents(pair), catalog, 0.05)


def tests(own, catalogs, *sides):
    return [t_test(c, in_region(own, c)[0], *(side(c) for side in sides)) for c in catalogs]


def drawn(own, count):
    return [each for _, each in clustering.catalogs(own, count, history=True)]


def share(found, *verdicts):
    return np.mean([each.verdict in verdicts for each in found])


def misses(found, gain):
    ends = [each.sequence_interval for each in found if each.sequence_interval]
    return np.mean([not low <= gain <= high for low, high in ends])


def true_gain(truth, a, b):
    return ((truth * np.log(a / b)).sum() - a.sum() + b.sum()) / truth.sum()


def equal_maps(own):
    """Pairs of still maps that are equally far from the world's mean."""
    truth = own.forecast.rates.sum(axis=1)
    east, west = (worlds.shifted(own.forecast, way).rates.sum(axis=1) for way in (0.2, -0.2))

    def power(k):
        return truth**k * truth.sum() / (truth**k).sum()

    families = {
        "maps moved east and west": (
            0.7 * east + 0.3 * truth,
            lambda k: k * west + (1 - k) * truth,
        ),
        "totals too high and too low": (1.5 * truth, lambda k: (1 - 0.9 * k) * truth),
        "maps too smooth and too sharp": (power(0.6), lambda k: power(1 + k)),
    }
    return {
        name: (a, family(brentq(lambda k, a=a, f=family: true_gain(truth, a, f(k)), 0, 1)))
        for name, (a, family) in families.items()
    }


def quiet_box(own, catalogs):
    """The most over boxes and factors, on the world's catalogs and on independent earthquakes."""
    truth, grid, rng = own.forecast.rates.sum(axis=1), own.forecast.grid, np.random.default_rng(0)

    def independent():
        cell = rng.choice(len(truth), rng.poisson(own.events), p=truth / truth.sum())
        ticks = (rng.random(len(cell)) * own.window.days * 86_400e6).astype("timedelta64[us]")
        x, y = (axis[cell] + rng.uniform(-0.04, 0.04, len(cell)) for axis in grid.centres)
        return q.Catalog(worlds.START + ticks, x, y, own.lowest + rng.exponential(0.43, len(x)) % 3)

    rivals = [lowered_box(truth, grid, n, k) for n in (0.05, 0.3, 1, 2, 3) for k in (2, 10, 100)]
    return max(
        share(tests(own, each, Still(own, truth), Still(own, rival)), "worse")
        for each in (catalogs, [independent() for _ in catalogs])
        for rival in rivals
    )


def still_maps(folder, name, count):
    rows = {}
    for events in clustering.SIZES:
        own = clustering.world(folder, name, events)
        catalogs, truth = drawn(own, count), own.forecast.rates.sum(axis=1)
        moved, size = worlds.shifted(own.forecast).rates.sum(axis=1), f"{events} events"
        rows[0, f"true forecast with a raised box is called worse, {size}"] = quiet_box(
            own, catalogs
        )
        for i, (kind, pair) in enumerate(equal_maps(own).items()):
            found = tests(own, catalogs, *(Still(own, each) for each in pair))
            rows[1 + i / 10, f"false winner: {kind}, {size}"] = share(found, "better", "worse")
        for kind, rival in (("moved", moved), ("moved and lower", 0.7 * moved)):
            found = tests(own, catalogs, Still(own, truth), Still(own, rival))
            gain = true_gain(truth, truth, rival)
            rows[6 + len(kind) / 100, f"interval misses: right map against one {kind}, {size}"] = (
                misses(found, gain)
            )
            if rival is moved:
                rows[5, f"right map is better than a moved one, {size}"] = share(found, "better")
    return rows


def next_day(folder, name, count):
    own = replace(clustering.world(folder, name, 330), events=90, years=1)
    catalogs, still = drawn(own, count), Still(own, own.forecast.rates.sum(axis=1))
    found = tests(own, catalogs, NextDay(own), still)
    sizes = [len(in_region(own, each)[0]) for each in catalogs]
    gain = np.average([each.information_gain for each in found], weights=sizes)
    equal = tests(own, catalogs, NextDay(own, east_km=5), NextDay(own, east_km=-5))
    return {
        (2, "false winner: next-day ETAS moved east and west"): share(equal, "better", "worse"),
        (4, "next-day ETAS is better than a still map"): share(found, "better"),
        (7, "interval misses: next-day ETAS against a still map"): misses(found, gain),
    }


def monthly(folder, name, count):
    """Equal pairs, looked at every month for four years."""
    own = replace(clustering.world(folder, name, 330), events=360, years=4)
    pairs = {kind: [Still(own, each) for each in pair] for kind, pair in equal_maps(own).items()}
    pairs["next-day ETAS moved east and west"] = NextDay(own, east_km=5), NextDay(own, east_km=-5)

    def ever_settled(catalog, pair):
        row, sides = in_region(own, catalog)[0], [side(catalog) for side in pair]
        passed = own.window.days_to(catalog.time[row]) / own.window.days
        for part in np.arange(1, 49) / 48:
            so_far = [(rates[passed < part], expected * part) for rates, expected in sides]
            if t_test(catalog, row[passed < part], *so_far).settled:
                return True
        return False

    catalogs = drawn(own, count // 2)
    return {
        (3, f"ever settled in 48 looks: {kind}"): np.mean([ever_settled(c, pair) for c in catalogs])
        for kind, pair in pairs.items()
    }


def real_years(folder):
    model, catalog = common.paper_model(folder, "A"), q.read_catalog(folder / common.ANSS)

    def test(first, last):
        window = q.Window(f"{first}-01-01", f"{last + 1}-01-01")
        return t_test(catalog, *plain_omori(model, catalog, window))

    years = [test(year, year) for year in range(1990, 2018)]
    print(f"Real years, 1990 to 2017: better in {28 * share(years, 'better'):.0f} of 28")
    print(f"2008 to 2012: {test(2008, 2012).summary}")


if __name__ == "__main__":
    arguments = common.arguments(__doc__, catalogs=400, only="")
    os.environ["QUAKESCORE_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    real_years(arguments.folder)
    studies = [each for each in (still_maps, next_day, monthly) if arguments.only in each.__name__]
    jobs = [
        (s, arguments.folder, n, arguments.catalogs) for s in studies for n in clustering.WORLDS
    ]
    rows = {}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for found in pool.map(clustering.run, jobs):
            for key, value in found.items():
                rows.setdefault(key, [key[1]]).append(f"{value:.1%}")
    table = (
        ["at the level 5%", *clustering.WORLDS],
        [rows[k] for k in sorted(rows, key=lambda k: k[0])],
    )
    common.table(*table) if arguments.only else common.publish("verdicts", *table)
