"""Time and memory of ETAS fits, each in a process of its own."""

import multiprocessing
import resource
import time
import warnings

import numpy as np

import quakescore as q
from benchmarks import common

SAN_JACINTO = "event-likelihoods/SanJac_catalog.csv.gz"
# The file, the options, and for a synthetic catalog its size.
CASES = {
    "Southern California": (common.ANSS, common.SOUTHERN_CALIFORNIA, None),
    "Japan": (common.JAPAN, {}, None),
    "San Jacinto": (SAN_JACINTO, {}, None),
    "San Jacinto, `exact`": (SAN_JACINTO, {"exact": True}, None),
    "San Jacinto, `taper`": (SAN_JACINTO, {"taper": True}, None),
    "Synthetic": (SAN_JACINTO, {}, 25_000),
    "Synthetic, four times as long": (SAN_JACINTO, {}, 100_000),
}


def subcritical(like):
    """A tapered fit, weakened to a branching ratio of 0.7."""
    fit = q.fit_etas(like, end="2011-01-01", taper=True, max_magnitude=6)
    weaker = fit.parameters["K"] * 0.7 / fit.branching_ratio
    return fit.model_copy(update={"parameters": fit.parameters | {"K": weaker}})


def synthetic(like, events):
    catalog = q.simulate(subcritical(like), start="2008-01-01", end="2200-01-01", seed=0)
    return catalog.take(np.arange(events))


def measure(folder, name):
    warnings.simplefilter("ignore", q.ReadWarning)
    file, options, size = CASES[name]
    catalog = q.read_catalog(folder / file)
    catalog = synthetic(catalog, size) if size else catalog
    began = time.perf_counter()
    fit = q.fit_etas(catalog, **options)
    seconds = time.perf_counter() - began
    assert fit.converged
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    row = (
        name,
        f"{fit.events:,}",
        f"{fit.log_likelihood:,.3f}",
        f"{seconds:.1f} s",
        f"{peak / 1000:.0f} MB",
    )
    return row, fit.parameters, fit.standard_errors, seconds


if __name__ == "__main__":
    folder = common.arguments(__doc__).folder
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        pool.apply(measure, (folder, "Japan"))  # compiles
        runs = {name: [] for name in CASES}
        for name in [*CASES, *2 * [name for name in CASES if "exact" not in name]]:
            runs[name].append(pool.apply(measure, (folder, name)))
    found = {
        name: sorted(own, key=lambda run: run[-1])[len(own) // 2] for name, own in runs.items()
    }
    head = ["catalog", "events", "log-likelihood", "time", "peak memory"]
    common.publish("fits", head, [row for row, *_ in found.values()])
    (_, ours, *_), (_, exact, errors, _) = found["San Jacinto"], found["San Jacinto, `exact`"]
    off = max(abs(ours[name] - value) / errors[name] for name, value in exact.items() if value)
    print(f"San Jacinto's parameters are within {off:.3f} standard errors of the exact ones.")
