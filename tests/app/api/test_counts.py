import pytest

import quakescore as q
from quakescore.cli.main import main
from tests.support import counts, made


def stored(api, tmp_path, *things):
    ids = []
    for thing in things:
        is_catalog = isinstance(thing, q.Catalog)
        thing.save(path := tmp_path / (thing.name + (".csv" if is_catalog else ".h5")))
        more = {"complete_until": "2021-06-01"} if is_catalog else {}
        ids.append(api.upload("catalogs" if is_catalog else "forecasts", path, **more)["id"])
    return ids


@pytest.mark.filterwarnings("error:The column")
def test_a_baseline_is_made_shown_tested_and_reproduced(api, tmp_path):
    catalog, right = counts.world(1, right=1)
    (events,) = stored(api, tmp_path, catalog)
    asked = {"mainshock": "2019-12-02", "start": "2020-01-01", "region": right.rows[0].region}
    own = api.post_json(f"catalogs/{events}/aftershocks", **asked)
    assert (own["kind"], own["rows"]) == ("counts", 20)
    assert "no official advisory" in api.get(f"/forecasts/{own['id']}").text
    here = q.aftershock_forecast(catalog, **asked)
    for suffix in ("json", "csv"):
        back = q.read_forecast(api.get(f"/v1/forecasts/{own['id']}.{suffix}").content)
        assert back.to_frame().high.tolist() == here.to_frame().high.tolist()
    assert api.get(f"/v1/forecasts/{own['id']}.png").content.startswith(b"\x89PNG")
    ids = {
        "forecast_id": own["id"],
        "catalog_id": events,
        "reference_id": stored(api, tmp_path, right)[0],
    }
    done = api.finished(api.ok("POST", "/v1/evaluations", 202, json=ids), "evaluations")
    assert [each["key"] for each in done["results"]] == ["count_test", "t_test"]
    assert done["results"][0]["numbers"]["p_value"] == pytest.approx(
        q.count_test(here, catalog).p_value
    )
    url = f"/evaluations/{done['id']}"
    for path in (
        url,
        "/",
        "/evaluations",
        "/forecasts",
        f"/v1{url}/report",
        f"/v1{url}/results/count_test.csv",
    ):
        assert api.get(path).status_code == 200, path
    (tmp_path / "bundle.zip").write_bytes(api.get(f"/v1{url}/bundle").content)
    assert main(["reproduce", str(tmp_path / "bundle.zip")]) == 0


def test_a_grid_becomes_a_table(api):
    own = api.post_json(
        f"forecasts/{api.forecast(made.bumpy())}/counts", days=[366], magnitudes=[5]
    )
    assert own["expected_count"] == pytest.approx(60, 1e-3)


def test_an_experiment_ranks_as_compare_does(api, tmp_path):
    catalog, right, low = counts.world(12, right=1, low=0.1)
    halves = [q.CountForecast(right.rows[i : i + 120], f"half{i}") for i in (0, 120)]
    events, baseline, first, second = stored(api, tmp_path, catalog, low, *halves)
    own = api.post_json("experiments", name="Counts", baseline_id=baseline, catalog_id=events)
    url = f"experiments/{own['id']}"
    entry = api.post_json(f"{url}/entries", forecast_id=first)
    part, on_own = api.leaderboard(own)["items"][0], q.t_test(halves[0], catalog, low)
    assert (part["coverage"], part["events"]) == (0.5, 6)
    assert part["information_gain"] == pytest.approx(on_own.information_gain)
    assert part["score_gain"] == pytest.approx(on_own.information_gain / 2)
    assert "the baseline stands in for it in its score" in part["notes"][0]
    assert len(set(part["notes"])) == len(part["notes"])
    api.post_json(f"{url}/entries/{entry['id']}/forecasts", forecast_id=second)
    api.post_json(f"{url}/entries", forecast_id=baseline)
    best, gain = api.leaderboard(own)["items"][0], q.t_test(right, catalog, low)
    assert (best["rank"], best["tests"]["count_test"]["verdict"]) == (1, "consistent")
    assert best["score_interval"] == pytest.approx(gain.sequence_interval)
    pair = api.ok("GET", f"/v1/{url}/comparisons?wait=30")["items"][0]
    assert pair["score_gain"] == pytest.approx(gain.information_gain)
    for path in ("leaderboard.png", "cumulative.png", "consistency.png", "leaderboard.csv"):
        assert api.get(f"/v1/{url}/{path}").status_code == 200, path
    assert all(each in api.get(f"/{url}").text for each in ("logarithmic", "Sequences"))
