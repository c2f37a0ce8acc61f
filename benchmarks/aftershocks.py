"""Aftershock forecasts of real sequences; the count test's level and power on synthetic ones."""

import time

import numpy as np

import quakescore as q
from benchmarks import common
from tests.support import counts

arguments = common.arguments(__doc__, trials=400)
MODELS = {
    "generic": {"model": "reasenberg_jones", "update": False},
    "updated": {"model": "reasenberg_jones"},
    "etas": {},
}
CASES = {
    "California, M 6 and up, from M 3.95": (common.ANSS, "ANSR-SHALCON", 6, 3.95, 1932),
    "Japan since 1965, M 6.5 and up, from M 4.5": (common.JAPAN, "SZ-GENERIC", 6.5, 4.5, 1965),
    "Northern California, M 5 and up, from M 3": (common.NCEDC, "CAL-NCSS", 5, 3, 1972),
}


def real():
    rows, slowest = [], 0
    for name, (file, regime, least, lowest, year) in CASES.items():
        catalog = q.read_catalog(arguments.folder / file)
        mainshocks = q.mainshocks(catalog).filter(min_magnitude=least, start=f"{year}-01-01")
        for label, hours, days in (
            ("a week, after a day", 24, 7),
            ("a year, after an hour", 1, 365),
        ):
            cells, made = [], {}
            for model, options in MODELS.items():
                each = []
                for origin in mainshocks.time:
                    began, start = time.perf_counter(), origin + np.timedelta64(hours, "h")
                    asked = {"start": start, "regime": regime, "days": days, "magnitudes": lowest}
                    each.append(q.aftershock_forecast(catalog, origin, **asked, **options))
                    slowest = max(slowest, time.perf_counter() - began)
                made[model] = q.CountForecast.of(each, model)
                found = q.count_test(made[model], catalog)
                cells.append(f"{found.rows.log_score.mean():.2f}, {found.coverage:.0%}")
            gain = q.t_test(made["etas"], catalog, made["generic"]).verdict
            rows.append((name, label, len(found.rows.observed), *cells, gain))
    header = ["mainshocks", "window", "forecasts", *MODELS, "etas against generic"]
    common.publish("aftershocks", header, rows)
    print(f"The slowest took {slowest:.1f} s.")


def synthetic():
    rng, rows = np.random.default_rng(0), []
    for sequences in (1, 5, 40):
        shares = [
            counts.rejected_share(sequences, arguments.trials, rng, **fault)
            for fault in ({}, {"factor": 3}, {"factor": 10}, {"spread": 0.15})
        ]
        rows.append((sequences, *(f"{share:.1%}" for share in shares)))
    header = ["sequences", "right", "3 times too low", "10 times too low", "too narrow"]
    common.publish("count_test", header, rows)


real()
synthetic()
