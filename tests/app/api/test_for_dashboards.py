"""Filters, GeoJSON and the stream of changes."""

import asyncio
import json

import httpx
import psutil
import pytest

import quakescore as q
from quakescore.client import Client
from tests.support import experiments, made, servers


def test_lists_are_filtered(api):
    ids = made.upload_pair(api)
    done = api.finished(api.submit(**ids, methods=["n_test"], name="50% Odd_name"))
    own = experiments.experiment(api, baseline_id=ids["forecast_id"])
    scaled = api.post_json("forecasts/mixtures", forecast_ids=[own["baseline_id"]] * 2)

    def found(kind, **query):
        return [item["id"] for item in api.ok("GET", f"/v1/{kind}", params=query)["items"]]

    assert found("evaluations", **ids, status="successful", since=done["created_at"]) == [
        done["id"]
    ]
    assert found("evaluations", search="odd_ 0%") == [done["id"]]
    for other in (
        {"status": "failed"},
        {"status": "running"},
        {"since": "2999-01-01"},
        {"fit_id": "x"},
    ):
        assert found("evaluations", **ids | other) == []
    assert found("experiments", forecast_id=own["baseline_id"], catalog_id=own["catalog_id"]) == [
        own["id"]
    ]
    assert found("forecasts", parent_id=ids["forecast_id"]) == [scaled["id"]]
    assert found("fits", status="failed", catalog_id=own["catalog_id"]) == []
    refusal = api.ok("DELETE", f"/v1/forecasts/{ids['forecast_id']}", 409)
    assert [each["id"] for each in refusal["cited_by"]] == [own["id"], done["id"], scaled["id"]]
    assert "the experiment 'trial'" in refusal["detail"]


def test_maps_as_geojson(embedded):
    api, series = embedded.api, made.daily(range(3))
    id = api.post_json(
        "forecasts/series", forecast_ids=[api.forecast(series.member(i)) for i in range(3)]
    )["id"]
    for window, model in (
        (None, series),
        ("1", series.member(1)),
        ("2020-01-03T12:00", series.member(2)),
    ):
        cells = api.ok(
            "GET", f"/v1/forecasts/{id}.geojson", params={"window": window} if window else {}
        )["features"]
        assert len(cells) == len(series.grid)
        assert sum(cell["properties"]["expected"] for cell in cells) == pytest.approx(
            model.expected_count
        )
    assert "from 0 to 2" in api.ok("GET", f"/v1/forecasts/{id}.geojson?window=3", 422)["detail"]
    id = experiments.catalog(api, "2021-01-01")
    again = q.read_catalog(api.get(f"/v1/catalogs/{id}.geojson?min_magnitude=5.5").content)
    wanted = experiments.EVENTS.filter(min_magnitude=5.5)
    for column in ("time", "longitude", "latitude", "magnitude"):
        assert (getattr(again, column) == getattr(wanted, column)).all()


def test_changes_come_in_order_resume_and_keep_secrets(keyed):
    ann, bob = (
        Client(keyed.url, api.headers["authorization"][7:]) for api in (keyed.ann, keyed.bob)
    )
    start = int(keyed.ann.get("/v1/changes?wait=0").text.split("id: ")[1].split()[0])
    own = experiments.experiment(keyed.ann)
    ids = {
        "forecast_id": keyed.ann.forecast(experiments.TRUTH, private=True),
        "catalog_id": own["catalog_id"],
    }
    secret = keyed.ann.submit(**ids, methods=["n_test", "m_test"])["id"]
    entry = experiments.enter(keyed.ann, own, experiments.FLAT, "flat")
    seen, awaited = [], {(secret, "successful"), (entry["id"], "created")}  # in either order
    for change in ann.changes(start, timeout=60):
        seen.append(change)
        if not (awaited := awaited - {(change["id"], change["status"])}):
            break
    assert [c["status"] for c in seen if c["id"] == secret] == ["accepted", "running", "successful"]
    assert [c["kind"] for c in seen if c["status"] == "created"] == ["revision", "entry"]
    others = json.dumps(list(bob.changes(start, timeout=0)))
    assert (entry["id"] in others, secret in others) == (True, False)
    rest = keyed.ann.get(
        "/v1/changes?wait=0", headers={"Last-Event-ID": str(seen[1]["number"])}
    ).text
    assert f"id: {seen[2]['number']}\nevent" in rest
    assert f"id: {seen[1]['number']}\nevent" not in rest
    assert next(ann.changes(10**9))["kind"] == "reset"


@pytest.mark.slow
def test_200_listeners_of_another_process_hold_no_thread_or_connection(deployed):
    async def listen(other):
        process, limits = psutil.Process(other.process.pid), httpx.Limits(max_connections=None)
        async with httpx.AsyncClient(
            base_url=other.url, limits=limits, timeout=60, trust_env=False
        ) as client:
            streams = [
                await client.send(client.build_request("GET", "/v1/changes"), stream=True)
                for _ in range(200)
            ]
            id = deployed.api.submit(**made.upload_pair(deployed.api), methods=["n_test"])["id"]
            for stream in streams:
                text = ""
                async for piece in (pieces := stream.aiter_text()):
                    if id in (text := text + piece):
                        break
                stream.pieces = pieces  # which keeps it open
            assert process.num_threads() < 30
            assert 200 <= len(process.net_connections()) < 215

    with servers.Server(**deployed.settings) as other:
        asyncio.run(listen(other))
