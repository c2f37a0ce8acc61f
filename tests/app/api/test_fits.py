import io
import json
import zipfile

import pytest

import quakescore as q
from tests.support import etas, made
from tests.support.servers import cli, until

EARLY = etas.BOX | {"start": "2000-01-01", "end": "2009-01-01"}


@pytest.fixture
def catalog_id(api):
    return api.upload("catalogs", made.as_file(etas.catalog()))["id"]


def fitted(api, **request):
    return api.finished(api.ok("POST", "/v1/fits", 202, json=request), "fits")


@pytest.mark.filterwarnings("ignore::quakescore.models.FitWarning")
def test_from_a_catalog_to_a_tested_series(api, catalog_id):
    fit = fitted(api, catalog_id=catalog_id, **EARLY)
    local = q.fit_etas(etas.catalog(), **EARLY)
    assert (fit["status"], fit["converged"], fit["parameters"]) == (
        "successful",
        True,
        local.parameters,
    )
    url = f"/v1/fits/{fit['id']}"
    assert api.get(f"{url}.png").content.startswith(b"\x89PNG")
    assert q.read_fit(api.get(f"{url}.json").content).sha256 == fit["sha256"]
    assert fitted(api, **fit["request"])["sha256"] == fit["sha256"]

    kernel = fitted(api, catalog_id=catalog_id, model="kernel", **EARLY)
    later = {"start": "2009-01-01", "end": "2010-01-01", "seed": 1}
    methods = ["declustering", "deviance_residuals", {"method": "weighted_l", "simulations": 39}]
    evaluation = api.submit(
        fit_id=fit["id"],
        reference_fit_id=kernel["id"],
        catalog_id=catalog_id,
        methods=methods,
        **later,
    )
    results = api.results(evaluation)
    assert (
        results["weighted_l"]["k"]
        == q.weighted_l(local, etas.catalog(), simulations=39, **later).k.tolist()
    )
    assert results["deviance_residuals"]["total"] > 0
    assert sum(evaluation["events"]["excluded"].values()) + evaluation["events"]["used"] == len(
        etas.catalog()
    )

    week = {"start": "2009-01-01", "end": "2009-01-08", "step_days": 1, "seed": 0, "cell_size": 0.5}
    job = api.finished(
        api.ok("POST", f"{url}/forecasts", 202, json=week), f"fits/{fit['id']}/forecasts"
    )
    series = api.ok("GET", f"/v1/forecasts/{job['forecast_id']}")
    assert (series["kind"], series["windows"], series["derivation"]["fit_id"]) == (
        "series",
        7,
        fit["id"],
    )
    tested = api.evaluate(forecast_id=series["id"], catalog_id=catalog_id, methods=["n_test"])
    assert tested["n_test"]["expected"] == pytest.approx(
        q.forecast_from(local, etas.catalog(), **week).expected_count
    )
    synthetic = api.ok("POST", f"{url}/catalogs", 201, json={"seed": 3})
    assert synthetic["events"] == len(q.simulate(local, seed=3))

    api.ok("DELETE", url, 409)
    api.ok("DELETE", f"/v1/evaluations/{evaluation['id']}", 204)
    api.ok("DELETE", url, 204)
    api.ok("GET", f"/v1/forecasts/{series['id']}")


def test_faults_are_refused_at_once(api, catalog_id):
    for request, said in [
        ({"min_magnitude": 5.5}, "earthquake"),
        ({"model": "hawkes"}, "etas or kernel"),
        ({"model": "kernel", "spatial": "power"}, "spatial: unknown field"),
        ({"bbox": [1, 2, 3]}, "bbox"),
    ]:
        assert (
            said
            in api.ok("POST", "/v1/fits", 422, json={"catalog_id": catalog_id} | request)["detail"]
        )
    api.ok("POST", "/v1/fits", 404, json={"catalog_id": "none"})
    api.ok("POST", "/v1/evaluations", 422, json={"catalog_id": catalog_id})


def test_a_running_fit_shows_progress_and_can_be_cancelled(api):
    many = api.upload("catalogs", made.as_file(etas.catalog("power", 8000)))["id"]
    url = f"/v1/fits/{api.ok('POST', '/v1/fits', 202, json={'catalog_id': many})['id']}"
    until(lambda: api.ok("GET", url)["progress"] > 0, 120)
    api.ok("GET", f"{url}.png", 409)
    assert api.ok("DELETE", url)["status"] == "dismissed"
    assert "was cancelled" in api.ok("POST", f"{url}/catalogs", 409, json={})["detail"]
    api.ok("DELETE", url, 204)


def test_the_command_line(tmp_path):
    own = etas.catalog()
    (tmp_path / "c.csv").write_bytes(
        made.as_file(q.Catalog(own.time, own.longitude - 20, own.latitude, own.magnitude))
    )

    def run(line):
        done = cli(*line.split(), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    said = run(
        "fit c.csv --bbox -10,40,-7,42.5 --min-magnitude 3 "
        "--start 2000-01-01 --end 2010-01-01 --out fit.json"
    )
    assert f"{etas.fit().log_likelihood:,.2f}" in said
    found = json.loads(run("evaluate fit.json c.csv --method declustering --json"))
    assert found["results"][0]["background_events"] == pytest.approx(
        etas.fit().background_events, abs=0.05
    )
    run("forecast fit.json --start 2010-01-01 --end 2010-01-02 --step-days 0.5 --out s.zip")
    assert len(zipfile.ZipFile(io.BytesIO((tmp_path / "s.zip").read_bytes())).namelist()) == 2
    assert q.read_forecast(tmp_path / "s.zip").windows[1] == q.Window(
        "2010-01-01T12:00", "2010-01-02"
    )
    run("simulate fit.json --seed 1 --out s.csv")
    assert len(q.read_catalog(tmp_path / "s.csv")) > 300
