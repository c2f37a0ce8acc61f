"""A testing centre's night, early and after 1,000 days, on Postgres with two Celery workers."""

import argparse
import time

import numpy as np
from sqlalchemy import text

import quakescore as q
from app.store import forecasts
from benchmarks import common
from quakescore.formats.description import describe_forecast
from tests.support import made, servers

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--models", type=int, default=10)
parser.add_argument("--days", type=int, default=1000)
parser.add_argument("--rate", type=float, default=0.2, help="earthquakes a day")
parser.add_argument("--side", type=int, default=20, help="cells along a side of the grid")
parser.add_argument("--method", action="append", help="default: the standard set")
arguments = parser.parse_args()
GRID = q.Grid.regular(10, 40, 10 + arguments.side / 10, 40 + arguments.side / 10, 0.1)
NIGHTS, EARLY = 5, 20
TRUTH = made.bumpy(arguments.rate * arguments.days, grid=GRID, window=made.day(0, arguments.days))
EVENTS = made.drawn_from(TRUTH, np.random.default_rng(0))
STORED = """SELECT (SELECT sum(length(data)) FROM chunks)
    + (SELECT sum(length(j::text)) FROM jobs j)
    + (SELECT sum(length(c::text)) FROM catalogs c)
    + coalesce((SELECT sum(length(e::text)) FROM events e), 0)
    + coalesce((SELECT sum(length(e::text)) FROM evaluations e), 0)
    + coalesce((SELECT sum(length(s::text)) FROM scores s), 0)"""


def forecast(model, day):
    noise = np.random.default_rng([model, day]).lognormal(0, 0.3, (len(GRID), 1))
    return made.forecast(
        TRUTH.rates * noise / arguments.days, GRID, TRUTH.magnitudes, made.day(day), depth=(0, 30)
    )


def store_days(model, days):
    """The nights between those that are timed are skipped."""
    series = q.Series.of(forecast(model, day) for day in days)
    with database.write() as session:
        return forecasts.add(session, forecasts.Prepared.of(series, describe_forecast(series))).id


def stored():
    with database.read() as session:
        return float(session.scalar(text(STORED)))


def night(day):
    began = time.monotonic()
    for model, entry in enumerate(entries):
        period = {name: each.isoformat() for name, each in vars(made.day(day)).items()}
        api.upload(f"{url}/entries/{entry}/forecasts", made.as_file(forecast(model, day)), **period)
    entering = time.monotonic() - began
    so_far = EVENTS.take(made.day(0, day + 1).holds(EVENTS.time))
    before = stored()
    catalog = api.upload("catalogs", made.as_file(so_far), complete_until=period["end"])
    began = time.monotonic()
    api.post_json(f"{url}/revisions", catalog_id=catalog["id"])
    while any(item["events"] is None for item in api.leaderboard(own, wait=0)["items"]):
        time.sleep(0.02)
    gains = time.monotonic() - began
    while api.leaderboard(own)["status"] != "successful":
        pass
    every = time.monotonic() - began
    return len(so_far), entering, gains, every, (stored() - before) / 1000


with servers.Postgres() as postgres, servers.deployment(postgres) as server:
    api, database, rows = server.api, servers.database_of(server), []
    baseline = made.bumpy(
        TRUTH.expected_count, grid=GRID, roughness=0, window=TRUTH.window, depth=(0, 30)
    )
    empty = api.upload("catalogs", made.as_file(made.catalog()), complete_until="2020-01-01")["id"]
    rules = {"step_days": 1, "methods": arguments.method, "catalog_id": empty, "seed": 1}
    own = api.post_json("experiments", name="nights", baseline_id=api.forecast(baseline), **rules)
    url, models = f"experiments/{own['id']}", range(arguments.models)
    first = (store_days(model, range(EARLY - NIGHTS - 1)) for model in models)
    entries = [api.post_json(f"{url}/entries", forecast_id=id)["id"] for id in first]
    for last in (EARLY, arguments.days):
        for model, entry in enumerate(entries if last > EARLY else ()):
            skipped = store_days(model, range(EARLY, last - NIGHTS - 1))
            api.post_json(f"{url}/entries/{entry}/forecasts", forecast_id=skipped)
        night(last - NIGHTS - 1)  # catches up
        events, *seconds, size = np.median(
            [night(day) for day in range(last - NIGHTS, last)], axis=0
        )
        began = time.monotonic()
        api.ok("GET", f"/v1/{url}/comparisons?wait=600")
        seconds.append(time.monotonic() - began)
        rows.append(
            (
                f"{last:,}",
                f"{events:,.0f}",
                *(f"{each:.2f} s" for each in seconds),
                f"{size:,.0f} kB",
            )
        )
heads = ["day", "earthquakes", "taking the entries", "gains", "all methods", "pairs", "stored"]
common.table(heads, rows)
