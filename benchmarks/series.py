"""Eight methods on a synthetic daily series of RELM size: model A, changed from day to day."""

from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import quakescore as q
from app.settings import Settings
from app.store import forecasts
from app.store.database import Database
from benchmarks import common
from quakescore.formats.description import describe_forecast
from quakescore.methods.shared.base_inputs import STANDARD_SET
from tests.support.servers import Server

arguments = common.arguments(__doc__, years=1)
model = common.paper_model(arguments.folder, "A")
rng = np.random.default_rng(0)


def days():
    for index in range(365 * arguments.years):
        start = model.window.start + timedelta(index)
        rates = model.rates / 1826 * rng.lognormal(0, 0.3, (len(model.grid), 1))
        yield q.Forecast(model.grid, model.magnitudes, rates, q.Window(start, start + timedelta(1)))


with TemporaryDirectory() as folder, Server(data_dir=folder) as server:
    series = q.Series.of(days())
    prepared = forecasts.Prepared.of(series, describe_forecast(series))
    with Database(Settings(data_dir=Path(folder))).write() as session:  # as text it is 10 GB a year
        request = {"forecast_id": forecasts.add(session, prepared).id}
    request["catalog_id"] = server.api.upload("catalogs", arguments.folder / common.ANSS)["id"]
    request["methods"] = [name for name in STANDARD_SET if name not in ("diagnosis", "hot_spots")]
    server.api.evaluate(**request, end="2006-03-01")
    time = common.seconds(lambda: server.api.evaluate(**request), 1, False)
    peak = max(map(common.peak_megabytes, common.workers_of(server)))
    row = (len(series.windows), f"{model.rates.size:,}", f"{time:.0f} s", f"{peak:.0f} MB")
    common.table(["days", "bins a day", "eight methods", "peak memory of a worker"], [row])
