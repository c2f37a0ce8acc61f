"""False alarms and power in ETAS worlds that the null is told nothing of, and on real years."""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import numpy as np

import quakescore as q
from benchmarks import common, worlds
from benchmarks.worlds import Physics, World

ITALY = "floatcsep/italy2010/werner.HRSS-m1.5yr.dat.gz"
# The map, the physics, and the centre of the zone that is made wrong.
WORLDS = {
    "mild": (common.HELMSTETTER, Physics(0.4, 2.0, p=1.2, km=1.5, gamma=0.6), (-116, 33)),
    "usual": (common.HELMSTETTER, Physics(0.5, 2.1, km=2), (-124.5, 40.4)),
    "swarms": (common.HELMSTETTER, Physics(0.65, 1.2, km=4, gamma=0.5), (-116, 33)),
    "heavy": (common.HELMSTETTER, Physics(0.6, 2.3, p=1.1), (-116, 33)),
    "Italy": (
        ITALY,
        Physics(0.45, 1.7, p=1.12, km=2.5, gamma=0.7, b=1.1, largest=7.5),
        (13.2, 42.7),
    ),
}
SIZES = {33: 4.95, 330: 3.95}  # events, and their least magnitude
QUICK = {"simulations": 199, "realisations": 15}
TESTS = {
    **dict.fromkeys(("n_test", "l_test", "cl_test", "s_test", "m_test", "resampled_m_test"), QUICK),
    **dict.fromkeys(("binary_s_test", "binary_cl_test", "brier", "r_test", "weighted_l"), QUICK),
    **dict.fromkeys(("local_l", "correlation_dimension", "periodogram", "autocorrelation"), QUICK),
    **dict.fromkeys(("rescaled_range", "cumulative_residuals", "separability"), QUICK),
    "super_thinning": QUICK,
    "thinning": QUICK | {"keep": 15},
    "rescaling": QUICK | {"axis": "time"},
    "voronoi_residuals": {"simulations": 19, "units": "degrees"},
}
WHOLE = [{"method": name, "simulations": 499} for name in ("diagnosis", "hot_spots")]


@cache
def world(folder, name, events):
    file, physics, _ = WORLDS[name]
    return World(q.read_forecast(folder / file, **common.RELM), physics, events, SIZES[events])


def catalogs(own, count, history=False):
    return ((i, own.catalog(np.random.default_rng([1, i]), history)) for i in range(count))


def rejections(own, forecast, methods, count, history=False, reference=None):
    found = {}
    for seed, catalog in catalogs(own, count, history):
        evaluation = q.evaluate(forecast, catalog, reference, methods=methods, seed=seed)
        assert not evaluation.errors, evaluation.errors
        for key, result in evaluation.results.items():
            found.setdefault(key, []).append(result)
    return found


def share(results):
    return np.mean([each.verdict in ("rejected", "worse") for each in results])


def levels(folder, name, count):
    rows = {}
    for events in SIZES:
        own = world(folder, name, events)
        for history, known in ((False, "no history"), (True, "with history")):
            methods = [*WHOLE, {"method": "n_test", "null": "clustered", "simulations": 499}]
            for key, results in rejections(own, own.forecast, methods, count, history).items():
                rows[f"`{key}` false alarms, {events} events, {known}"] = share(results)
    return dict(sorted(rows.items(), key=lambda row: row[0].split()[0]))


def power(folder, name, count):
    own, rows, count = world(folder, name, 33), {}, count // 2
    wrong = {
        "rates three times too high": worlds.with_map(
            own.forecast, 3 * own.forecast.rates.sum(1), ""
        ),
        "map moved 0.2 degrees": worlds.shifted(own.forecast),
    }
    for fault, forecast in wrong.items():
        found = rejections(own, forecast, ["diagnosis"], 2 * count)
        rows[f"`diagnosis` finds {fault}, 33 events"] = share(found["diagnosis"])
    own, centre = world(folder, name, 330), WORLDS[name][2]
    found = rejections(own, worlds.smoothed(own.forecast), WHOLE[:1], count)["diagnosis"]
    rows["`diagnosis` finds a map smoothed by 0.3 degrees `too smooth`, 330 events"] = np.mean(
        [any(each.fault == "too smooth" for each in result.findings) for result in found]
    )
    found = rejections(own, worlds.lowered(own.forecast, *centre), WHOLE, count)
    zones = {
        "hot_spots": [result.zones for result in found["hot_spots"]],
        "diagnosis": [[f.zone for f in result.findings if f.zone] for result in found["diagnosis"]],
    }

    def is_placed(zone):
        east = (zone.longitude - centre[0]) * np.cos(np.radians(centre[1]))
        return zone.excess == "too many" and np.hypot(east, zone.latitude - centre[1]) <= 1

    for key, each in zones.items():
        placed = np.mean([any(map(is_placed, own)) for own in each])
        rows[f"`{key}` finds and places a zone at a fifth of its rate, 330 events"] = placed
    return rows


def each_test(folder, name, count):
    own = world(folder, name, 33)
    methods = [
        {"method": key, "null": "clustered"}
        | {k: v for k, v in options.items() if k in q.METHODS[key].options.model_fields}
        for key, options in TESTS.items()
    ]
    found = rejections(own, own.forecast, methods, count, reference=worlds.shifted(own.forecast))
    return {f"`{key}`": share(results) for key, results in found.items()}


def real_years(folder, simulations=10_000):
    """Each year against a forecast of the years' own mean, with the Gutenberg-Richter law."""
    catalog = q.read_catalog(folder / common.ANSS)
    model, whole = common.paper_model(folder, "A"), q.Window("1975-01-01", "2018-01-01")
    scope = {"allow_outside_period": True}
    counted = q.n_test(model, catalog, start=whole.start, end=whole.end, **scope)
    rates = model.rates * counted.observed / counted.expected
    mean = q.Forecast(model.grid, model.magnitudes, rates, model.window, depth=model.depth)
    rows, scope = [], scope | {"simulations": simulations, "seed": 0}
    for null, history in (("poisson", True), ("clustered", True), ("clustered", False)):
        rejected = 0
        for year in range(1975, 2018):
            window = q.Window(f"{year}-01-01", f"{year + 1}-01-01")
            events = catalog if history else catalog.take(window.holds(catalog.time))
            test = q.n_test(mean, events, start=window.start, end=window.end, null=null, **scope)
            rejected += test.verdict == "rejected"
        known = "the catalog since 1932" if history else "the year alone"
        rows.append([null, known, f"{rejected} of 43"])
    return rows


def run(job):
    study, *arguments = job
    return study(*arguments)


if __name__ == "__main__":
    arguments = common.arguments(__doc__, catalogs=100, only="")
    os.environ["QUAKESCORE_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    tables = {"diagnosis": (levels, power), "each test": (each_test,)}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for mark, studies in tables.items():
            chosen = [each for each in studies if arguments.only in each.__name__]
            jobs = [
                (s, arguments.folder, name, arguments.catalogs) for s in chosen for name in WORLDS
            ]
            rows = {}
            for found in pool.map(run, jobs):
                for key, value in found.items():
                    rows.setdefault(key, [key]).append(f"{value:.1%}")
            if len(chosen) == len(studies):
                common.publish(mark, ["at the level 5%", *WORLDS], rows.values())
            elif rows:
                common.table(["at the level 5%", *WORLDS], rows.values())
    if arguments.only in "real_years":
        header = ["null", "given", "years rejected"]
        common.publish("real years", header, real_years(arguments.folder))
