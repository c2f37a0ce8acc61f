"""weighted_l on 20,000 synthetic events, drawn from the Helmstetter forecast scaled up."""

import numpy as np
import psutil

import quakescore as q
from benchmarks import common
from quakescore.data.example import simulate_catalog
from quakescore.methods.inputs import Inputs

given = q.read_forecast(common.arguments(__doc__).folder / common.HELMSTETTER, **common.RELM)
forecast = q.Forecast(
    given.grid, given.magnitudes, given.rates * 20_000 / given.expected_count, given.window
)
catalog = simulate_catalog(forecast, np.random.default_rng(0))
options = {"r": list(range(1, 51)), "seed": 1}
q.weighted_l(forecast, catalog, simulations=1, **options)
time = common.seconds(lambda: q.weighted_l(forecast, catalog, simulations=199, **options), 1, False)
method = q.METHODS["weighted_l"]
steps = method.work(Inputs(forecast, catalog), method.parse({"r": [50], "simulations": 199}))
row = (
    f"{len(catalog):,}",
    f"{steps:.1e}",
    f"{time:.0f} s",
    f"{common.peak_megabytes(psutil.Process()):.0f} MB",
)
common.table(["events", "estimated steps", "199 simulations, out to 50 km", "peak memory"], [row])
