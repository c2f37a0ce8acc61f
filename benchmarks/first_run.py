"""Whole processes, from the first after installing, beside a whole pyCSEP script."""

import compileall
import gzip
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import common

PEER = """
import csep, datetime as dt
from csep.core import poisson_evaluations as tests
start, end = (dt.datetime(year, 1, 1, tzinfo=dt.timezone.utc) for year in (2006, 2011))
forecast = csep.load_gridded_forecast("forecast.dat", start_date=start, end_date=end)
catalog = csep.load_catalog("catalog.csv").filter_spatial(forecast.region)
catalog.region = forecast.region
print(tests.number_test(forecast, catalog).quantile)
for test in (tests.likelihood_test, tests.conditional_likelihood_test, tests.spatial_test,
             tests.magnitude_test):
    print(test(forecast, catalog, num_simulations=1000, seed=1).quantile)
"""
OURS = [Path(sys.executable).with_name("quakescore"), "evaluate", "forecast.dat", "catalog.csv"]
OURS += ["--start", "2006-01-01", "--end", "2011-01-01", "--seed", "1"]
FIVE = [f"--method={name}_test" for name in ("n", "l", "cl", "s", "m")]
arguments = common.arguments(__doc__, rounds=5)

with TemporaryDirectory() as name:
    folder = Path(name)
    (folder / "forecast.dat").write_bytes(
        gzip.decompress((arguments.folder / common.HELMSTETTER).read_bytes())
    )
    events = common.q.read_catalog(arguments.folder / common.TARGETS)
    events.save(folder / "catalog.csv")

    def run(command, cache="warm"):
        began, env = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": str(folder / cache)}
        done = subprocess.run(command, cwd=folder, env=env, capture_output=True, check=True)
        return time.perf_counter() - began, done.stdout

    compileall.compile_dir(Path(common.q.__file__).parent, quiet=1)  # as pip does
    run([*OURS, "--out", "results"])
    times = {}
    for turn in range(arguments.rounds):
        found = {
            "The pyCSEP script": run([sys.executable, "-c", PEER]),
            "The same five tests, the first run after installing": run(OURS + FIVE, f"new{turn}"),
            "The same, later runs": run(OURS + FIVE),
            "The standard set with `--out`, later runs": run([*OURS, "--out", "results"]),
        }
        first, later = list(found.values())[1:3]
        assert first[1] == later[1], "a seed must give the same numbers either way"
        for work, (seconds, _) in found.items():
            times.setdefault(work, []).append(seconds)
    times["The standard set with `--out`, the first run"] = [
        run([*OURS, "--out", "results"], "new")[0]
    ]

peer = statistics.median(times["The pyCSEP script"])
rows = [
    (k, f"{statistics.median(v):.1f} s", f"{peer / statistics.median(v):.1f}")
    for k, v in times.items()
]
common.publish("first run", ["whole process", "time", "times as fast as the script"], rows)
