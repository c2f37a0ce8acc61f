"""The built-in models on real catalogs, and what a back-test costs."""

import resource
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import quakescore as q
from benchmarks import common
from tests.support.servers import Server

folder = common.arguments(__doc__).folder
anss = q.read_catalog(folder / common.ANSS)
CALIFORNIA = {"region": "california_relm", "min_magnitude": 3.95, "seed": 1, "progress": False}


def box(west, south, east, north):
    corners = [[west, south], [east, south], [east, north], [west, north]]
    return {"type": "Polygon", "coordinates": [corners]}


def shown(item):
    low, high = item.interval
    return f"{item.information_gain:.2f} ({low:.2f} to {high:.2f}), {item.verdict}"


def costs():
    rows = []
    for start in ("2008-01-01", "1998-01-01"):
        began = time.perf_counter()
        run = q.backtest("etas", anss, start=start, end="2018-01-01", step_days=1, **CALIFORNIA)
        took = time.perf_counter() - began
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        rows.append((start, f"{took:.0f}", f"{peak:.2f}", shown(run.leaderboard.items[0])))
    common.table(["days to 2018 from", "seconds", "peak GB", "etas over smoothed"], rows)
    year = {"start": "2010-01-01", "end": "2011-01-01", "step_days": 1, "min_magnitude": 3.95}
    with TemporaryDirectory() as name:
        path, data = Path(name) / "year.h5", Path(name) / "data"
        q.baseline_forecast("etas", anss, region="california_relm", **year).save(path)
        with Server(data_dir=data) as server:
            server.api.upload("forecasts", path)
        stored = sum(each.stat().st_size for each in data.glob("*.db"))
        sizes = [f"{size / 1e6:.1f}" for size in (path.stat().st_size, stored)]
    common.table(["a year of days as .h5, MB", "the database, with that file, MB"], [sizes])


def recent(past, window, grid):
    """An honest model: last month's earthquakes in their cells, over a flat rate."""
    last = past.take(window.days_to(past.time) > -30)
    cells = grid.locate(last.longitude, last.latitude)
    return (np.bincount(cells[cells >= 0], minlength=len(grid)) + 1e-3) * window.days / 300


def skill():
    japan = {"region": box(128, 27, 145, 45), "cell_size": 0.25, "min_magnitude": 4.45}
    north = {"region": box(-125, 36, -118, 42), "min_magnitude": 2.95}
    cases = {
        "California, M 3.95, 2008 to 2017": (anss, {}, 2008, 2018),
        "Japan, M 4.45, 1998 to 2007": (folder / common.JAPAN, japan, 1998, 2008),
        "Northern California, M 2.95, 2003 to 2007": (folder / common.NCEDC, north, 2003, 2008),
    }
    rows = []
    for name, (catalog, own, start, end) in cases.items():
        period = {"start": f"{start}-01-01", "end": f"{end}-01-01", "step_days": 7}
        models = ["uniform", "smoothed", "etas", "ensemble", recent]
        with warnings.catch_warnings():
            warnings.simplefilter("error", q.BacktestWarning)
            run = q.backtest(models, catalog, **CALIFORNIA | own | period)
        items = {item.name: item for item in run.leaderboard.items}
        rows.append((name, *(shown(items[each]) for each in ("uniform", "etas", "ensemble"))))
    common.publish("backtests", ["weekly forecasts", "uniform", "etas", "ensemble"], rows)


costs()
skill()
