import gzip
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import quakescore as q
from app.store import backups
from quakescore.methods.shared.needs import COUNTS, ETAS
from tests.released import FOLDER, KEY, read_everything
from tests.support import etas, made
from tests.support.event_service import EventServer
from tests.support.servers import Server, client_of, database_of, with_key

QUICK = {"simulations": 19, "realisations": 2, "catalogs": 2, "multiples": [1], "r": [5, 10]}
GRID = q.Grid.regular(10, 40, 11, 41, 0.5)


def quick(method):
    return {"method": method.name} | {
        k: v for k, v in QUICK.items() if k in method.options.model_fields
    }


def fill(api):
    """With one of everything, and a result of every method."""
    days = [made.bumpy(6, seed, GRID, window=made.day(seed)) for seed in range(3)]
    rows = ["lon,lat,mag,time_string,depth,catalog_id,event_id"]
    events = made.drawn_from(q.Series.of(days), np.random.default_rng(0))
    catalog = api.upload("catalogs", made.as_file(events), complete_until="2020-01-03")["id"]
    masked = api.forecast(made.bumpy(900, 9, GRID, covered=[True, True, True, False]))
    members, simulated = [api.forecast(day) for day in days], []
    for day in days:
        drawn = [made.drawn_from(day, np.random.default_rng(seed)) for seed in range(20)]
        lines = [
            f"{e.longitude[i]:.3f},{e.latitude[i]:.3f},{e.magnitude[i]:.2f},{e.time[i]},5,{n},"
            for n, e in enumerate(drawn)
            for i in range(len(e))
        ]
        period = {"start": day.window.start.isoformat(), "end": day.window.end.isoformat()}
        simulated.append(
            api.upload("forecasts", "\n".join(rows + lines).encode(), grid_of=members[0], **period)[
                "id"
            ]
        )
    series = api.post_json("forecasts/series", forecast_ids=simulated)["id"]
    api.post_json(f"forecasts/{masked}/extrapolations", min_magnitude=4.5)
    of_fits = [method for method in q.METHODS.values() if ETAS in method.needs]
    others = [
        quick(method) for method in q.METHODS.values() if not {ETAS, COUNTS} & set(method.needs)
    ]
    api.evaluate(forecast_id=series, reference_id=masked, catalog_id=catalog, methods=others)
    endless = api.submit(
        forecast_id=masked,
        catalog_id=catalog,
        methods=[{"method": "weighted_l", "simulations": 30_000}],
    )
    api.ok("DELETE", f"/v1/evaluations/{endless['id']}")

    clustered = api.upload("catalogs", made.as_file(etas.catalog("power", 50)))["id"]
    asked = {
        "mainshock": str(etas.catalog("power", 50).time[-9]),
        "days": [1],
        "magnitudes": [3, 4],
    }
    counts = api.post_json(f"catalogs/{clustered}/aftershocks", start=asked["mainshock"], **asked)
    api.evaluate(forecast_id=counts["id"], reference_id=counts["id"], catalog_id=clustered)
    api.ok("GET", f"/v1/catalogs/{clustered}/completeness")
    narrow = {
        "polygon": [[10, 40], [13, 40], [13, 42.5]],
        "start": "2000-01-01",
        "catalog_id": clustered,
    }
    api.finished(api.post_json("fits", 202, model="kernel", **narrow), "fits")
    fit = api.finished(api.post_json("fits", 202, catalog_id=clustered), "fits")["id"]
    api.evaluate(fit_id=fit, catalog_id=clustered, methods=list(map(quick, of_fits)))
    making = f"fits/{fit}/forecasts"
    api.finished(api.post_json(making, 202, cell_size=1, **made.PERIOD), making)
    api.finished(
        api.post_json("catalogs/imports", 202, source="usgs", start="2020-01-01", end="2020-01-03"),
        "catalogs/imports",
    )

    own = api.post_json(
        "experiments",
        name="kept",
        baseline_id=masked,
        catalog_id=catalog,
        methods=["n_test"],
        deadline="2999-01-01",
    )
    entry = api.post_json(f"experiments/{own['id']}/entries", forecast_id=members[0])["id"]
    api.post_json(f"experiments/{own['id']}/entries/{entry}/forecasts", forecast_id=members[1])
    api.leaderboard(own)
    later = api.upload("catalogs", made.as_file(events), complete_until="2020-01-04")["id"]
    api.ok(
        "POST",
        f"/v1/experiments/{own['id']}/revisions",
        201,
        json={"catalog_id": later},
        headers={"Idempotency-Key": "kept"},
    )
    api.leaderboard(own)


target = FOLDER / q.__version__
if target.exists():
    sys.exit(f"{target} exists; raise the version first")
with (
    TemporaryDirectory() as folder,
    EventServer() as events,
    Server(data_dir=folder, admin_key=KEY, fdsn_sources=json.dumps({"usgs": events.url})) as server,
):
    fill(with_key(server, "submit"))
    backups.back_up(database_of(server), Path(folder) / "backup.db")
    files = {
        "quakescore.db": (Path(folder) / "backup.db").read_bytes(),
        "replies.json": json.dumps(read_everything(server)[0]).encode(),
        "openapi.json": client_of(server, KEY).get("/openapi.json").content,
    }
target.mkdir()
for name, data in files.items():
    (target / f"{name}.gz").write_bytes(gzip.compress(data, mtime=0))
