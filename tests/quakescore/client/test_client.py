import json
from datetime import date

import httpx
import pytest

import quakescore as q
from quakescore.client import Client, ServiceError
from tests.support import etas, made
from tests.support.servers import cli, free_port

FORECAST, OTHER = made.bumpy(), made.bumpy(seed=1)

DATES = [f"2020-0{month}-01T05:00" for month in range(1, 6)]


@pytest.fixture
def client(keyed):
    with Client(keyed.url, keyed.ann.headers["authorization"].split()[1]) as opened:
        yield opened


def test_results_are_those_of_the_library(client, tmp_path):
    (tmp_path / "f.dat").write_bytes(made.as_file(FORECAST))
    (tmp_path / "c.csv").write_bytes(
        made.as_file(made.catalog([10.1, 11.3, 11.9, 10.7, 10.4], 41, time=DATES))
    )
    forecast = client.upload_forecast(tmp_path / "f.dat", start=date(2020, 1, 1), end="2021-01-01")
    catalog = client.upload_catalog(tmp_path / "c.csv")
    local = q.read_forecast(tmp_path / "f.dat", **made.PERIOD), q.read_catalog(tmp_path / "c.csv")
    asked = {
        "methods": ["n_test", "raw_residuals", {"method": "l_test", "simulations": 99}],
        "seed": 0,
    }
    assert (
        client.evaluate(forecast, catalog, **asked).to_json()
        == q.evaluate(*local, **asked).to_json()
    )
    experiment = client.create_experiment("x", forecast, catalog, methods=["n_test"])
    client.enter(experiment, client.upload_forecast(made.as_file(OTHER), **made.PERIOD), "other")
    (standing,) = client.leaderboard(experiment)
    assert standing.interval == tuple(json.loads(json.dumps(standing))["interval"])
    assert standing["information_gain"] == pytest.approx(
        q.t_test(OTHER, local[1], FORECAST).information_gain
    )
    assert forecast.id in [each.id for each in client.items("forecasts", limit=2)]


def test_a_fit_and_a_forecast_from_it(client):
    catalog = client.upload_catalog(made.as_file(etas.poisson()))
    fit = client.fit(catalog, model="kernel")
    assert client.evaluate(fit, catalog, methods=["scores"]).results[
        "scores"
    ].log_likelihood == pytest.approx(client.model(fit).log_likelihood)
    assert client.forecast_from(fit, **made.PERIOD).expected_count == pytest.approx(20, rel=0.05)


def test_a_lost_reply_is_asked_for_again_and_stores_nothing_twice(client, monkeypatch):
    send, calls = httpx.Client.send, []

    def unreliable(self, request, **options):
        calls.append(request)
        if len(calls) == 2:
            return httpx.Response(503, headers={"Retry-After": "0"}, request=request)
        response = send(self, request, **options)
        if len(calls) == 1:
            raise httpx.ReadError("the connection broke")
        return response

    monkeypatch.setattr(httpx.Client, "send", unreliable)
    stored = client.upload_catalog(made.as_file(made.catalog([1])), name="sent thrice")
    assert len(calls) == 3
    assert [each.id for each in client.items("catalogs", name="sent thrice")] == [stored.id]


def test_refusals_name_their_cause(client, keyed):
    with pytest.raises(ServiceError, match="line 2") as caught:
        client.upload_catalog(b"time,lon,lat,mag\n2020-01-01,1,99,5\n")
    assert (caught.value.status, caught.value.line) == (422, 2)
    with pytest.raises(ServiceError, match="send a key"):
        Client(keyed.url).items("fits")
    with pytest.raises(ServiceError, match="cannot reach"):
        Client(f"http://127.0.0.1:{free_port()}", retries=1).items("fits")


def test_the_command_line_here_and_on_a_server_and_again_from_the_bundle(embedded, tmp_path):
    (tmp_path / "f.dat").write_bytes(made.as_file(FORECAST))
    (tmp_path / "c.csv").write_bytes(
        made.as_file(made.catalog([10.1, 11.3, 11.9, 10.7, 10.4], 41, time=DATES))
    )
    words = (
        "evaluate f.dat c.csv --start 2020-01-01 --end 2021-01-01 --to 2020-09-01 --seed 1 --json"
    )
    words = [*words.split(), "--method", "l_test", "--method", "raw_residuals", "--out"]
    here = cli(*words, "here", cwd=tmp_path)
    there = cli(*words, "there", "--server", embedded.url, cwd=tmp_path)
    assert json.loads(here.stdout) == json.loads(there.stdout), there.stderr
    files = [
        {file.name: file.read_bytes() for file in (tmp_path / name).iterdir()}
        for name in ("here", "there")
    ]
    assert files[0].keys() == files[1].keys() >= {"report.html", "l_test.pdf", "raw_residuals.csv"}
    assert files[0]["report.html"] == files[1]["report.html"]
    again = cli("reproduce", tmp_path / "there" / "bundle.zip")
    assert (again.returncode, again.stdout.splitlines()[-1]) == (0, "Every number matches.")
