"""Idempotency keys and ETags."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from app.api.idempotency import Attempt
from tests.support import etas, made


def test_each_post_is_done_once(api):
    def twice(path, **request):
        headers = {"Idempotency-Key": secrets.token_hex()}
        with ThreadPoolExecutor(3) as pool:
            replies = list(
                pool.map(lambda _: api.post(f"/v1/{path}", headers=headers, **request), range(3))
            )
        replies.append(api.post(f"/v1/{path}", headers=headers, **request))
        assert replies[0].is_success, replies[0].text
        seen = {(each.status_code, each.headers["location"], each.text) for each in replies}
        assert (len(seen), replies[-1].headers["idempotent-replayed"]) == (1, "true"), seen
        api.ok("POST", "/v1/evaluations", 422, json={}, headers=headers)
        return replies[0].json()["id"]

    name = secrets.token_hex()
    forecast = twice(
        "forecasts", files={"file": made.as_file(made.bumpy())}, data=made.PERIOD | {"name": name}
    )
    catalog = twice("catalogs", files={"file": made.as_file(etas.poisson())})
    assert len(api.ok("GET", "/v1/forecasts", params={"name": name})["items"]) == 1
    twice("forecasts/series", json={"forecast_ids": [forecast]})
    twice(f"forecasts/{forecast}/extrapolations", json={"min_magnitude": 4})
    twice(
        "evaluations", json={"forecast_id": forecast, "catalog_id": catalog, "methods": ["n_test"]}
    )
    fit = api.finished(
        {"id": twice("fits", json={"catalog_id": catalog, "model": "kernel"})}, "fits"
    )["id"]
    twice(f"fits/{fit}/catalogs", json={})
    twice(f"fits/{fit}/forecasts", json=made.PERIOD)
    own = twice(
        "experiments",
        json={"name": "x", "baseline_id": forecast, "catalog_id": catalog, "methods": ["n_test"]},
    )
    entry = twice(
        f"experiments/{own}/entries",
        json={"forecast_id": api.forecast(made.bumpy(window=made.day(0)))},
    )
    twice(f"experiments/{own}/revisions", json={"catalog_id": catalog})
    twice(
        f"experiments/{own}/entries/{entry}/forecasts",
        json={"forecast_id": api.forecast(made.bumpy(window=made.day(1)))},
    )


def test_a_key_is_its_senders_own_and_a_refusal_does_not_use_it_up(keyed):
    request = {
        "files": {"file": made.as_file(made.catalog([1]))},
        "headers": {"Idempotency-Key": "1"},
    }
    keyed.ann.ok("POST", "/v1/catalogs", 422, **request | {"files": {"file": b"nothing"}})
    assert (
        len(
            {
                each.ok("POST", "/v1/catalogs", 201, **request)["id"]
                for each in (keyed.ann, keyed.bob)
            }
        )
        == 2
    )
    other = request | {"files": {"file": made.as_file(made.catalog([2]))}}
    assert "another request" in keyed.ann.ok("POST", "/v1/catalogs", 422, **other)["detail"]


@given(st.lists(st.binary(max_size=30), max_size=4), st.integers(1, 40))
def test_the_hash_depends_on_neither_the_boundary_nor_the_chunks(parts, size):
    def hashed(boundary, size):
        request = SimpleNamespace(
            state=SimpleNamespace(caller=SimpleNamespace(id=None)),
            scope={"raw_path": b"/", "query_string": b""},
            headers={"content-type": f"multipart/form-data; boundary={boundary}"},
        )
        attempt = Attempt(request, "key")
        body = boundary.encode().join([*parts, b"--"])
        for start in range(0, len(body), size):
            attempt.add(body[start : start + size])
        return attempt.sha256

    assert hashed("boundary-one", size) == hashed("a-longer-boundary-two", 1000)


def test_results_and_figures_have_etags(api, ids):
    links = api.finished(api.submit(**ids, methods=["raw_residuals"]))["results"][0]["links"]
    for url in (
        *(links[kind] for kind in ("json", "png", "csv")),
        f"/v1/forecasts/{ids['forecast_id']}.svg",
    ):
        tag = api.get(url).headers["etag"]
        again = api.get(url, headers={"If-None-Match": f'"other", W/{tag}'})
        assert (again.status_code, again.content, again.headers["etag"]) == (304, b"", tag)
        assert api.get(url, headers={"If-None-Match": '"other"'}).status_code == 200
