import json
import time

import numpy as np
import pytest

import quakescore as q
from quakescore.cli.main import main
from quakescore.formats import fdsn
from tests.support import made
from tests.support.event_service import EVENTS, EventServer
from tests.support.servers import Service, until

ALL = {"start": "2020-01-01", "end": "2020-06-01"}

CUT = {"limit": 999, "cuts_at": 70}
HABITS = {
    "known": {},
    "400": {},
    "413 and no count": {"counts": False},
    "cut silently": CUT,
    "cut, and no count": CUT | {"counts": False},
    "cut from the newest": CUT | {"counts": False, "order": lambda event: event[1]},
    "cut by magnitude": CUT | {"counts": False, "order": lambda event: event[3]},
    "count fails": CUT | {"count_fails": (500, "", {})},
    "count is wrong": CUT | {"count_fails": (200, "0", {})},
    "times out": {"limit": 999, "slow_from": 60},
}


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr("quakescore.formats.fdsn.connection.FIRST_PAUSE", 0.001)


def fetch(server, query=ALL, **service):
    return fdsn.fetch(fdsn.EventService(url=server.url, **service), fdsn.Query(**query), "test")


@pytest.mark.parametrize("format", ["csv", "xml"])
@pytest.mark.parametrize("habits", HABITS)
def test_every_event_comes_once(habits, format):
    with EventServer(**HABITS[habits]) as server:
        catalog, report = fetch(server, format=format, max_events=50 if habits == "known" else 999)
    assert catalog.id.tolist() == [event[0] for event in EVENTS]
    assert set(catalog.depth) == {10}
    assert not report.warnings
    assert len(server.asked) < 120


@pytest.mark.parametrize("shifts", [False, True])
@pytest.mark.parametrize(
    ("west", "east", "longitudes"),
    [
        (177, 182.5, {177, 178, 179, -180, -179, -178}),
        (-180, 180, {event[2] for event in EVENTS}),
        (-177, 176, {-177, -176, 175, 176}),
        (-180, -179, {-180, -179}),
        (176, 177, {176, 177}),
    ],
)
def test_a_box_is_whole_on_every_server(west, east, longitudes, shifts):
    with EventServer(limit=999, counts=False, shifts=shifts) as server:
        catalog, _ = fetch(server, ALL | {"bbox": [west, -30, east, 0]}, format="csv")
    assert catalog.id.tolist() == [event[0] for event in EVENTS if event[2] in longitudes]


def test_a_crowded_second_is_whole_or_refused():
    def crowd(number):
        return [(f"e{i}", EVENTS[30][1], 175, 4 + i / 100) for i in range(number)]

    for number in (0, 1, 2, 5):
        with EventServer(counts=False, events=crowd(number)) as server:
            assert len(fetch(server)[0]) == number
    cut = EventServer(counts=False, cuts_at=20, events=crowd(30))
    with cut, pytest.raises(fdsn.EventServiceError, match="does not give all"):
        fetch(cut)


def test_fetching_needs_no_server_of_ours(tmp_path, monkeypatch, capsys):
    with EventServer(limit=999) as server:
        monkeypatch.setenv("QUAKESCORE_FDSN_SOURCES", json.dumps({"ours": server.url}))
        catalog = q.fetch_catalog(server.url, *ALL.values(), min_magnitude=5)
        flags = ["--start", ALL["start"], "--end", ALL["end"], "--out", str(tmp_path / "c.csv")]
        assert main(["fetch", "ours", "--min-magnitude", "5", *flags]) == 0
        server.loses = ["e7"]
        assert main(["fetch", "--source", "ours", *flags]) == 1
    assert q.read_catalog(tmp_path / "c.csv").id.tolist() == catalog.id.tolist()
    assert (len(catalog), catalog.complete_until) == (150, q.Window(**ALL).end)
    assert main(["fetch", "mars", *flags]) == 2
    assert "geonet, ingv, emsc, isc, ncedc, scedc, sed, ours" in capsys.readouterr().err


def test_the_window_is_half_open_and_the_box_crosses_180():
    query = {
        "start": "2020-01-01T16:00:00.3",
        "end": "2020-01-03T16:00:00.3",
        "bbox": [177, -30, -177.5, 0],
    }
    with EventServer() as server:
        assert fetch(server, query)[0].id.tolist() == ["e3", "e4", "e5", "e6", "e7"]
        assert fetch(server, {"start": "2020-01-01", "end": "2020-01-02"})[0].id.tolist() == [
            "e0",
            "e1",
            "e2",
        ]
        assert len(fetch(server, ALL | {"min_magnitude": 9})[0]) == 0


def test_it_waits_as_long_as_it_is_told():
    script = [(429, "", {"Retry-After": 1}), (503, "", {}), (200, "3", {"Content-Length": 99})]
    with EventServer(script=script) as server:
        assert len(fetch(server)[0]) == 300
    assert server.asked[1] - server.asked[0] >= 1


@pytest.mark.parametrize(
    ("habits", "cause"),
    [
        ({"loses": ["e7"]}, "does not give all the events"),
        ({"script": [(503, "busy", {})] * 7}, "failed 6 times"),
        ({"script": [(429, "", {"Retry-After": 86_400})]}, "asks for a wait"),
        ({"script": [(200, "5", {}), (200, "<html>Down for repair</html>", {})]}, "cannot be read"),
        (
            {"script": [(302, "", {"Location": "/new/query?a=1"})] * 2},
            r"moved to 'http.*/new/query'",
        ),
        ({"slow_from": 0}, "failed 16 times, last with HTTP 504"),
    ],
)
def test_a_part_is_never_passed_off_as_the_whole(habits, cause):
    with EventServer(**habits) as server, pytest.raises(fdsn.EventServiceError, match=cause):
        fetch(server)


def test_an_import_over_http(tmp_path):
    url = "/v1/catalogs/imports"
    with EventServer() as events:
        sources = json.dumps({"local": events.url, "usgs": events.url})
        with Service(data_dir=tmp_path, workers=1, fdsn_sources=sources) as server:
            api = server.api
            assert (
                "scedc, sed, local"
                in api.ok("POST", url, 422, json=ALL | {"source": events.url})["detail"]
            )
            request = ALL | {"source": "local", "min_magnitude": 5}
            job = api.finished(api.ok("POST", url, 202, json=request), "catalogs/imports")
            catalog = api.ok("GET", f"/v1/catalogs/{job['catalog_id']}")
            assert (catalog["events"], catalog["complete_until"]) == (150, "2020-06-01T00:00:00Z")
            assert catalog["imported"]["query"]["min_magnitude"] == 5
            assert catalog["imported"]["fetched_at"] < catalog["created_at"]

            events.loses = ["e7"]
            job = api.finished(api.ok("POST", url, 202, json=request), "catalogs/imports")
            assert (job["status"], job["error"]["status"], job["catalog_id"]) == (
                "failed",
                502,
                None,
            )
            assert len(api.ok("GET", "/v1/catalogs")["items"]) == 1

            events.script = [(429, "", {"Retry-After": 500})]
            waiting = api.ok("POST", url, 202, json=request)
            assert api.ok("DELETE", f"{url}/{waiting['id']}")["status"] == "dismissed"
            assert len(api.ok("GET", url)["items"]) == 3


@pytest.mark.slow
def test_an_experiment_imports_on_its_schedule(tmp_path):
    grid = q.Grid.regular(175, -21, 185, -19, 1)
    baseline = made.forecast(
        np.full((20, 2), 4.0), grid, [4.5, 5], q.Window("2020-01-01", "2100-01-01")
    )
    with EventServer(limit=500) as events:
        sources = json.dumps({"usgs": events.url})
        with Service(
            data_dir=tmp_path, workers=1, fdsn_sources=sources, min_refresh_hours=1e-4
        ) as server:
            api, id = server.api, server.api.forecast(baseline)
            rules = {"name": "x", "baseline_id": id, "source": "usgs", "methods": ["n_test"]}
            own = api.post_json("experiments", refresh_hours=5e-4, **rules)
            url = f"experiments/{own['id']}"
            api.post_json(f"{url}/entries", forecast_id=id)
            revisions = until(
                lambda: (
                    api.ok("GET", f"/v1/{url}/revisions")["items"][1:]
                    and api.ok("GET", f"/v1/{url}/revisions")["items"]
                )
            )
            boards = [api.leaderboard(own, revision_id=each["id"]) for each in revisions[:2]]
            # Up to the query's end, years after the last event.
            assert boards[0]["scored_until"] > boards[1]["scored_until"] > "2025"
            assert [board["items"][0]["events"] for board in boards] == [225, 225]

            ended = api.post_json("experiments", end="2020-02-01", **rules)
            url = f"experiments/{ended['id']}"
            until(lambda: api.ok("GET", f"/v1/{url}")["catalog_id"])
            again = api.finished(api.post_json(f"{url}/imports", 202), "catalogs/imports")
            (revision,) = api.ok("GET", f"/v1/{url}/revisions")["items"]
            assert (revision["catalog_id"], revision["complete_until"]) == (
                again["catalog_id"],
                "2020-02-01T00:00:00Z",
            )
            assert api.ok("GET", f"/v1/{url}")["next_import_at"] is None


def test_geonet_gives_every_digit_and_the_threshold_itself():
    class GeoNet(EventServer):
        def answer(self, method, query):
            lowest = float(query["minmagnitude"]) + 1e-9  # it leaves the threshold itself out
            assert query.get("format", "xml") == "xml"  # its text has only tenths
            return super().answer(method, query | {"minmagnitude": lowest})

    sizes = (3.9995, 4, 4.04321)
    events = [(name, time, 175, m) for (name, time, *_), m in zip(EVENTS, sizes, strict=False)]
    with GeoNet(counts=False, events=events) as server:
        habits = fdsn.BUILT_IN["geonet"].model_dump(exclude={"url"})
        catalog, _ = fetch(server, ALL | {"min_magnitude": 4}, **habits)
    assert catalog.magnitude.tolist() == [4, 4.04321]


def test_the_isc_finds_events_by_any_magnitude_and_prefers_none():
    class Isc(EventServer):
        def answer(self, method, query):
            query.pop("includeallmagnitudes", None)
            status, text, headers = super().answer(method, query | {"minmagnitude": 0})
            first = "<magnitude><mag><value>9</value></mag><type>mb</type></magnitude><magnitude>"
            return status, text.replace("<magnitude>", f"{first}<type>MS</type>"), headers

    with Isc(events=EVENTS[:4]) as server:
        catalog, report = fetch(server, ALL | {"min_magnitude": 5})
        assert (catalog.magnitude.tolist(), report.magnitude_types) == ([5, 5.5], ["MS"])
        catalog, report = fetch(server, ALL | {"min_magnitude": 5, "magnitude_types": "mb"})
        assert (catalog.magnitude.tolist(), "'mb'" in report.warnings[0]) == ([9] * 4, True)


@pytest.mark.parametrize("since_1970", [False, True])
def test_ingvs_rate_limit_is_waited_for(since_1970, monkeypatch):
    monkeypatch.setattr("quakescore.formats.fdsn.connection._pause", (waits := []).append)
    reset = 40 + int(time.time()) * since_1970
    with EventServer(events=EVENTS[:3], script=[(429, "", {"X-RateLimit-Reset": reset})]) as server:
        assert len(fetch(server)[0]) == 3
    assert 30 < max(waits) <= 40
