"""Time and memory with more bins, events and simulations, up to a global grid. All is synthetic."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import h5py
import numpy as np

from benchmarks import common
from tests.support import made
from tests.support.servers import Server

MAGNITUDES = np.round(5.95 + 0.1 * np.arange(31), 2)
# Degrees east and north, expected events, and a factor on the simulations.
CASES = {
    "usual": (10, 10, 200, 1),
    "10 times the bins": (40, 25, 200, 1),
    "10 times the events": (10, 10, 2000, 1),
    "10 times the simulations": (10, 10, 200, 10),
    "global": (360, 180, 200, 1),
}


def write(path, width, height, expected):
    """As floatCSEP's HDF5, column by column, so that the reader has to sort the cells."""
    x, y = (
        axis.ravel()
        for axis in np.meshgrid(np.arange(10 * width), np.arange(10 * height), indexing="ij")
    )
    corners = np.array([[x, y], [x, y + 1], [x + 1, y + 1], [x + 1, y]]).transpose(2, 0, 1)
    corners = np.round(corners / 10 - [width / 2, height / 2], 1)
    rng = np.random.default_rng(0)
    by_cell = np.exp(3 * np.sin(x / 37) * np.sin(y / 23)) * rng.lognormal(0, 0.3, len(x))
    by_cell *= np.cos(np.radians(corners[:, 0, 1] + 0.05))
    by_cell *= expected / by_cell.sum()
    by_magnitude = -np.diff(10 ** -(MAGNITUDES - MAGNITUDES[0]), append=0)
    with h5py.File(path, "w") as file:
        file.update(rates=np.outer(by_cell, by_magnitude), magnitudes=MAGNITUDES, bboxes=corners)
    cell = rng.choice(len(x), rng.poisson(expected), p=by_cell / expected)
    longitude, latitude = (corners[cell, 0] + 0.1 * rng.random((len(cell), 2))).T
    return made.catalog(longitude, latitude, 5.95 + rng.exponential(0.434, len(cell)))


def measure(name, folder):
    width, height, expected, factor = CASES[name]
    events = write(folder / "f.h5", width, height, expected)
    bins = 100 * width * height * len(MAGNITUDES)
    with Server(data_dir=folder) as server:
        api, times = server.api, []
        api.evaluate(**made.upload_pair(api))  # starts everything
        os.sync()  # or the disk would still be busy with the file
        times.append(time.monotonic())
        with (folder / "f.h5").open("rb") as file:
            ids = {"forecast_id": api.upload("forecasts", file, **made.PERIOD)["id"]}
        ids["catalog_id"] = api.upload("catalogs", made.as_file(events))["id"]
        times.append(time.monotonic())
        methods = ["n_test", "pearson_residuals"]
        methods += [
            {"method": m, "simulations": 10_000 * factor}
            for m in ("l_test", "cl_test", "s_test", "m_test")
        ]
        methods += [
            {"method": m, "simulations": 1000 * factor - 1}
            for m in ("weighted_l", "super_thinning")
        ]
        done = api.finished(api.submit(**ids, methods=methods))
        assert {entry["status"] for entry in done["results"]} == {"successful"}, done
        times.append(time.monotonic())
        urls = [
            f"/v1/forecasts/{ids['forecast_id']}.png",
            *(each["links"]["png"] for each in done["results"]),
        ]
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda url: api.ok("GET", url), urls))
        times.append(time.monotonic())
        binary = api.submit(**ids, methods=["binary_s_test", "binary_cl_test", "brier"])
        assert {entry["status"] for entry in api.finished(binary)["results"]} == {"successful"}
        times.append(time.monotonic())
        faults = api.submit(**ids, methods=["diagnosis", "hot_spots"])
        assert {entry["status"] for entry in api.finished(faults)["results"]} == {"successful"}
        times.append(time.monotonic())
        peaks = [common.peak_megabytes(each) for each in server.family()]
    seconds = (f"{each:.1f} s" for each in np.diff(times))
    return (
        name,
        f"{bins:,}",
        f"{len(events):,}",
        *seconds,
        f"{bins * 8e-6:,.0f} MB",
        f"{max(peaks):,.0f} MB",
    )


rows = []
for case in CASES:
    with TemporaryDirectory() as name:
        rows.append(measure(case, Path(name)))
header = ["case", "bins", "events", "upload", "eight methods", "figures and map"]
common.publish(
    "scale", [*header, "binary tests", "diagnosis", "rate array", "largest process"], rows
)
