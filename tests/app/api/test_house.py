import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import quakescore as q
from app.settings import Settings
from app.store.database import Database
from app.store.experiments import get as get_experiment
from app.store.house import Issue
from tests.support import etas, experiments, servers
from tests.support.event_service import EventServer

BOX = {"type": "Polygon", "coordinates": [[[10, 40], [13, 40], [13, 42.5], [10, 42.5]]]}
RULES = {"region": BOX, "cell_size": 0.5, "min_magnitude": 3.2, "step_days": 30, "seed": 1}
RULES |= {"start": "2008-01-01", "end": "2009-12-21", "max_depth": 50}


def issued(api, own, windows):
    def done():
        found = api.ok("GET", f"/v1/experiments/{own['id']}")
        assert not (found["last_issue"] or {}).get("error")
        return found if found["house"]["issued"] == windows else None

    return servers.until(done, 120)


def test_house_models_catch_up_as_the_catalog_grows_and_give_a_backtests_numbers(api, tmp_path):
    models = ["smoothed", "etas", "ensemble"]
    first, whole = (
        experiments.catalog(api, until, etas.catalog()) for until in ("2008-07-01", "2010-01-01")
    )
    own = api.post_json(
        "experiments",
        name="House",
        catalog_id=first,
        house_entries=models,
        methods=["t_test"],
        **RULES,
    )
    url = f"experiments/{own['id']}"
    issued(api, own, 7)
    later = q.baseline_forecast("uniform", etas.catalog(), **RULES | {"start": "2008-12-26"})
    later.save(tmp_path / "mine.h5")
    mine = api.upload("forecasts", tmp_path / "mine.h5")["id"]
    api.post_json(f"{url}/entries", forecast_id=mine, name="mine")
    assert api.leaderboard(own)["scored_until"].startswith("2008-07-01")
    api.post_json(f"{url}/revisions", catalog_id=whole)
    last = issued(api, own, 24)
    assert (last["house"]["late"], last["next_issue_at"]) == (24, None)
    items = {item["name"]: item for item in api.leaderboard(own)["items"] if item["name"] in models}
    assert [items[name]["baseline"] for name in models] == [True, False, False]
    for item in q.backtest(models, etas.catalog(), **RULES).leaderboard.items:
        assert items[item.name]["information_gain"] == pytest.approx(
            item.information_gain, abs=1e-9
        )
        assert not items[item.name]["prospective"]
    api.ok("DELETE", f"/v1/{url}/entries/{items['etas']['entry_id']}", 409)
    api.ok("DELETE", f"/v1/{url}", 204)
    for id in (own["baseline_id"], last["baseline_id"], items["etas"]["forecast_id"]):
        api.ok("GET", f"/v1/forecasts/{id}", 404)


def test_a_live_contest_needs_a_region_a_threshold_and_a_source(tmp_path):
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    ago = np.random.default_rng(0).uniform(1, 3000, 80)
    events = [
        (f"e{i}", now - timedelta(days), 175 + i % 7 / 7, 4 + i % 4 / 2)
        for i, days in enumerate(ago)
    ]
    circle = {"longitude": 175.5, "latitude": -20, "radius_km": 60}
    with (
        EventServer(limit=500, events=events) as source,
        servers.Service(data_dir=tmp_path, fdsn_sources=json.dumps({"mock": source.url})) as server,
    ):
        api, rules = (
            server.api,
            {"name": "Live", "region": circle, "min_magnitude": 4.45, "source": "mock"},
        )
        assert api.post_json("experiments", **rules)["house"]["baseline"] == "smoothed"
        soon = (now + timedelta(minutes=10)).isoformat()
        own = api.post_json("experiments", start=soon, step_days=1, house_entries=["etas"], **rules)
        found = issued(api, own, 1)
        assert datetime.fromisoformat(found["next_issue_at"]).replace(
            tzinfo=None
        ) == now + timedelta(1, minutes=-5)
        assert api.ok("GET", f"/v1/catalogs/{found['catalog_id']}")["events"] == 80
        assert api.leaderboard(own)["items"][0]["prospective"]
        a_day = api.ok("GET", f"/v1/forecasts/{found['baseline_id']}")["expected_count"]
        assert a_day == pytest.approx(60 / 3000, rel=0.1)


def test_a_revision_that_comes_while_nothing_is_due_is_not_missed(tmp_path):
    with servers.Service(data_dir=tmp_path, workers=0) as server:
        api, database = server.api, Database(Settings(data_dir=tmp_path))
        early, whole = (
            experiments.catalog(api, until, etas.catalog())
            for until in ("2007-01-01", "2010-01-01")
        )
        id = api.post_json("experiments", name="House", catalog_id=early, **RULES)["id"]
        nothing = Issue.of(database, id)
        assert not nothing.series
        api.post_json(f"experiments/{id}/revisions", catalog_id=whole)
        with database.write() as session:
            nothing.store(session)
        assert get_experiment(database, id).next_issue_at.year < 2009
        database.close()
