"""A small experiment over HTTP."""

import numpy as np

from quakescore.data.example import simulate_catalog
from tests.support import made

TRUTH = made.bumpy(200)
EVENTS = simulate_catalog(TRUTH, np.random.default_rng(1))
FLAT = made.bumpy(200, roughness=0)
QUICK = ["n_test", {"method": "s_test", "simulations": 200}]


def catalog(api, until, events=EVENTS):
    return api.upload("catalogs", made.as_file(events), complete_until=until)["id"]


def experiment(api, until="2021-01-01", **rules):
    given = {"baseline_id": api.forecast(FLAT), "catalog_id": catalog(api, until), "methods": QUICK}
    return api.post_json("experiments", name="trial", **given | rules)


def enter(api, own, forecast, name):
    return api.post_json(
        f"experiments/{own['id']}/entries", forecast_id=api.forecast(forecast), name=name
    )
