"""What proxies, caches and generated clients expect."""

import importlib
import io
import re
import subprocess
from datetime import UTC, datetime

from tests.support import made
from tests.support.servers import BIN, Server, environment, with_key


def test_a_generated_client_runs_an_evaluation(embedded, tmp_path, monkeypatch):
    (tmp_path / "api.json").write_bytes(embedded.api.get("/openapi.json").content)
    (tmp_path / "config.yml").write_text("post_hooks: []")
    flags = "--path api.json --config config.yml --meta none --output-path made_client"
    command = [BIN / "openapi-python-client", "generate", *flags.split(), "--fail-on-warning"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    monkeypatch.syspath_prepend(tmp_path)
    models, types = (importlib.import_module(f"made_client.{name}") for name in ("models", "types"))
    client = importlib.import_module("made_client").Client(
        embedded.url, raise_on_unexpected_status=True
    )

    def call(route, *path, **more):
        return importlib.import_module(f"made_client.api.{route}").sync(
            *path, client=client, **more
        )

    def file(thing):
        return types.File(io.BytesIO(made.as_file(thing)), "file")

    period = {"start": datetime(2020, 1, 1, tzinfo=UTC), "end": datetime(2021, 1, 1, tzinfo=UTC)}
    forecast = call(
        "forecasts.upload_forecast", body=models.ForecastForm(file(made.bumpy()), **period)
    )
    catalog = call("catalogs.upload_catalog", body=models.CatalogForm(file(made.catalog([11], 41))))
    request = {"forecast_id": forecast.id, "catalog_id": catalog.id}
    request["methods"] = ["n_test", {"method": "l_test", "simulations": 99}]
    started = call("evaluations.start_evaluation", body=models.EvaluationRequest.from_dict(request))
    assert call("evaluations.get_evaluation", started.id, wait=120).status == "successful"
    assert call("results.get_result", started.id, "n_test").observed == 1
    assert (
        call(
            "downloads.get_forecast_map", forecast.id, models.GetForecastMapSuffix.PNG
        ).payload.read(4)
        == b"\x89PNG"
    )


def test_head_and_allow(embedded):
    api, id = embedded.api, made.upload_pair(embedded.api)["forecast_id"]
    for path in (
        "/",
        "/health",
        "/docs",
        "/static/base.css",
        "/v1/nothing",
        f"/v1/forecasts/{id}.dat",
    ):
        head, get = api.head(path), api.get(path)
        assert (head.status_code, head.content) == (get.status_code, b"")
        for name in ("content-type", "content-length", "etag"):
            assert head.headers.get(name) == get.headers.get(name)
    for path, allowed in {
        "/v1/forecasts": "GET, HEAD, POST",
        f"/v1/forecasts/{id}": "GET, HEAD, DELETE",
        f"/v1/forecasts/{id}/extrapolations": "POST",
        "/static/base.css": "GET, HEAD",
    }.items():
        assert api.put(path).headers["allow"] == allowed


def test_under_a_path_prefix(tmp_path):
    with Server("--root-path", "/csep/", data_dir=tmp_path, workers=0) as server:
        api = with_key(server, "admin")
        for _ in range(2):
            reply = api.send_file("forecasts", made.as_file(made.bumpy()), **made.PERIOD)
        assert reply.headers["location"] == f"{server.url}/csep/v1/forecasts/{reply.json()['id']}"
        for sent in ("", "/csep"):  # the proxy may take it off, or leave it on
            assert server.api.get(f"{sent}/health").status_code == 200
            assert server.api.get(f"{sent}/static/base.css").status_code == 200
            assert server.api.get(f"{sent}/v1/forecasts").status_code == 401
            assert "/csep/v1/forecasts?" in api.ok("GET", f"{sent}/v1/forecasts?limit=1")["next"]
        assert api.ok("GET", "/openapi.json")["servers"] == [{"url": "/csep"}]
        for page in ("", "docs", "upload", "forecasts", f"forecasts/{reply.json()['id']}"):
            links = re.findall(r"""["'](/[^"']*)""", api.ok("GET", f"/csep/{page}").text)
            links = [link for link in links if "oauth2" not in link]  # which is never used
            assert links
            assert [link for link in links if not link.startswith("/csep/")] == []
        form = {"key": api.headers["authorization"].split()[1], "then": "/upload"}
        reply = server.api.post("/csep/sign-in", data=form, headers={"X-Forwarded-Proto": "https"})
        assert reply.headers["location"] == "/csep/upload"
        assert {"Path=/csep/", "Secure"} <= set(reply.headers["set-cookie"].split("; "))
