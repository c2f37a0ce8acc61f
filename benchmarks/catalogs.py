"""Storing a large synthetic catalog in ComCat's CSV, on both databases."""

from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks import common
from tests.support.servers import Postgres, Server, cli


def catalog(events):
    rng = np.random.default_rng(0)
    time = np.datetime64("2000-01-01", "ms") + rng.integers(0, 6 * 10**11, events)
    numbers = {"latitude": (32, 42), "longitude": (-125, -114), "depth": (0, 30), "mag": (0, 6)}
    columns = {"time": np.datetime_as_string(time, timezone="UTC")}
    columns |= {name: rng.uniform(*span, events).round(4) for name, span in numbers.items()}
    columns |= {"id": [f"synthetic{i}" for i in range(events)], "place": "9 km W of Nowhere, CA"}
    return pl.DataFrame(columns | {"type": "earthquake"}).write_csv().encode()


rows = []
with Postgres() as postgres:
    for events in (250_000, 1_000_000):
        text = catalog(events)
        for name, url in (("SQLite", ""), ("Postgres", postgres.new_database())):
            with TemporaryDirectory() as folder:
                settings = {"data_dir": folder, "database_url": url, "workers": 0}
                cli("migrate", **settings)
                with Server(**settings) as server:
                    server.api.upload("catalogs", catalog(1000))  # so that its processes are ready
                    time = common.seconds(lambda: server.api.upload("catalogs", text), 1, False)  # noqa: B023
                    peak = max(map(common.peak_megabytes, server.family()))
            rows.append((name, f"{events:,}", f"{time:.1f} s", f"{peak:.0f} MB"))
common.publish("catalogs", ["database", "events", "upload", "largest process"], rows)
