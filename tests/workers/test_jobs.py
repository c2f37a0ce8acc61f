import threading

import pytest

from app.settings import Settings
from app.store import jobs, schema
from app.store.database import Database
from app.store.tables import JobRow
from tests.support import made
from tests.support.servers import Server, Service, job_of, until
from workers.job import Worker
from workers.tasks import TASKS

ENDLESS = {"method": "weighted_l", "simulations": 99_999, "r": [200]}


def test_a_failing_method_fails_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("quakescore.methods.consistency.l_test.log_likelihood", lambda *_: 1 / 0)
    with Service(data_dir=tmp_path, workers=0) as server:
        ids = made.upload_pair(server.api)
        mixed, lost = (
            server.api.submit(**ids, methods=m) for m in (["l_test", "n_test"], ["l_test"])
        )
        assert mixed["status"] == "accepted"
        assert (
            "not finished"
            in server.api.ok("GET", mixed["results"][0]["links"]["json"], 409)["detail"]
        )
        worker = Worker(Settings(data_dir=tmp_path))
        assert [worker.run_next() for _ in range(4)] == [True, True, True, False]
        mixed, lost = server.api.finished(mixed), server.api.finished(lost)
    assert [entry["status"] for entry in mixed["results"]] == ["failed", "successful"]
    assert (mixed["status"], lost["status"]) == ("successful", "failed")
    assert "l_test failed" in mixed["warnings"][-1]
    assert "ZeroDivisionError" in lost["error"]["detail"]


@pytest.fixture(params=["embedded", "deployed"])
def api(request, tmp_path):
    """With two workers, each a process."""
    if request.param == "deployed":
        yield request.getfixturevalue("deployed").api
        return
    with Server(data_dir=tmp_path, workers=2) as server:
        yield server.api


@pytest.mark.slow
def test_cancelling_keeps_finished_results_and_frees_the_workers(api, ids):
    evaluation = api.submit(**ids, methods=["n_test", ENDLESS, ENDLESS | {"key": "second"}])
    url = f"/v1/evaluations/{evaluation['id']}"
    until(lambda: all(entry["progress"] for entry in api.ok("GET", url)["results"]))
    dismissed = api.ok("DELETE", url)
    assert dismissed["status"] == "dismissed"
    assert [entry["status"] for entry in dismissed["results"]] == [
        "successful",
        "dismissed",
        "dismissed",
    ]
    assert api.evaluate(**ids, methods=["n_test"])["n_test"]["status"] == "successful"
    assert api.ok("GET", url)["results"] == dismissed["results"]


def test_owners_take_turns(tmp_path, postgres):
    for settings in (Settings(data_dir=tmp_path), Settings(database_url=postgres.new_database())):
        schema.migrate(database := Database(settings))

        def submit(owner, number, database=database):
            with database.write(owner) as session:
                session.add_all(JobRow(kind="fit", request={}) for _ in range(number))

        def served(number, database=database):
            return "".join(jobs.claim_next(database, 60).job.owner for _ in range(number))

        submit("a", 1000)
        assert served(5) == "aaaaa"
        submit("b", 1)
        submit("c", 3)
        assert served(9) == "abcacacaa"


@pytest.mark.slow
def test_a_job_that_passes_its_time_or_keeps_killing_its_worker_fails(tmp_path):
    with Server(
        data_dir=tmp_path, workers=1, lease_seconds=1, max_attempts=2, job_seconds=4
    ) as server:
        api, ids = server.api, made.upload_pair(server.api)
        assert (
            "time limit of 4 s"
            in api.finished(api.submit(**ids, methods=[ENDLESS]))["error"]["detail"]
        )
        doomed = api.submit(**ids, methods=[ENDLESS])
        for attempt in (1, 2):
            until(lambda n=attempt: job_of(server, doomed).attempts == n)
            (worker,) = [each for each in server.family() if "workers.embedded" in each.cmdline()]
            worker.kill()
        assert "lost in each of 2 attempts" in api.finished(doomed)["error"]["detail"]


def test_a_stopped_job_that_reaches_no_checkpoint_loses_its_process(tmp_path, monkeypatch):
    database = schema.open_database(Settings(data_dir=tmp_path))
    ended = threading.Event()
    with database.write() as session:
        session.add(JobRow(kind="stuck", request={}))

    def stuck(database, settings, job):
        with database.write() as session:
            jobs.dismiss(session, JobRow.id == job.id)
        ended.wait(30)

    monkeypatch.setitem(TASKS, "stuck", stuck)
    monkeypatch.setattr("workers.job.GRACE_SECONDS", 0.1)
    monkeypatch.setattr("os._exit", lambda code: ended.set())
    Worker(Settings(data_dir=tmp_path)).run_next()
    assert ended.is_set()
