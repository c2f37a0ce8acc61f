"""Keys, roles and limits."""

import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from sqlalchemy import update

from app.api.authentication import RateLimit
from app.store import jobs, keys
from app.store.resources import LimitError
from app.store.tables import SessionRow, now
from tests.support import made
from tests.support.servers import Service, cli, client_of, database_of, until, with_key

PAGES = ["/", "/docs", "/openapi.json", "/upload", "/evaluations", "/evaluations/new", "/fits/0"]


def routes(api):
    paths = api.ok("GET", "/openapi.json")["paths"]
    return [
        (method.upper(), re.sub(r"{.*?}", "0", path)) for path in paths for method in paths[path]
    ]


def test_every_route_refuses_each_role_that_it_should(keyed):
    found, stranger = routes(keyed.admin), client_of(keyed, "qs_wrong")
    assert len(found) > 55
    for method, path in [*found, *(("GET", page) for page in PAGES)]:
        callers = (keyed.api, stranger, keyed.reader, keyed.ann, keyed.admin)
        asked = path + "?wait=0" * path.endswith("/changes")
        statuses = [each.request(method, asked).status_code for each in callers]
        refused = [status if status in (401, 403) else None for status in statuses]
        expected = [401, 401, None if method == "GET" or "/jobs/" in path else 403, None, None]
        assert refused == ([None] * 5 if path in ("/health", "/ready") else expected), (
            method,
            path,
        )


def test_only_the_owner_or_an_admin_deletes(keyed):
    ann, ids = keyed.ann, made.upload_pair(keyed.ann)
    own = ann.post_json(
        "experiments",
        name="x",
        baseline_id=ids["forecast_id"],
        catalog_id=ids["catalog_id"],
        methods=["n_test"],
    )
    entry = ann.post_json(f"experiments/{own['id']}/entries", forecast_id=ids["forecast_id"])
    fit = ann.finished(
        ann.post_json("fits", 202, catalog_id=ids["catalog_id"], model="kernel"), "fits"
    )
    making = f"fits/{fit['id']}/forecasts"
    job = ann.finished(ann.post_json(making, 202, start="2021-01-01", end="2021-02-01"), making)
    assert (
        ann.ok("GET", f"/v1/forecasts/{job['forecast_id']}")["owner"]
        == ann.ok("GET", "/v1/me")["id"]
    )
    with database_of(keyed).write(fit["owner"]) as session:
        session.add(imported := jobs.JobRow(kind="import", request={}, status="failed"))
        session.add(deferred := jobs.JobRow(kind="request", request={}, status="failed"))
    things = [
        f"catalogs/imports/{imported.id}",
        f"{making}/{job['id']}",
        f"fits/{fit['id']}",
        f"experiments/{own['id']}/entries/{entry['id']}",
        f"experiments/{own['id']}",
        f"evaluations/{ann.finished(ann.submit(**ids, methods=['n_test']))['id']}",
        f"forecasts/{ids['forecast_id']}",
        f"catalogs/{ids['catalog_id']}",
        f"jobs/{deferred.id}",
    ]
    assert len(things) == sum(method == "DELETE" for method, _ in routes(ann))
    keyed.bob.post_json(f"{things[4]}/revisions", 403, catalog_id=ids["catalog_id"])
    keyed.bob.post_json(f"{things[3]}/forecasts", 403, forecast_id=ids["forecast_id"])
    for index, thing in enumerate(things):
        keyed.bob.ok("DELETE", f"/v1/{thing}", 403)
        (ann if index % 2 else keyed.admin).ok("DELETE", f"/v1/{thing}", 204)


def test_the_key_is_checked_before_the_body_is_read(keyed):
    head = "POST /v1/forecasts HTTP/1.1\r\nHost: localhost\r\nContent-Length: 900000000\r\n"
    head += "Content-Type: multipart/form-data; boundary=b\r\n\r\n"
    with socket.create_connection(("127.0.0.1", keyed.api.base_url.port), 10) as connection:
        connection.sendall(head.encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 401")


def test_without_keys_only_loopback_is_served(embedded, tmp_path):
    api = embedded.api
    for headers in (
        {"Host": "evil.example"},
        {"Host": "127.0.0.1.evil.example"},
        {"Origin": "https://evil.example"},
        {"Origin": "null"},
    ):
        for method in ("GET", "POST"):
            api.ok(method, "/v1/forecasts", 403, headers=headers)
    for headers in ({"Host": "localhost:1"}, {"Host": "[::1]:8000"}, {"Origin": embedded.url}):
        api.ok("GET", "/v1/forecasts", headers=headers)
    assert api.ok("GET", "/v1/me")["limits"] == {}
    refused = cli("serve", "--host", "0.0.0.0", "--port", 0, data_dir=tmp_path)
    assert (refused.returncode, "only on loopback" in refused.stderr) == (2, True)


def test_cors_is_for_the_listed_origins_and_a_cookie_only_for_our_own(keyed):
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization,idempotency-key",
    }
    listed, other = {"Origin": "https://maps.example.org"}, {"Origin": "https://evil.example"}
    assert keyed.api.options("/v1/evaluations", headers=asking | listed).status_code == 200
    assert keyed.api.options("/v1/evaluations", headers=asking | other).status_code == 400
    for api in (keyed.api, keyed.ann):
        assert (
            api.get("/v1/methods", headers=listed).headers["access-control-allow-origin"]
            == listed["Origin"]
        )
        assert "access-control-allow-origin" not in api.get("/v1/methods", headers=other).headers
    browser = client_of(keyed, None)
    key = keyed.ann.headers["authorization"].split()[1]
    signed = browser.post("/sign-in", data={"key": key, "then": "//evil.example"})
    assert (signed.headers["location"], "HttpOnly" in signed.headers["set-cookie"]) == ("/", True)
    statuses = [
        browser.post("/v1/evaluations", json={}, headers=each).status_code
        for each in (other, listed, {"Origin": keyed.url})
    ]
    assert statuses == [403, 403, 422]


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    limits = {"requests_per_minute": 60, "max_queued_jobs": 5, "max_storage_bytes": 60_000}
    with Service(
        data_dir=tmp_path_factory.mktemp("limited"), workers=0, public_reading=True, **limits
    ) as server:
        ids = made.upload_pair(server.api)
        for _ in range(65):  # none applies while there is no key
            server.api.ok("DELETE", f"/v1/evaluations/{server.api.submit(**ids)['id']}")
        server.ids = ids
        yield server


def test_keys_from_the_command_line(limited):
    def run(*words):
        return cli("keys", *words, **limited.settings).stdout

    key = run("create", "--name", "carol", "--role", "submit")
    assert re.fullmatch(r"qs_[\w-]{43}\n", key)
    carol = client_of(limited, key.strip())
    id = carol.ok("GET", "/v1/me", params={})["id"]
    carol.get("/v1/forecasts", params={"key": key.strip()})
    limited.api.ok("GET", "/v1/forecasts")
    limited.api.ok("POST", "/v1/forecasts", 401)
    assert re.search(rf"{id} submit active .* carol", run("list"))
    renewed = client_of(limited, keys.rotate(database_of(limited), "carol"))
    assert (carol.get("/v1/me").status_code, renewed.ok("GET", "/v1/me")["id"]) == (401, id)
    run("revoke", id)
    renewed.ok("GET", "/v1/me", 401)
    stored = b"".join(file.read_bytes() for file in limited.settings["data_dir"].iterdir())
    assert key.strip().encode() not in stored + limited.output().encode()


def test_limits_are_per_key(limited):
    dan, eve, fay = (with_key(limited, "submit") for _ in range(3))

    def refusal(response):
        assert (response.status_code, int(response.headers["retry-after"]) > 0) == (429, True)
        return response.json()["detail"]

    request = limited.ids | {"methods": ["n_test", "l_test"]}
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda _: dan.post("/v1/evaluations", json=request), range(6)))
    accepted = [reply.json()["id"] for reply in replies if reply.status_code == 202]
    assert len(accepted) == 2
    assert "limit is 5" in refusal(dan.post("/v1/evaluations", json=request))
    dan.ok("DELETE", f"/v1/evaluations/{accepted[0]}")
    dan.submit(**request)

    catalog = made.as_file(made.catalog([11.0] * 400, 41))
    kept = eve.upload("catalogs", catalog)
    assert "limit is 60,000" in refusal(eve.send_file("catalogs", catalog))
    eve.ok("DELETE", f"/v1/catalogs/{kept['id']}", 204)
    eve.upload("catalogs", catalog)

    assert "60 requests a minute" in refusal([fay.get("/v1/methods") for _ in range(80)][-1])
    eve.ok("GET", "/v1/methods")
    until(lambda: fay.get("/v1/me").status_code == 200, pause=0.3)


def test_the_bucket_holds_a_minute_and_refills(monkeypatch):
    clock, pace = [0.0], RateLimit(30)
    monkeypatch.setattr("time.monotonic", lambda: clock[0])
    for _ in range(30):
        pace.take("a")
    with pytest.raises(LimitError) as caught:
        pace.take("a")
    clock[0] += caught.value.retry_after
    pace.take("a")
    assert clock[0] == pytest.approx(2)


def test_logs_and_metrics(keyed):
    ids = made.upload_pair(keyed.ann)
    reply = keyed.ann.post(
        "/v1/evaluations", json=ids | {"methods": ["n_test"]}, headers={"X-Request-ID": "trace-1"}
    )
    assert reply.headers["x-request-id"] == "trace-1"
    until(lambda: keyed.output().count("trace-1") == 2)
    request, job = sorted(
        (json.loads(each) for each in keyed.output().splitlines() if "trace-1" in each),
        key=lambda line: line["logger"],
    )
    assert (request["status"], request["path"], job["kind"], len(job["job_id"])) == (
        202,
        "/v1/evaluations",
        "method",
        20,
    )
    text = keyed.reader.get("/metrics").text
    assert re.search(
        r'quakescore_requests_total{method="POST",route="/v1/evaluations",status="202"} [1-9]', text
    )
    assert re.search(r'quakescore_jobs{status="successful"} [1-9]', text)


@pytest.mark.parametrize("ending", ["sign-out", "revoke", "rotate", "time"])
def test_a_session_ends(keyed, ending):
    database = database_of(keyed)
    secret = keys.create(database, f"visitor until {ending}", "read")
    with httpx.Client(base_url=keyed.url, trust_env=False) as browser:
        for then, lands in (("//example.org", "/"), ("/fits?search=a%20b", "/fits?search=a%20b")):
            reply = browser.post("/sign-in", data={"key": secret, "then": then})
            assert reply.headers["location"] == lands
        ((name, cookie),) = browser.cookies.items()

        def status(value):
            return keyed.api.get("/v1/fits", headers={"Cookie": f"{name}={value}"}).status_code

        assert (status(cookie), status(secret)) == (200, 401)
        if ending == "sign-out":
            browser.post("/sign-out")
        elif ending == "time":
            with database.write() as session:
                session.execute(update(SessionRow).values(ends_at=now()))
        else:
            getattr(keys, ending)(database, secret)
        assert status(cookie) == 401
