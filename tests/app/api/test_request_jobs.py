"""Heavy requests, on a service with real processes."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from unittest import mock

import httpx
import numpy as np
import psutil
import pytest
from fastapi.routing import iter_route_contexts

import quakescore as q
from app.api.job_pool import JobPool
from app.server import create_app
from app.settings import Settings
from app.store.database import Database
from tests.support import etas, made, servers

ASYNC = {"Prefer": "respond-async"}
SLOW = "completeness?magnitude_step=0.01"
# These read or write a few rows, or wait for a job that they start themselves.
LIGHT = ("list_", "delete_", "get_original_", "sign_", "new_")
ALSO_LIGHT = {
    "get_forecast", "get_catalog", "get_fit", "get_forecasting", "get_evaluation", "get_experiment",
    "get_revision", "get_entry", "get_import", "get_job", "get_job_result", "get_me",
    "start_import", "import_revision", "get_leaderboard",
    "get_comparisons", "health",
    "get_gains_figure", "get_consistency_figure", "get_comparisons_figure", "get_cumulative_figure",
    "experiment_panels", "follow_changes", "ready", "metrics", "evaluation_page", "forecast_page",
    "fit_page", "experiment_page", "upload_page", "home_page", "before_an_entry",
}  # fmt: skip


def test_every_route_is_a_job_or_is_known_to_be_light(tmp_path):
    app = create_app(settings := Settings(data_dir=tmp_path), Database(settings))
    routes = [each for each in iter_route_contexts(app.routes) if each.methods]
    own = [each for each in routes if each.endpoint.__module__.startswith("app.")]
    others = {each.name for each in own if not hasattr(each.endpoint, "lane")}
    assert {name for name in others if not name.startswith(LIGHT)} == ALSO_LIGHT


def test_a_202_leads_to_the_reply_that_waiting_gives(keyed):
    ann, id = keyed.ann, keyed.ann.forecast(made.bumpy(), private=True)
    url = f"/v1/forecasts/{id}/regriddings"
    reply = ann.post(url, json={"magnitudes": [5]}, headers=ASYNC)
    assert (reply.status_code, reply.headers["preference-applied"]) == (202, "respond-async")
    job = ann.ok("GET", reply.headers["location"], params={"wait": 60})
    assert ann.ok("GET", job["result"], 201) == ann.ok("GET", job["location"])
    for path in (job["result"], reply.headers["location"]):
        keyed.bob.ok("GET", path, 403)
    refused = ann.finished(
        ann.ok("POST", url, 202, json={"magnitudes": [5.2]}, headers=ASYNC), "jobs"
    )
    assert "no bin that starts at 5.2" in ann.ok("GET", refused["result"], 422)["detail"]

    url = f"/v1/forecasts/{ann.forecast(made.bumpy())}.dat"
    job = keyed.reader.finished(keyed.reader.ok("GET", url, 202, headers=ASYNC), "jobs")
    assert keyed.reader.get(job["result"]).content == ann.get(url).content
    keyed.reader.ok("DELETE", f"/v1/jobs/{job['id']}", 204)


def test_what_is_past_a_limit_is_refused_without_a_job(tmp_path):
    with servers.Service(data_dir=tmp_path, max_bins=100_000) as server:
        api = server.api
        made.daily(range(7)).save(tmp_path / "days.h5")
        days = api.upload("forecasts", tmp_path / "days.h5")["id"]
        box = {"type": "Polygon", "coordinates": [[[10, 40], [12, 40], [12, 42], [10, 42]]]}
        for path, body in (
            ("regriddings", {"region": box, "cell_size": 0.02}),  # one window would pass
            ("regriddings", {"region": "global"}),
        ):
            api.ok("POST", f"/v1/forecasts/{days}/{path}", 413, json=body, headers=ASYNC)


def test_completeness_is_kept_with_its_catalog(keyed):
    id = keyed.ann.upload("catalogs", made.as_file(etas.catalog()))["id"]
    url = f"/v1/catalogs/{id}/completeness"
    assert keyed.ann.ok("GET", url) == keyed.bob.ok("GET", url, headers=ASYNC)


def slow_catalog(api):
    rng, n = np.random.default_rng(0), 6000
    time = np.datetime64("2000-01-01") + np.arange(n).astype("m8[D]")
    events = q.Catalog(time, rng.random(n), rng.random(n), (2 + rng.gamma(2, 0.4, n)).round(2))
    return f"/v1/catalogs/{api.upload('catalogs', made.as_file(events))['id']}"


def computing(server):
    """Whether any job's process uses a core."""
    with suppress(psutil.NoSuchProcess):
        own = [each for each in server.family() if "serve_requests" in each.cmdline()]
        return any(each.cpu_percent(0.2) > 10 for each in own)
    return True


@pytest.mark.slow
def test_jobs_are_shared_take_turns_and_can_be_stopped(tmp_path):
    with servers.Server(data_dir=tmp_path, workers=0) as server:
        ann, bob = (servers.with_key(server, "submit", name) for name in ("ann", "bob"))
        url = slow_catalog(ann)
        ids = [ann.ok("GET", f"{url}/{SLOW}", 202, headers=ASYNC)["id"] for _ in range(3)]
        assert len(set(ids)) == 1
        asked = (f"{url}/{SLOW}&min_magnitude={2 + i / 10}" for i in range(5))
        ids += [ann.ok("GET", each, 202, headers=ASYNC)["id"] for each in asked]
        assert ann.get(f"{url}.png").content.startswith(b"\x89PNG")
        assert bob.ok("GET", f"{url}/completeness")["events"] == 6000
        assert ann.ok("GET", f"/v1/jobs/{ids[-1]}")["status"] == "running"
        for id in dict.fromkeys(ids[::-1]):
            assert ann.delete(f"/v1/jobs/{id}").is_success
        servers.until(lambda: not computing(server), 15)

        with pytest.raises(httpx.ReadTimeout):
            ann.get(f"{url}/{SLOW}&min_magnitude=3", timeout=4)
        servers.until(lambda: not computing(server), 15)
        ann.ok("GET", f"{url}/{SLOW}&min_magnitude=3", 202, headers=ASYNC)  # so it had not ended

        with ThreadPoolExecutor() as threads:
            waiting = threads.submit(bob.get, f"{url}/{SLOW}&min_magnitude=3.1")
            time.sleep(1)
            family = server.family()
            family[0].terminate()
            assert waiting.result(10).status_code == 503
        assert not psutil.wait_procs(family, 15)[1]


@pytest.mark.slow
def test_a_job_has_a_time_limit(tmp_path):
    with servers.Server(data_dir=tmp_path, workers=0) as server:
        url = slow_catalog(server.api)
    with servers.Server(data_dir=tmp_path, workers=0, job_seconds=1) as server:
        assert "time limit of 1 s" in server.api.ok("GET", f"{url}/{SLOW}", 422)["detail"]


@pytest.mark.slow
def test_a_process_stands_ready_for_long_work_once_keys_are_in_use(tmp_path):
    def nicenesses():
        return {each.nice() for each in server.family() if "serve_requests" in each.cmdline()}

    with servers.Server(data_dir=tmp_path, workers=0) as server:
        server.api.forecast(made.bumpy())
        (quick,) = nicenesses()
        servers.with_key(server, "submit").forecast(made.bumpy(seed=1))
        servers.until(lambda: max(nicenesses()) > quick, 15)
        assert quick in nicenesses()
        # In the API's session, Linux would count their time against the API.
        assert len({os.getsid(each.pid) for each in server.family()}) == len(server.family())


def test_public_readers_give_way_as_a_key_does_and_a_lone_user_lists_without_a_job(tmp_path):
    with servers.Service(data_dir=tmp_path, workers=0, public_reading=True) as server:
        url = slow_catalog(server.api)
        with mock.patch.object(JobPool, "add", autospec=True, side_effect=JobPool.add) as add:
            server.api.ok("GET", "/v1/evaluations")
            assert not add.called
            servers.with_key(server, "admin")
            for path in ("/v1/evaluations", f"{url}/completeness"):
                server.api.ok("GET", path)
        jobs = [call.args[1] for call in add.call_args_list]
        assert [(job.lane, job.gives_way) for job in jobs] == [("list", False), ("long", True)]
