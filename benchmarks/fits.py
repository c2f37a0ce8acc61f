"""Time and memory of ETAS fits, each in a process of its own."""

import multiprocessing
import resource
import time

import quakescore as q
from benchmarks import common

CASES = {
    "Southern California": (common.ANSS, common.SOUTHERN_CALIFORNIA),
    "Japan, from 1965": (common.JAPAN, {"history_start": "1965-01-01"}),
    "Japan": (common.JAPAN, {}),
}


def measure(folder, name):
    file, options = CASES[name]
    catalog = q.read_catalog(folder / file)
    began = time.perf_counter()
    fit = q.fit_etas(catalog, **options)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return (
        name,
        f"{fit.events:,}",
        f"{fit.target_events:,}",
        f"{seconds:.1f} s",
        f"{peak / 1000:.0f} MB",
    )


if __name__ == "__main__":
    folder = common.arguments(__doc__).folder
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        pool.apply(measure, (folder, "Southern California"))  # compiles
        rows = [pool.apply(measure, (folder, name)) for name in CASES]
    common.publish("fits", ["catalog", "events", "targets", "time", "peak memory"], rows)
