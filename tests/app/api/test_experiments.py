import csv
import io

import numpy as np
import pytest
from sqlalchemy import update

import quakescore as q
from app.store.tables import ExperimentRow, now
from quakescore.data.example import simulate_catalog
from quakescore.experiments.rules import Rules
from quakescore.scope.scope import Scope
from tests.support import made, needs
from tests.support.servers import database_of

RELM = {"start": "2006-01-01", "end": "2011-01-01"}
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


def test_the_relm_forecasts_get_the_gains_of_the_t_test(api):
    names = [
        "helmstetter-mainshock",
        "helmstetter-aftershock",
        "kagan-aftershock",
        "shen-aftershock",
        "ward-geodetic81",
    ]
    files = [needs.data(f"{name}.dat.gz") for name in names]
    baseline, *entries = (api.upload("forecasts", file, **RELM)["id"] for file in files)
    targets = api.upload("catalogs", needs.data("relm-targets-2006-2010.csv"))["id"]
    own = api.post_json(
        "experiments", name="RELM", baseline_id=baseline, catalog_id=targets, methods=QUICK
    )
    for entry in entries:
        api.post_json(f"experiments/{own['id']}/entries", forecast_id=entry)
    items = api.leaderboard(own)["items"]
    for item in items:
        ids = {"forecast_id": item["forecast_id"], "reference_id": baseline, "catalog_id": targets}
        alone = api.evaluate(**ids, methods=["t_test"])["t_test"]
        assert (item["information_gain"], item["events"]) == (
            alone["information_gain"],
            alone["events"],
        )
        assert (item["interval"], item["prospective"]) == (alone["sequence_interval"], False)
    assert (items[0]["name"], items[0]["rank"], items[0]["events"]) == (names[1], 1, 31)
    assert [(item["rank"], item["partial"]) for item in items[1:]] == [(None, True)] * 3


def test_ranks_revisions_and_parts(api):
    own = experiment(api, "2020-07-01")
    half = made.forecast(TRUTH.rates / 2, made.BOX, [5, 5.5, 6], made.day(0, 183))
    wider = q.Grid.regular(10, 40, 12, 43, 0.25)
    entries = {
        "right": TRUTH,
        "wider": made.forecast(np.vstack((TRUTH.rates, np.full((32, 3), 9))), wider, [5, 5.5, 6]),
        "wrong": made.bumpy(200, seed=5),
        "zero": made.forecast(TRUTH.rates * (np.arange(64) > 31)[:, None], made.BOX, [5, 5.5, 6]),
        "north": made.forecast(TRUTH.rates, made.BOX, [5, 5.5, 6], covered=np.arange(64) > 31),
        "large": made.forecast(TRUTH.rates[:, 1:], made.BOX, [5.5, 6]),
        "merged": made.forecast(TRUTH.rates.sum(axis=1), made.BOX, [5]),
        "first half": half,
    }
    for name, forecast in entries.items():
        enter(api, own, forecast, name)
    first = api.leaderboard(own)
    ranks = {item["name"]: item["rank"] for item in first["items"]}
    assert ranks == {
        "right": 1,
        "wider": 1,
        "first half": 1,
        "wrong": 4,
        "zero": 5,
        "north": None,
        "large": None,
        "merged": None,
    }
    found = {item["name"]: item for item in first["items"]}
    assert found["right"]["information_gain"] == pytest.approx(
        q.t_test(TRUTH, EVENTS, FLAT, end="2020-07-01").information_gain
    )
    assert (
        found["wider"]["tests"]["n_test"] == found["right"]["tests"]["n_test"]
    )  # on the baseline's grid
    assert (found["zero"]["information_gain"], found["north"]["coverage"]) == (
        "-Infinity",
        pytest.approx(0.5, abs=0.01),
    )

    # The catalog's last event is months before this, and the quiet time counts.
    early = EVENTS.take(EVENTS.time < np.datetime64("2020-09-01"))
    url = f"experiments/{own['id']}"
    api.post_json(f"{url}/revisions", catalog_id=catalog(api, "2020-12-01", early))
    second = api.leaderboard(own)
    found = {item["name"]: item for item in second["items"]}
    assert second["scored_until"] == "2020-12-01T00:00:00Z"
    assert found["right"]["tests"]["n_test"]["numbers"]["expected"] == pytest.approx(
        200 * 335 / 366
    )
    assert (found["first half"]["rank"], found["right"]["events"]) == (None, len(early))
    assert api.leaderboard(own, revision_id=first["revision_id"]) == first

    table = list(csv.DictReader(io.StringIO(api.get(f"/v1/{url}/leaderboard.csv").text)))
    assert [float(row["information_gain"]) for row in table] == [
        float(i["information_gain"]) for i in second["items"]
    ]
    for name in ("leaderboard", "consistency"):
        assert api.get(f"/v1/{url}/{name}.png").content.startswith(b"\x89PNG")
    score = f"/v1/evaluations/{found['right']['evaluation_id']}"
    api.ok("DELETE", score, 409)
    api.ok("DELETE", f"/v1/forecasts/{found['right']['forecast_id']}", 409)
    api.ok("DELETE", f"/v1/{url}", 204)
    api.ok("GET", score, 404)
    api.ok("DELETE", f"/v1/forecasts/{found['right']['forecast_id']}", 204)


def test_only_the_windows_count(embedded):
    api, windows = embedded.api, [["2020-09-01", "2020-10-01"], ["2020-02-01", "2020-03-01"]]
    own = experiment(api, windows=windows, min_magnitude=5.5)
    enter(api, own, TRUTH, "right")
    (item,) = api.leaderboard(own)["items"]
    parts = [q.t_test(TRUTH, EVENTS, FLAT, start=a, end=b, min_magnitude=5.5) for a, b in windows]
    assert (item["rank"], item["events"], item["notes"]) == (1, sum(p.events for p in parts), [])
    assert item["information_gain"] * item["events"] == pytest.approx(
        sum(p.information_gain * p.events for p in parts)
    )


def test_prospective_is_by_the_servers_clock_and_a_daily_model_extends_its_entry(embedded):
    api, today = embedded.api, np.datetime64("today")

    def day(offset, length=1):
        return made.bumpy(5 * length, window=q.Window(today + offset, today + offset + length))

    events = made.catalog([10.3, 11.2, 11.4], 41, time=today + np.array([2, 3, 3]))
    own = experiment(
        api, "2020-01-01", baseline_id=api.forecast(day(-1, 9)), start=str(today + 2), step_days=1
    )
    url = f"experiments/{own['id']}"
    daily, whole = enter(api, own, day(2), "daily"), enter(api, own, day(-1, 9), "whole")
    assert (daily["prospective"], whole["prospective"], len(own["windows"])) == (True, True, 6)
    assert [(i["rank"], i["information_gain"]) for i in api.leaderboard(own)["items"]] == [
        (None, None)
    ] * 2
    for offset in (3, 4):
        extended = api.post_json(
            f"{url}/entries/{daily['id']}/forecasts", forecast_id=api.forecast(day(offset))
        )
    assert (extended["prospective"], len(extended["received"])) == (True, 3)
    api.post_json(f"{url}/revisions", catalog_id=catalog(api, str(today + 5), events))
    items = api.leaderboard(own)["items"]
    assert [(i["rank"], i["events"]) for i in items] == [(1, 3)] * 2
    assert "before the window's end" in " ".join(items[0]["notes"])  # it claims to know the future

    begun = experiment(api, baseline_id=api.forecast(day(-1, 9)))
    assert not enter(api, begun, day(-1, 9), "late")["prospective"]
    assert enter(api, begun, day(2), "in time")["prospective"]


def test_what_breaks_the_rules_is_refused(embedded):
    api = embedded.api
    own, closed = experiment(api), experiment(api, deadline="2020-01-01")
    entry = enter(api, own, TRUTH, "right")["forecast_id"]
    for where, forecast, status, said in [
        (closed, entry, 409, "deadline, 2020-01-01, has passed"),
        (own, entry, 409, "already the entry"),
        (own, api.forecast(made.bumpy(window=made.day(900))), 422, "no part in the experiment"),
        (
            own,
            api.forecast(made.bumpy(grid=q.Grid.regular(10, 40, 12, 42, 0.5))),
            422,
            "do not coincide",
        ),
    ]:
        assert (
            said
            in api.post_json(f"experiments/{where['id']}/entries", status, forecast_id=forecast)[
                "detail"
            ]
        )
    ids = {"name": "x", "baseline_id": entry, "catalog_id": own["catalog_id"]}
    for rules, said in [
        ({"catalog_id": None}, "catalog_id or source"),
        ({"source": "elsewhere"}, "unknown source"),
        ({"source": "usgs", "refresh_hours": 0.001}, "at least 0.25"),
        ({"end": "2022-01-01"}, "not within"),
        ({"windows": [["2020-01-01", "2020-03-01"], ["2020-02-01", "2020-04-01"]]}, "overlap"),
        ({"methods": ["declustering"]}, "entries are forecasts"),
        ({"min_magnitude": 5.2}, "not a bin edge"),
    ]:
        assert said in api.post_json("experiments", 422, **ids | rules)["detail"]


def test_an_entry_is_sealed_from_others_until_the_deadline(keyed):
    own = experiment(keyed.bob, deadline="2999-01-01")
    id = enter(keyed.ann, own, TRUTH, "secret")["forecast_id"]
    score = keyed.bob.leaderboard(own)["items"][0]["evaluation_id"]
    derived = keyed.ann.post_json(f"forecasts/{id}/extrapolations", min_magnitude=4.5)["id"]
    paths = [f"/v1/forecasts/{id}{part}" for part in ("/original", ".dat", ".png")]
    paths += [f"/v1/forecasts/{derived}.dat", f"/forecasts/{id}/map"]
    paths += [
        f"/v1/evaluations/{score}/{part}"
        for part in ("results/s_test", "results/s_test.svg", "report", "bundle")
    ]
    for path in paths:
        statuses = [
            each.get(path).status_code for each in (keyed.bob, keyed.reader, keyed.ann, keyed.admin)
        ]
        assert statuses == [403, 403, 200, 200], path
    for path, body in [
        (f"forecasts/{id}/extrapolations", {"min_magnitude": 4.5}),
        ("forecasts/series", {"forecast_ids": [id]}),
        (
            "evaluations",
            {
                "forecast_id": own["baseline_id"],
                "reference_id": id,
                "catalog_id": own["catalog_id"],
            },
        ),
        ("experiments", {"name": "x", "baseline_id": id, "catalog_id": own["catalog_id"]}),
        (f"experiments/{own['id']}/entries", {"forecast_id": id}),
    ]:
        assert "sealed" in keyed.bob.post_json(path, 403, **body)["detail"]
    assert "sealed" in keyed.bob.get(f"/evaluations/{score}").text
    keyed.bob.ok("DELETE", f"/v1/experiments/{own['id']}", 409)

    database = database_of(keyed)
    with database.write() as session:  # time passes
        session.execute(update(ExperimentRow).filter_by(id=own["id"]).values(deadline=now()))
    assert all(keyed.reader.get(path).status_code == 200 for path in paths)
    entry = keyed.ann.ok("GET", f"/v1/experiments/{own['id']}/entries")["items"][0]
    keyed.ann.ok("DELETE", f"/v1/experiments/{own['id']}/entries/{entry['id']}", 409)


def test_a_seal_follows_what_the_entrant_owns_and_nothing_else(keyed):
    ann = keyed.ann
    bob = keyed.bob
    own = experiment(keyed.admin, deadline="2999-01-01", min_magnitude=5.5)
    url = f"experiments/{own['id']}/entries"
    days = [ann.forecast(made.bumpy(window=made.day(i))) for i in range(2)]
    first, second, sibling = (
        ann.post_json(f"forecasts/{id}/extrapolations", min_magnitude=4.5)["id"]
        for id in (*days, days[0])
    )
    bob.post_json(url, forecast_id=first)  # which keeps Ann neither from entering nor from her seal
    entry = ann.post_json(url, forecast_id=first)
    ann.post_json(f"{url}/{entry['id']}/forecasts", forecast_id=second)
    assert {
        keyed.reader.get(f"/v1/forecasts/{id}.dat").status_code
        for id in (*days, first, second, sibling)
    } == {403}

    public = ann.forecast(TRUTH)
    bob.post_json(url, forecast_id=bob.post_json("forecasts/series", forecast_ids=[public])["id"])
    keyed.admin.post_json(url, forecast_id=own["baseline_id"])
    for id in (public, own["baseline_id"]):
        keyed.reader.ok("GET", f"/v1/forecasts/{id}.dat")


def test_a_day_that_comes_in_time_keeps_a_carried_on_entry_prospective():
    rules = Rules.of(FLAT, Scope(allow_outside_period=True), None, 0)
    day = made.bumpy(window=made.day(40))
    assert [rules.first_window(day, FLAT, alone).start.month for alone in (True, False)] == [1, 2]
