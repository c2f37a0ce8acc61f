"""A next-day ETAS series for 2010, fitted on earlier years, against Helmstetter; over HTTP."""

import time
from tempfile import TemporaryDirectory

import numpy as np
from scipy.spatial import ConvexHull

import quakescore as q
from benchmarks import common
from tests.support.servers import Server

folder = common.arguments(__doc__).folder
grid = q.read_forecast(folder / common.HELMSTETTER, **common.RELM).grid
corners = np.array(
    [p for x in grid.sides[:2] for y in grid.sides[2:] for p in zip(x, y, strict=True)]
)
YEAR = {"start": "2010-01-01", "end": "2011-01-01"}

with TemporaryDirectory() as data_dir, Server(data_dir=data_dir) as server:
    api = server.api

    def job(path, **request):
        began = time.perf_counter()
        done = api.finished(api.ok("POST", f"/v1/{path}", 202, json=request), path)
        assert done["status"] == "successful", done
        print(f"{path}: {time.perf_counter() - began:.0f} s.", done.get("summary", ""))
        return done

    catalog = api.upload("catalogs", folder / common.ANSS)["id"]
    helmstetter = api.upload("forecasts", folder / common.HELMSTETTER, **common.RELM)["id"]
    fit = job(
        "fits", catalog_id=catalog, polygon=corners[ConvexHull(corners).vertices].tolist(),
        history_start="1971-01-01", start="1984-01-01", end=YEAR["start"], min_magnitude=3.95,
        max_depth=30,
    )  # fmt: skip
    series = job(f"fits/{fit['id']}/forecasts", step_days=1, grid_of=helmstetter, seed=1, **YEAR)
    url = f"/v1/forecasts/{helmstetter}/extrapolations"
    references = {
        4.95: helmstetter,
        3.95: api.ok("POST", url, 201, json=common.MODELS["A"][1])["id"],
    }
    rows = []
    for magnitude, reference in references.items():
        if magnitude < 4.95:
            series = job(
                f"fits/{fit['id']}/forecasts", step_days=1, grid_of=reference, seed=1, **YEAR
            )
        ids = {
            "forecast_id": series["forecast_id"],
            "reference_id": reference,
            "catalog_id": catalog,
        }
        found = api.evaluate(methods=["t_test", "n_test", "over_time"], seed=1, **ids)
        other = api.evaluate(forecast_id=reference, catalog_id=catalog, methods=["n_test"], **YEAR)
        gain, count = found["t_test"], found["n_test"]
        rows.append(
            (
                magnitude,
                count["observed"],
                f"{count['expected']:.1f}",
                f"{other['n_test']['expected']:.1f}",
                f"{gain['information_gain']:.2f}",
                "{:.2f} to {:.2f}".format(*gain["sequence_interval"]),
                gain["verdict"],
                f"{found['over_time']['p_value']:.2f}",
            )
        )
    header = ["from magnitude", "earthquakes", "ETAS expected", "Helmstetter expected"]
    header += ["gain per earthquake", "95% interval", "verdict", "Diebold-Mariano p"]
    common.publish("next_day", header, rows, "fits")
