import csv
import io

import numpy as np
import pytest
from sqlalchemy import func, select

import quakescore as q
from app.store import catalogs as stored_catalogs
from app.store.tables import JobRow, MemberRow
from quakescore.data.example import simulate_catalog
from quakescore.experiments.rules import Rules
from quakescore.scope.scope import Scope
from tests.support import made, needs
from tests.support.experiments import EVENTS, FLAT, QUICK, TRUTH, catalog, enter, experiment
from tests.support.servers import Service, database_of

RELM = {"start": "2006-01-01", "end": "2011-01-01"}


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
    everyone = api.leaderboard(own, missing="baseline")["items"]
    assert [(item["rank"], item["events"]) for item in everyone] == [(i, 31) for i in (1, 2, 3, 4)]
    for item in everyone:  # what it lacks adds nothing to its total gain
        (alone,) = (each for each in items if each["entry_id"] == item["entry_id"])
        total = alone["information_gain"] * alone["events"]
        assert 31 * item["information_gain"] == pytest.approx(total)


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
    board = api.leaderboard(own)  # the catalog claims to know the future
    assert (board["scored_until"], [i["events"] for i in board["items"]]) == (None, [None] * 2)

    begun = experiment(api, baseline_id=api.forecast(day(-1, 9)))
    assert not enter(api, begun, day(-1, 9), "late")["prospective"]
    assert not enter(api, begun, day(2), "second half")["prospective"]
    halves = experiment(api, baseline_id=begun["baseline_id"], step_days=3)
    assert enter(api, halves, day(2), "in time")["prospective"]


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


def test_pairs_and_prospective_ranks(api):
    own = experiment(api, methods=["t_test"], step_days=61)
    url = f"/v1/experiments/{own['id']}"
    near = made.forecast(TRUTH.rates * 1.02, made.BOX, [5, 5.5, 6])
    forecasts = {"right": TRUTH, "near": near, "wrong": made.bumpy(200, seed=5)}
    entries = {name: enter(api, own, each, name) for name, each in forecasts.items()}
    api.post_json(f"{url[4:]}/entries", forecast_id=own["baseline_id"], name="flat")
    found = api.ok("GET", f"{url}/comparisons?wait=120")
    items = {item["entry_id"]: item for item in api.leaderboard(own)["items"]}
    (flat,) = (item for item in items.values() if item["baseline"])
    assert (flat["name"], flat["information_gain"], flat["verdict"]) == ("flat", 0, None)
    assert {item["prospective_rank"] for item in items.values()} == {None}

    forecasts["flat"], p_values = FLAT, sorted(pair["p_value"] for pair in found["items"])
    assert len(p_values) == 6
    for pair in found["items"]:
        a, b = (items[pair[key]]["name"] for key in ("entry_id", "reference_entry_id"))
        alone = q.t_test(forecasts[a], EVENTS, forecasts[b])
        assert pair["information_gain"] == pytest.approx(alone.information_gain)
        assert pair["interval"] == pytest.approx(alone.sequence_interval)
        at_the_edge = q.t_test(
            forecasts[a], EVENTS, forecasts[b], alpha=min(max(pair["p_value"], 1e-9), 0.5)
        )
        if 1e-9 < pair["p_value"] < 0.5:
            assert at_the_edge.sequence_interval[0] == pytest.approx(0, abs=1e-6)
        holm = max((6 - i) * p for i, p in enumerate(p_values) if p <= pair["p_value"])
        assert pair["adjusted_p_value"] == pytest.approx(min(holm, 1))
        assert pair["verdict"] == ("undetermined" if holm > 0.05 else "better")
    assert {pair["verdict"] for pair in found["items"]} == {"undetermined", "better"}
    assert found["leader_id"] in {entries[k]["id"] for k in ("right", "near")}
    assert set(found["level_with_leader"]) == {
        pair["reference_entry_id"]
        for pair in found["items"]
        if (pair["entry_id"], pair["verdict"]) == (found["leader_id"], "undetermined")
    }

    first = found["revision_id"]
    api.post_json(f"{url[4:]}/revisions", catalog_id=catalog(api, "2020-07-01"))
    assert api.ok("GET", f"{url}/comparisons?wait=120") != found
    assert api.ok("GET", f"{url}/comparisons?wait=120&revision_id={first}") == found
    for name in ("comparisons", "cumulative"):
        assert api.get(f"{url}/{name}.png").content.startswith(b"\x89PNG")


def test_a_night_stores_no_more_as_the_days_go_by(embedded):
    api, days = embedded.api, made.daily(range(8))
    events, methods = made.drawn_from(days, np.random.default_rng(0)), ["pearson_residuals"]
    own = experiment(api, "2020-01-01", step_days=1, methods=methods)
    entry, boards, maps = enter(api, own, days.member(0), "daily"), [], []
    url = f"experiments/{own['id']}"

    def map_of(board):
        id = board["items"][0]["evaluation_id"]
        return api.ok("GET", f"/v1/evaluations/{id}/results/pearson_residuals")

    def rows(*which):
        with database_of(embedded).read() as session:
            return session.scalar(select(func.count()).where(*which))

    members = rows(MemberRow.position >= 0)
    for day in range(1, 8):
        api.post_json(
            f"{url}/entries/{entry['id']}/forecasts", forecast_id=api.forecast(days.member(day))
        )
        api.post_json(f"{url}/revisions", catalog_id=catalog(api, f"2020-01-{day + 2:02}", events))
        boards.append(api.leaderboard(own))
        maps.append(map_of(boards[-1]))
    assert rows(MemberRow.position >= 0) - members == 8
    ids = [board["items"][0]["evaluation_id"] for board in boards]
    assert rows(JobRow.evaluation_id.in_(ids), JobRow.result_blob.is_(None)) == 6
    again = list(map(map_of, boards))
    assert f"computed again by Quakescore {q.__version__}" in again[0]["warnings"][-1]
    assert [each | {"warnings": []} for each in again] == [each | {"warnings": []} for each in maps]
    assert [api.leaderboard(own, revision_id=each["revision_id"]) for each in boards] == boards
    request = api.ok("GET", f"/v1/evaluations/{ids[-1]}")["request"]
    assert request["windows"] == [
        {"start": "2020-01-01T00:00:00Z", "end": "2020-01-09T00:00:00Z", "step_days": 1}
    ]
    again = api.submit(**request)
    assert api.results(again)["pearson_residuals"]["cells"] == maps[-1]["cells"]
    api.ok("DELETE", f"/v1/evaluations/{again['id']}", 204)
    gain = q.t_test(days, events, FLAT).information_gain
    assert boards[-1]["items"][0]["information_gain"] == pytest.approx(gain)
    api.ok("DELETE", f"/v1/{url}", 204)
    assert rows(MemberRow.position >= 0) == members


def test_a_catalogs_warnings_show_on_the_experiment(embedded):
    api = embedded.api
    file = b"time,lat,lon,mag,type\n2020-02-01T01:00,41,11,5.2,rumble"
    own = experiment(api, catalog_id=api.upload("catalogs", file)["id"])
    assert "rumble" in own["warnings"][0]
    assert api.leaderboard(own)["warnings"] == own["warnings"]
    assert "rumble" in api.get(f"/experiments/{own['id']}").text


def test_a_day_that_comes_in_time_keeps_a_carried_on_entry_prospective():
    rules = Rules.of(FLAT, Scope(allow_outside_period=True), None, 0)
    day = made.bumpy(window=made.day(40))
    assert [rules.first_window(day, FLAT, alone).start.month for alone in (True, False)] == [1, 2]


def test_a_figure_says_that_it_lacks_the_gains(tmp_path):
    with Service(data_dir=tmp_path, workers=0) as server:
        own = experiment(server.api, methods=["t_test"])
        enter(server.api, own, TRUTH, "right")
        for name in ("comparisons", "cumulative"):
            figure = server.api.get(f"/v1/experiments/{own['id']}/{name}.svg?wait=0")
            assert "still being scored" in figure.text


def test_revisions_that_come_faster_than_they_are_scored_are_thinned(embedded):
    api = embedded.api
    own = experiment(api, "2020-02-01", methods=["pearson_residuals"])
    enter(api, own, TRUTH, "mine")
    catalogs = [catalog(api, f"2020-{month:02}-01") for month in range(3, 13)]
    revisions = [
        api.post_json(f"experiments/{own['id']}/revisions", catalog_id=c) for c in catalogs
    ]
    boards = [api.leaderboard(own, revision_id=each["id"]) for each in revisions]
    of_scores = JobRow.evaluation_id.in_([board["items"][0]["evaluation_id"] for board in boards])
    with database_of(embedded).read() as session:
        jobs = session.scalars(select(JobRow).where(of_scores, JobRow.result_blob.is_not(None)))
        assert [job.request["method"] for job in jobs].count("pearson_residuals") == 1


def test_only_the_organisers_catalogs_become_differences_and_count_as_such(keyed):
    ann, bob, database = keyed.ann, keyed.bob, database_of(keyed)
    many = simulate_catalog(made.bumpy(5000), np.random.default_rng(5))
    theirs = catalog(bob, "2020-06-01", many.take(np.arange(100)))
    ours = [catalog(ann, f"2020-0{i}-01", many.take(np.arange(len(many) - i))) for i in (7, 8)]
    own, before = experiment(ann, catalog_id=theirs), stored_catalogs.get(database, ours[0]).size
    for id in ours:
        ann.post_json(f"experiments/{own['id']}/revisions", catalog_id=id)
    assert [stored_catalogs.has_rows(database, id) for id in (theirs, *ours)] == [True, False, True]
    assert stored_catalogs.get(database, ours[0]).size < before / 100
    assert len(bob.ok("GET", f"/v1/catalogs/{ours[0]}/events?limit=9000")["items"]) == len(many) - 7
