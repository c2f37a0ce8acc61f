import numpy as np
import pytest

import quakescore as q
from quakescore.client import Client
from tests.support import made
from tests.support.experiments import EVENTS, TRUTH, experiment

CIRCLE = {"longitude": 11, "latitude": 41, "radius_km": 60}
SIMULATED = b"lon,lat,mag,time_string,depth,catalog_id,event_id\n11,44,5.2,2020-02-01T01:00,5,0,"


def test_derived_forecasts_and_catalogs_name_their_parents(deployed):
    api = deployed.api
    with Client(str(api.base_url)) as client:
        first, second = api.forecast(TRUTH), api.forecast(made.bumpy(seed=1))
        fine = client.regrid(first, CIRCLE, magnitudes=[5, 6])
        with pytest.warns(q.DerivationWarning):
            here = q.regrid(TRUTH, q.region(CIRCLE), [5, 6])
        assert (fine.parent_ids, fine.expected_count) == (
            [first],
            pytest.approx(here.expected_count),
        )
        assert "outside the new bins" in fine.warnings[0]
        mixed = client.mix([first, second], [1, 0.5])
        assert (mixed.parent_ids, mixed.expected_count) == ([first, second], pytest.approx(230))
        events = client.upload_catalog(made.as_file(EVENTS))
        kept = client.mainshocks(events)
        assert (kept.parent_id, kept.events) == (events.id, len(q.mainshocks(EVENTS)))
        assert kept.complete_until == events.complete_until
        assert client.completeness(events).b_value == q.completeness(EVENTS).b_value
        own = client.upload_forecast(
            SIMULATED, region="italy_csep_region", min_magnitude=5, **made.PERIOD
        )
        assert own.cells == 8993
    found = api.evaluate(forecast_id=first, catalog_id=events.id, methods=["n_test"], region=CIRCLE)
    assert found["n_test"]["expected"] == q.n_test(TRUTH, EVENTS, region=CIRCLE).expected < 100
    assert "Completeness" in api.get(f"/catalogs/{events.id}").text
    assert api.get(f"/v1/catalogs/{events.id}/completeness.png").content.startswith(b"\x89PNG")
    api.ok("DELETE", f"/v1/catalogs/{events.id}", 409)


def test_bad_requests_store_nothing_and_read_no_file(embedded, tmp_path):
    api, id = embedded.api, embedded.api.forecast(TRUTH)
    np.savetxt(centres := tmp_path / "centres", [[11.05, 44.05], [11.15, 44.05]])
    for path, body, said in [
        (f"{id}/regriddings", {}, "give a grid"),
        (f"{id}/regriddings", {"region": str(centres)}, "unknown region"),
        (f"{id}/regriddings", {"region": "nz_csep_region"}, "no cell"),
        (f"{id}/regriddings", {"magnitudes": [5.2]}, "no bin that starts at 5.2"),
        ("mixtures", {"forecast_ids": [id], "weights": [0]}, "not all zero"),
    ]:
        assert said in api.post_json(f"forecasts/{path}", 422, **body)["detail"]
    reply = api.send_file(
        "forecasts", SIMULATED, region=str(centres), min_magnitude=5, **made.PERIOD
    )
    assert "unknown region" in reply.json()["detail"]
    assert api.ok("GET", "/v1/forecasts")["items"][0]["id"] == id
    assert len(api.ok("GET", "/v1/regions")["items"]) == 7


def test_a_mixture_is_sealed_with_each_part_and_opens_none(keyed):
    ann, bob = keyed.ann, keyed.bob
    public, entered, private = (ann.forecast(TRUTH, private=i == 2) for i in range(3))
    own = experiment(bob, deadline="2999-01-01", methods=["t_test"])
    ann.post_json(f"experiments/{own['id']}/entries", forecast_id=entered)
    ids = [
        ann.post_json("forecasts/mixtures", forecast_ids=[public, id])["id"]
        for id in (entered, private)
    ]
    assert [bob.get(f"/v1/forecasts/{id}.dat").status_code for id in ids] == [403, 403]
    bob.post_json("forecasts/mixtures", 403, forecast_ids=[public, entered])
    bob.post_json(f"forecasts/{public}/regriddings", 403, grid_of=entered)
    ann.post_json(
        f"experiments/{experiment(bob, methods=['t_test'])['id']}/entries", forecast_id=ids[1]
    )
    assert [bob.get(f"/v1/forecasts/{id}.dat").status_code for id in (ids[1], private)] == [
        200,
        403,
    ]


def test_a_forecast_is_mended_by_a_diagnosis_that_the_caller_may_see(keyed):
    ann, bob, high = keyed.ann, keyed.bob, q.mix(TRUTH, 10)
    id, catalog = ann.forecast(high, private=True), ann.upload("catalogs", made.as_file(EVENTS))
    methods = [{"method": "diagnosis", "simulations": 99}, "n_test"]
    done = ann.finished(ann.submit(forecast_id=id, catalog_id=catalog["id"], methods=methods))
    found = ann.ok("GET", done["results"][0]["links"]["json"])
    new = ann.post_json(f"forecasts/{id}/mendings", evaluation_id=done["id"])
    assert (new["parent_id"], new["private"], new["warnings"]) == (id, True, [])
    factor = found["findings"][0]["advised"]
    assert new["expected_count"] == pytest.approx(factor * high.expected_count)
    ann.post_json(f"forecasts/{id}/mendings", 422, evaluation_id=done["id"], key="n_test")
    bob.post_json(f"forecasts/{bob.forecast(TRUTH)}/mendings", 403, evaluation_id=done["id"])
