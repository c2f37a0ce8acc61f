"""Overlapping windows, ranks by a score, and likelihoods per event, over HTTP."""

import numpy as np
import pytest

import quakescore as q
from tests.support import etas, experiments, made

TRUTH = made.bumpy(300, window=made.day(0, 36))
EVENTS = made.drawn_from(TRUTH, np.random.default_rng(0))
FLAT = made.bumpy(300, roughness=0, window=TRUTH.window)


def weeks(days, seed=0, factor=1):
    members = [made.bumpy(factor * 300 * 7 / 36, seed, window=made.day(i, 7)) for i in days]
    return q.Series.of(members, overlapping=True)


def as_archive(series):
    return made.archive(
        {
            f"{w.start.date()}_{w.end.date()}.dat": made.as_file(series.member(i))
            for i, w in enumerate(series.windows)
        }
    )


def test_an_experiment_of_weeks_issued_daily(deployed):
    api = deployed.api
    assert "set overlapping" in api.send_file("forecasts", as_archive(weeks(range(3)))).text
    rules = {
        "baseline_id": api.forecast(FLAT),
        "catalog_id": experiments.catalog(api, "2020-01-04", EVENTS),
    }
    rules |= {"name": "weeks", "methods": ["score_test"]}
    plain = api.post_json("experiments", **rules)
    own = api.post_json("experiments", step_days=1, window_days=7, overlapping=True, **rules)
    assert (len(own["windows"]), own["score"]) == (30, "poisson")
    url, given = (
        f"experiments/{own['id']}",
        {"right": (range(29),), "wrong": (range(30), 1), "late": (range(3, 30),)},
    )
    ids = {
        k: api.upload("forecasts", as_archive(weeks(*v)), overlapping=True, name=k)["id"]
        for k, v in given.items()
    }
    assert (
        "overlapping"
        in api.post_json(f"experiments/{plain['id']}/entries", 422, forecast_id=ids["right"])[
            "detail"
        ]
    )
    daily = api.upload("forecasts", as_archive(made.daily(range(20))))["id"]
    assert "whole one" in api.post_json(f"{url}/entries", 422, forecast_id=daily)["detail"]
    entries = {k: api.post_json(f"{url}/entries", forecast_id=id) for k, id in ids.items()}
    assert "before the first window ends" in api.leaderboard(own)["items"][0]["notes"][0]
    api.post_json(
        f"{url}/entries/{entries['right']['id']}/forecasts",
        forecast_id=api.forecast(weeks([29]).member(0)),
    )
    for until in ("2020-01-25", "2020-02-06"):
        api.post_json(f"{url}/revisions", catalog_id=experiments.catalog(api, until, EVENTS))
        right, wrong, late = api.leaderboard(own)["items"]
        known = q.score_test(weeks(range(30)), EVENTS, FLAT, end=until)
        assert (right["score"], right["score_gain"]) == pytest.approx(
            (known.score, known.reference_score - known.score)
        )
        assert right["score_interval"] == (known.interval and pytest.approx(known.interval))
        assert right["information_gain"] == pytest.approx(
            q.t_test(weeks(range(30)), EVENTS, FLAT, end=until).information_gain
        )
    assert [each["rank"] for each in (right, wrong, late)] == [1, 2, None]
    assert (late["coverage"], wrong["verdict"]) == (
        27 / 30,
        q.score_test(weeks(range(30), 1), EVENTS, FLAT).verdict,
    )
    assert api.results({"id": right["evaluation_id"]})["score_test"]["z"] == pytest.approx(known.z)
    pair = api.ok("GET", f"/v1/{url}/comparisons?wait=60")["items"][1]
    between = q.score_test(weeks(range(30)), EVENTS, weeks(range(30), 1))
    assert pair["score_gain"] == pytest.approx(between.reference_score - between.score)
    for part in ("leaderboard.png", "comparisons.png", "cumulative.png", "leaderboard.csv"):
        assert api.get(f"/v1/{url}/{part}").status_code == 200
    assert "Gain in Poisson score" in api.get(f"/{url}").text


@pytest.mark.parametrize("score", ["quadratic", "ranked_probability"])
def test_a_score_ranks_on_the_experiments_own_windows(embedded, score):
    api, days = (
        embedded.api,
        q.Series.of([made.bumpy(300 / 36, window=made.day(i)) for i in range(36)]),
    )
    rules = {
        "baseline_id": api.forecast(FLAT),
        "catalog_id": experiments.catalog(api, "2021-01-01", EVENTS),
    }
    own = api.post_json(
        "experiments", name="x", step_days=3, score=score, methods=["t_test"], **rules
    )
    for id in (
        api.upload("forecasts", as_archive(days))["id"],
        api.forecast(TRUTH),
        own["baseline_id"],
    ):
        api.post_json(f"experiments/{own['id']}/entries", forecast_id=id)
    *same, last = api.leaderboard(own)["items"]
    known = q.score_test(
        TRUTH, EVENTS, FLAT, score=score, windows=[vars(TRUTH.window) | {"step_days": 3}]
    )
    assert [(i["rank"], i["score"], i["verdict"]) for i in same] == [
        (1, pytest.approx(known.score), "better")
    ] * 2
    assert (last["rank"], last["score"], last["score_gain"]) == (
        3,
        pytest.approx(known.reference_score),
        0,
    )


def test_likelihoods_per_event(embedded):
    api = embedded.api
    catalog = api.upload("catalogs", made.as_file(etas.catalog()))["id"]
    asked = etas.BOX | etas.PERIOD | {"background": "uniform"}
    fit = api.finished(api.post_json("fits", 202, catalog_id=catalog, **asked), "fits")["id"]
    file = api.ok("GET", f"/v1/fits/{fit}/likelihoods.csv?start=2005-01-01").content
    known = q.event_likelihoods(etas.fit(background="uniform"), etas.catalog(), start="2005-01-01")
    box = '{"type": "Polygon", "coordinates": [[[10, 40], [13, 40], [13, 42.5], [10, 42.5]]]}'
    table = api.upload("forecasts", file, start="2005-01-01", end="2010-01-01", region=box)
    assert (table["kind"], table["events"]) == ("likelihoods", known.is_rated.sum())
    evaluation = api.submit(forecast_id=table["id"], catalog_id=catalog)
    found = api.results(evaluation)
    assert list(found) == ["scores", "t_test", "over_time", "rescaling"]
    assert found["t_test"]["sequence_interval"] == pytest.approx(
        q.t_test(known, etas.catalog()).sequence_interval
    )
    against = api.evaluate(forecast_id=table["id"], catalog_id=catalog, reference_fit_id=fit)
    assert against["t_test"]["information_gain"] == pytest.approx(0, abs=1e-9)
    for url in (
        *evaluation["links"].values(),
        f"/v1/forecasts/{table['id']}.png",
        f"/forecasts/{table['id']}",
        f"/forecasts/{table['id']}/map",
    ):
        assert api.get(url).status_code == 200
    own = experiments.experiment(api)
    refused = [
        api.post_json(f"experiments/{own['id']}/entries", 422, forecast_id=table["id"]),
        api.post_json("experiments", 422, name="x", baseline_id=table["id"], catalog_id=catalog),
        api.post_json("forecasts/series", 422, forecast_ids=[table["id"]]),
        api.ok("GET", f"/v1/forecasts/{table['id']}.dat", 422),
    ]
    assert all("modeler's own word" in each["detail"] for each in refused)
