"""The diagnostics of large ETAS fits: their time, and the diagnosis's level with few catalogs."""

import multiprocessing
import resource
import time
import warnings

import quakescore as q
from benchmarks import common
from benchmarks.fits import SAN_JACINTO, subcritical, synthetic

CASES = {"San Jacinto": None, "Synthetic": 100_000}
SINGLE = ([{"method": "rescaling", "axis": "time"}], ["declustering"])
TRIALS = 60
warnings.simplefilter("ignore", q.ReadWarning)


def measure(folder, name):
    catalog = q.read_catalog(folder / SAN_JACINTO)
    catalog = synthetic(catalog, CASES[name]) if CASES[name] else catalog
    fit, seconds = q.fit_etas(catalog), []
    for methods in (None, *SINGLE):
        began = time.perf_counter()
        assert not q.evaluate(fit, catalog, methods=methods, seed=1).errors
        seconds.append(f"{time.perf_counter() - began:.0f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return name, f"{fit.events:,}", *seconds, f"{peak / 1000:,.0f} MB"


def false_alarms(folder):
    truth = subcritical(q.read_catalog(folder / SAN_JACINTO))
    period = {"start": "2008-01-01", "end": "2024-01-01"}  # about 10,000 events
    catalogs = (q.simulate(truth, seed=seed, **period) for seed in range(TRIALS))
    results = (
        q.diagnosis(truth, catalog, simulations=39, seed=TRIALS + i, **period)
        for i, catalog in enumerate(catalogs)
    )
    return sum(result.verdict == "rejected" for result in results)


if __name__ == "__main__":
    folder = common.arguments(__doc__).folder
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = [pool.apply(measure, (folder, name)) for name in CASES]
    head = ["catalog", "events", "standard set", "`rescaling` in time", "`declustering`"]
    common.publish("fit diagnostics", [*head, "peak memory"], rows)
    print(f"The diagnosis rejects a right model in {false_alarms(folder)} of {TRIALS} trials.")
