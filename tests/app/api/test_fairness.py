"""Two entrants, and what each can learn of the other."""

import csv
import html
import re

import numpy as np
import pytest
from fastapi.routing import iter_route_contexts
from sqlalchemy import update

import quakescore as q
from app.server import create_app
from app.settings import Settings
from app.store.tables import ExperimentRow, now
from quakescore.client import Client
from tests.support import made
from tests.support.experiments import EVENTS, TRUTH, catalog, enter, experiment
from tests.support.servers import database_of

FAR = "2999-01-01"
SIMULATED = b"lon,lat,mag,time_string,depth,catalog_id,event_id\n11,41,5.2,2020-02-01T01:00,5,0,"
# Every route that reads by id is in one of these. A new one must be put in one.
SHOW_RATES = {
    "get_original_forecast", "get_forecast_as_ascii", "get_forecast_map", "get_forecast",
    "forecast_page", "input_map", "get_result", "get_result_file", "get_report", "get_bundle",
    "forecast_map", "result_panels", "input_panels", "get_forecast_as_geojson", "get_likelihoods",
    "result_map", "get_fit", "get_saved_fit", "get_fit_figure", "fit_page", "get_counts_as_json",
    "get_counts_as_csv",
}  # fmt: skip
WITHHOLD = {"get_evaluation", "evaluation_page", "list_forecasting", "get_forecasting"}
SEED = 424_242_424_242  # too long to turn up by chance in an id or a time
NO_FORECAST = ("/catalogs/", "/experiments/", "/questions/", "/jobs/")


def day(offset, length=1):
    today = np.datetime64("today")
    return made.bumpy(
        5 * length, seed=offset + 9, window=q.Window(today + offset, today + offset + length)
    )


def enter_file(api, path, forecast, **fields):
    period = {"start": forecast.window.start.isoformat(), "end": forecast.window.end.isoformat()}
    return api.upload(path, made.as_file(forecast), **period | fields)


def pass_deadline(server, own):
    with database_of(server).write() as session:
        session.execute(update(ExperimentRow).filter_by(id=own["id"]).values(deadline=now()))


def every_route(server):
    app = create_app(Settings(data_dir=server.settings["data_dir"]), database_of(server))
    return [(r.name, r.path, r.methods) for r in iter_route_contexts(app.routes) if r.methods]


@pytest.mark.parametrize("state", ["private", "entered"])
def test_no_route_shows_hidden_rates(keyed, state):
    ann, bob = keyed.ann, keyed.bob
    own = experiment(bob, deadline=FAR, min_magnitude=5.5)
    events = own["catalog_id"]
    fit = ann.post_json(
        "fits", 202, model="kernel", catalog_id=events, min_magnitude=5.5, **made.PERIOD
    )
    fit = ann.finished(fit, "fits")["id"]
    making = f"fits/{fit}/forecasts"
    asked = {"grid_of": ann.forecast(made.forecast(TRUTH.rates[:, 1:], made.BOX, [5.5, 6]))}
    job = ann.finished(
        ann.post_json(making, 202, private=True, seed=SEED, **asked | made.PERIOD), making
    )
    uploaded = ann.forecast(TRUTH, private=True)
    for id in (job["forecast_id"], uploaded) if state == "entered" else ():
        ann.post_json(f"experiments/{own['id']}/entries", forecast_id=id)
    evaluation = ann.submit(forecast_id=uploaded, catalog_id=events, methods=["pearson_residuals"])
    summary = ann.finished(evaluation)["results"][0]["summary"]

    ids = {"forecasts": uploaded, "{kind}": uploaded, "fits": fit, "evaluations": evaluation["id"]}
    parts = {"kind": "forecasts", "key": "pearson_residuals", "suffix": "png", "job_id": job["id"]}
    opened = []
    for name, path, methods in every_route(keyed):
        if "GET" not in methods or "{id}" not in path or any(each in path for each in NO_FORECAST):
            continue
        url = path.format(id=ids[re.search(r"([^/]+)/\{id", path)[1]], **parts)
        reply = bob.get(url)
        if name in WITHHOLD:
            assert (reply.status_code, str(SEED) in reply.text, summary[:30] in reply.text) == (
                200,
                False,
                False,
            )
        else:
            assert (name in SHOW_RATES, reply.status_code, keyed.reader.head(url).status_code) == (
                True,
                403,
                403,
            ), name
        assert ann.get(url).status_code == (404 if "counts" in name else 200), name
        opened += [url] * ("counts" not in name)
    assert len(opened) == len(SHOW_RATES | WITHHOLD) - 2  # a grid has no files of counts
    assert str(SEED) in ann.get(f"/v1/{making}/{job['id']}").text
    for kind in ("v1/forecasts", "v1/evaluations", "v1/fits", "", "forecasts", "evaluations/new"):
        text = bob.get(f"/{kind}").text
        assert summary[:30] not in text
        assert job["forecast_id"] not in text or kind in ("", "v1/evaluations")  # as a score
    assert bob.ok("GET", "/v1/fits")["items"][0]["request"] == {}

    mine, public_fit = (
        bob.forecast(TRUTH),
        bob.post_json("fits", 202, model="kernel", catalog_id=events),
    )
    for path, body in [
        (f"forecasts/{uploaded}/extrapolations", {"min_magnitude": 4.5}),
        ("forecasts/series", {"forecast_ids": [uploaded]}),
        ("evaluations", {"forecast_id": mine, "reference_id": uploaded, "catalog_id": events}),
        ("evaluations", {"fit_id": fit, "catalog_id": events}),
        ("experiments", {"name": "x", "baseline_id": uploaded, "catalog_id": events}),
        (f"experiments/{own['id']}/entries", {"forecast_id": uploaded}),
        (making, job["request"]),
        (f"fits/{fit}/catalogs", {}),
        (f"fits/{public_fit['id']}/forecasts", {"grid_of": uploaded} | made.PERIOD),
    ]:
        assert "sealed" in bob.post_json(path, 403, **body)["detail"], path
    for path in ("forecasts", f"experiments/{own['id']}/entries"):
        assert bob.send_file(path, SIMULATED, grid_of=uploaded, **made.PERIOD).status_code == 403

    pass_deadline(keyed, own)
    assert (bob.get(opened[0]).status_code == 200) == (state == "entered")
    assert state == "private" or {bob.head(url).status_code for url in opened} == {200}


def test_a_public_forecast_is_sealed_once_entered_with_a_warning(keyed):
    ann, bob = keyed.ann, keyed.bob
    own = experiment(bob, deadline=FAR)
    url, id = f"experiments/{own['id']}/entries", ann.forecast(TRUTH)
    assert "only the owner" in bob.post_json(url, 403, forecast_id=id)["detail"]
    entry = ann.post_json(url, forecast_id=id)
    assert ["was public" in each for each in entry["warnings"]] == [True]
    derived = ann.post_json(f"forecasts/{id}/extrapolations", min_magnitude=4.5)["id"]
    score = bob.leaderboard(own)["items"][0]["evaluation_id"]
    paths = [f"/v1/forecasts/{each}.dat" for each in (id, derived)]
    paths += [f"/v1/evaluations/{score}/{part}" for part in ("results/s_test", "bundle")]
    for path in paths:
        assert [each.get(path).status_code for each in (bob, ann, keyed.admin)] == [403, 200, 200]
    bob.ok("GET", f"/v1/forecasts/{id}")
    assert bob.ok("GET", f"/v1/evaluations/{score}")["results"][0]["verdict"]
    bob.ok("DELETE", f"/v1/experiments/{own['id']}", 409)

    # Nobody can hide what is another's, or a baseline.
    public = ann.forecast(TRUTH)
    series = bob.post_json("forecasts/series", forecast_ids=[public])["id"]
    for api, entered, shown in ((bob, series, public), (keyed.admin, *[own["baseline_id"]] * 2)):
        assert "stays public" in api.post_json(url, forecast_id=entered)["warnings"][-1]
        keyed.reader.ok("GET", f"/v1/forecasts/{shown}.dat")

    pass_deadline(keyed, own)
    assert {keyed.reader.get(path).status_code for path in paths} == {200}
    ann.ok("DELETE", f"/v1/{url}/{entry['id']}", 409)


def test_a_next_day_forecast_is_sealed_until_its_day(keyed):
    ann, bob, today = keyed.ann, keyed.bob, np.datetime64("today")
    invented = made.catalog([10.3, 11.2, 11.4], 41, time=today + np.array([-2, -1, 2]))
    own = experiment(
        bob,
        baseline_id=bob.forecast(day(-2, 9)),
        catalog_id=catalog(bob, FAR, invented),
        step_days=1,
    )
    url = f"experiments/{own['id']}/entries"
    entry = enter_file(ann, url, day(-2, 2))
    assert "stays public" in entry["warnings"][0]
    extended = enter_file(ann, f"{url}/{entry['id']}/forecasts", day(2))
    assert extended["warnings"] == []
    past, coming = extended["received"]
    bob.post_json(f"experiments/{own['id']}/revisions", catalog_id=own["catalog_id"])
    (item,) = bob.leaderboard(own)["items"]
    assert item["events"] == 2
    score = f"/v1/evaluations/{item['evaluation_id']}"
    for path, status in {
        f"/v1/forecasts/{past}.dat": 200,
        f"/v1/forecasts/{coming}.dat": 403,
        f"/v1/forecasts/{extended['forecast_id']}.png": 403,
        f"{score}/results/s_test": 200,
        f"{score}/bundle": 403,
    }.items():
        bob.ok("GET", path, status)


def test_withdrawn_entries_show_and_count(keyed):
    ann, bob = keyed.ann, keyed.bob
    own = experiment(keyed.admin, max_entries=2, methods=["t_test"], deadline=FAR)
    url = f"experiments/{own['id']}/entries"
    stored = ann.ok("GET", "/v1/me")["storage_bytes"]
    assert ann.send_file(url, made.as_file(day(0)), start="2030-01-01", end=FAR).status_code == 422
    assert ann.ok("GET", "/v1/me")["storage_bytes"] == stored  # a refused file is not kept
    with Client(keyed.url, ann.headers["authorization"].split()[1]) as client:
        first, second = (
            client.enter(own["id"], made.as_file(TRUTH), n, **made.PERIOD) for n in "ab"
        )
        assert (
            first.name,
            first.warnings,
            client.get(f"forecasts/{first.forecast_id}").private,
        ) == ("a", [], True)
        assert len(client.comparisons(own["id"]).items) == 1
    ann.ok("DELETE", f"/v1/{url}/{second.id}", 204)
    assert "max_entries" in ann.post_json(url, 409, forecast_id=second.forecast_id)["detail"]
    enter(bob, own, TRUTH, "c")
    shown = ("name", "owner_name", "entries_made", "entries_withdrawn", "events")
    assert [[item[key] for key in shown] for item in bob.leaderboard(own)["items"]] == [
        ["a", "ann", 2, 1, len(EVENTS)],
        ["c", "bob", 1, 0, len(EVENTS)],
    ]
    assert "ann: 2 entries, 1 withdrawn" in bob.get(f"/experiments/{own['id']}").text


def test_an_admin_publishes_anothers_forecast_only_on_purpose(keyed):
    admin, hidden = keyed.admin, keyed.ann.forecast(TRUTH, private=True)
    own = experiment(admin)
    asked = {"name": "x", "baseline_id": hidden, "catalog_id": own["catalog_id"]}
    for path, body in (
        ("experiments", asked),
        (f"experiments/{own['id']}/entries", {"forecast_id": hidden}),
    ):
        assert "publish" in admin.post_json(path, 403, **body)["detail"]
        assert keyed.bob.get(f"/v1/forecasts/{hidden}.dat").status_code == 403
    admin.post_json("experiments", publish=True, **asked)
    assert keyed.bob.get(f"/v1/forecasts/{hidden}.dat").status_code == 200


def test_a_sealed_entrys_score_tells_no_places_rate(keyed):
    methods = ["n_test", "pearson_residuals", {"method": "diagnosis", "simulations": 99}]
    own = experiment(keyed.admin, deadline=FAR, methods=methods)
    enter_file(keyed.ann, f"experiments/{own['id']}/entries", made.bumpy(200, seed=5))
    id = keyed.ann.leaderboard(own)["items"][0]["evaluation_id"]
    results = {r["key"]: r for r in keyed.ann.ok("GET", f"/v1/evaluations/{id}")["results"]}
    words = [
        results["pearson_residuals"]["summary"],
        results["diagnosis"]["summary"],
        *results["diagnosis"]["advice"],
    ]
    paths = (f"evaluations/{id}", f"experiments/{own['id']}", "evaluations")
    seen = [keyed.bob.ok("GET", f"{prefix}/{path}") for path in paths for prefix in ("", "/v1")]
    text = html.unescape(" ".join(getattr(each, "text", None) or str(each) for each in seen))
    text += str(board := keyed.bob.leaderboard(own))
    assert [each for each in words if each in text] == []
    assert board["items"][0]["tests"]["diagnosis"]["verdict"] == "rejected"
    assert results["n_test"]["summary"] in text


def test_a_withdrawn_entry_keeps_its_row_and_a_score_its_interval(embedded):
    api = embedded.api
    own = experiment(api, score="quadratic", step_days=30)
    entry = api.post_json(f"experiments/{own['id']}/entries", forecast_id=api.forecast(TRUTH))
    before = api.leaderboard(own)
    (row,) = csv.DictReader(
        api.get(f"/v1/experiments/{own['id']}/leaderboard.csv").text.splitlines()
    )
    assert [float(row[f"interval_{end}"]) for end in ("low", "high")] == before["items"][0][
        "score_interval"
    ]
    api.ok("DELETE", f"/v1/experiments/{own['id']}/entries/{entry['id']}", 204)
    api.ok("DELETE", f"/v1/forecasts/{entry['forecast_id']}", 204)
    assert api.leaderboard(own)["items"] == []
    (kept,) = api.leaderboard(own, revision_id=before["revision_id"])["items"]
    assert (kept["withdrawn"], kept["rank"], kept["score"]) == (
        True,
        1,
        before["items"][0]["score"],
    )
