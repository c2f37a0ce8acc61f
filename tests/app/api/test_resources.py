import csv
import hashlib
import io

import numpy as np
import pytest

import quakescore as q
from tests.support import made
from tests.support.needs import program

CATALOG = b"""time,latitude,longitude,depth,mag,id,type
2020-03-01T00:00:00.5Z,41,179.5,,5.5,b,earthquake
1600-01-01T00:00:00Z,41,181,-1.5,6.5,a,
2020-04-01T00:00:00Z,41,11,3,4.0,c,quarry blast
"""


def test_a_catalog_and_its_events(api):
    stored = api.upload("catalogs", CATALOG, name="three\0 events")
    assert (stored["events"], stored["earthquakes"], stored["skipped"]) == (3, 2, {})
    assert (stored["start"], stored["name"]) == ("1600-01-01T00:00:00Z", "three  events")
    assert stored["sha256"] == hashlib.sha256(CATALOG).hexdigest()
    assert api.ok("GET", f"/v1/catalogs/{stored['id']}") == stored
    url = f"/v1/catalogs/{stored['id']}/events"
    first = api.ok("GET", url, params={"limit": 2})
    assert first["items"][1] == {
        "id": "b", "time": "2020-03-01T00:00:00.500000Z", "longitude": 179.5, "latitude": 41,
        "depth": None, "magnitude": 5.5, "type": "earthquake",
    }  # fmt: skip
    rest = api.ok("GET", first["next"])
    assert ([event["id"] for event in rest["items"]], rest["next"]) == (["c"], None)
    for query, expected in {
        "min_magnitude=5.5": "ab",
        "start=2020-03-01T00:00:00.5Z&end=2020-04-01": "b",
        "min_longitude=170&max_longitude=190": "ab",
        "max_depth=0": "a",
        "type=quarry blast": "c",
    }.items():
        assert (
            "".join(event["id"] for event in api.ok("GET", f"{url}?{query}")["items"]) == expected
        )


def test_lists_page_through_everything_once(api):
    ids = [api.upload("catalogs", CATALOG, name="paged")["id"] for _ in range(5)]
    url, seen = "/v1/catalogs?limit=2&name=paged", []
    while url:
        page = api.ok("GET", url)
        url, seen = page["next"], seen + [item["id"] for item in page["items"]]
    assert seen == ids[::-1]


def test_an_evaluation_equals_the_library_and_can_be_sent_again(api, ids):
    response = api.post("/v1/evaluations", json=ids)
    evaluation = api.ok("GET", response.headers["location"] + "?wait=200")
    assert (evaluation["status"], evaluation["progress"], evaluation["error"]) == (
        "successful",
        1,
        None,
    )
    results = api.results(evaluation)
    assert api.evaluate(**evaluation["request"]) == results
    events = made.simulate_catalog(made.bumpy(), np.random.default_rng(1))
    local = q.weighted_l(made.bumpy(), events, seed=evaluation["request"]["seed"])
    assert results["weighted_l"]["global_upper"] == local.global_upper.tolist()
    assert results["weighted_l"]["options"]["r"] == local.r.tolist()


def test_figures_and_tables(api, ids):
    evaluation = api.finished(
        api.submit(**ids, methods=["raw_residuals", "super_thinning"], seed=0)
    )
    cells, points = (entry["links"] for entry in evaluation["results"])
    for suffix, start in {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}.items():
        assert api.get(cells[suffix]).content.startswith(start)
    assert api.get(cells["png"]).headers["content-type"] == "image/png"
    values = api.ok("GET", cells["json"])["cells"]["value"]
    rows = list(csv.DictReader(io.StringIO(api.get(cells["csv"]).text)))
    assert [float(row["value"]) for row in rows] == values
    features = api.ok("GET", cells["geojson"])["features"]
    assert [feature["properties"]["value"] for feature in features] == values
    assert features[0]["geometry"]["coordinates"][0][:3] == [[10, 40], [10.25, 40], [10.25, 40.25]]
    simulated = [
        each["properties"]["simulated"] for each in api.ok("GET", points["geojson"])["features"]
    ]
    assert simulated == api.ok("GET", points["json"])["points"]["simulated"]


def test_what_is_cited_cannot_be_deleted(api, ids):
    twin = made.upload_pair(api)  # shares every blob
    evaluation = api.finished(api.submit(**ids, methods=["n_test"]))
    urls = [f"/v1/forecasts/{ids['forecast_id']}", f"/v1/catalogs/{ids['catalog_id']}"]
    for url in urls:
        assert evaluation["id"] in api.ok("DELETE", url, 409)["detail"]
    for url in (f"/v1/evaluations/{evaluation['id']}", *urls):
        api.ok("DELETE", url, 204)
        api.ok("GET", url, 404)
    assert api.evaluate(**twin, methods=["n_test"])["n_test"]["expected"] == pytest.approx(60)


def test_methods_and_health(api):
    assert [each["name"] for each in api.ok("GET", "/v1/methods")["items"]] == list(q.METHODS)
    assert api.ok("GET", "/health")["version"] == api.ok("GET", "/ready")["version"]
    assert "NTest" in api.ok("GET", "/openapi.json")["components"]["schemas"]


@pytest.mark.slow
def test_the_api_pages_work_offline(embedded):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program("chromium")).new_page()
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(f"{embedded.url}/docs")
        page.get_by_text("/v1/evaluations", exact=True).first.wait_for()
    assert [url for url in asked if not url.startswith((embedded.url, "data:"))] == []


def test_a_window_that_has_not_ended_gets_a_warning(api, ids):
    evaluation = api.submit(**ids, end="2999-01-01", allow_outside_period=True, methods=["n_test"])
    assert "before the window's end" in evaluation["warnings"][-1]
