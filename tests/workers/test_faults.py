"""Whatever was accepted ends, once, with the numbers of an undisturbed run."""

import signal
import socket
import time
from contextlib import ExitStack
from functools import cache

import httpx
import numpy as np
import psutil
import pytest
import redis
from sqlalchemy import func, select

import quakescore as q
from app.settings import Settings
from app.store.tables import Base
from tests.support import made
from tests.support.servers import Postgres, Redis, Server, database_of, deployment, job_of, until
from workers.celery_queue import CeleryQueue

pytestmark = [pytest.mark.xdist_group("faults"), pytest.mark.slow]
METHODS = [{"method": "weighted_l", "simulations": 7999}, "n_test"]
RECOVERY = 120


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with ExitStack() as stack:
        postgres = stack.enter_context(Postgres())
        settings = {"lease_seconds": 2, "workers": 1}
        deployed = stack.enter_context(deployment(postgres, **settings))
        embedded = stack.enter_context(
            Server(data_dir=tmp_path_factory.mktemp("faults"), **settings)
        )
        deployed.postgres = postgres
        for server in (deployed, embedded):
            server.request = made.upload_pair(server.api) | {"methods": METHODS, "seed": 0}
        yield {"deployed": deployed, "embedded": embedded}


@pytest.fixture
def deployed(services):
    return services["deployed"]


@pytest.fixture(params=["embedded", "deployed"])
def server(services, request):
    return services[request.param]


@cache
def undisturbed():
    events = made.simulate_catalog(made.bumpy(), np.random.default_rng(1))
    found = q.evaluate(made.bumpy(), events, methods=METHODS, seed=0).results
    return found["weighted_l"].model_dump(mode="json")["global_upper"], found["n_test"].delta1


def started(server):
    evaluation = server.api.submit(**server.request)
    until(lambda: job_of(server, evaluation).status == "running", RECOVERY, 0.01)
    return evaluation


def all_end_well(server, *evaluations):
    began = time.monotonic()
    for evaluation in evaluations:
        results = server.api.results(evaluation)
        assert list(results) == ["weighted_l", "n_test"]
        assert (results["weighted_l"]["global_upper"], results["n_test"]["delta1"]) == undisturbed()
    assert time.monotonic() - began < RECOVERY


def promptly(request, *arguments, **options):
    """With a client that gives up, so that a hang is a failure."""
    return request(*arguments, timeout=5, **options)


def test_a_worker_is_killed_in_mid_job(server):
    evaluation = started(server)
    if workers := getattr(server, "workers", None):
        workers[0].close()
        workers[0].start()
    else:
        next(each for each in server.family() if "workers.embedded" in each.cmdline()).kill()
    all_end_well(server, evaluation)
    assert job_of(server, evaluation).attempts == 2


def test_sigterm_is_a_clean_stop_that_hands_the_job_back(server):
    evaluation = started(server)
    stopped = getattr(server, "workers", [server])[0]
    children = stopped.family()[1:]
    assert stopped.stop(signal.SIGTERM) == 0
    until(lambda: all(not c.is_running() or c.status() == psutil.STATUS_ZOMBIE for c in children))
    assert (job_of(server, evaluation).status, job_of(server, evaluation).attempts) == (
        "accepted",
        0,
    )
    assert "the job was handed back" in stopped.output()
    assert '"level": "error"' not in stopped.output()
    stopped.start()
    all_end_well(server, evaluation)


def test_sigterm_hands_back_a_job_that_no_message_announced(deployed):
    (worker,) = deployed.workers
    worker.close()
    deployed.redis.stop(signal.SIGKILL)
    worker.start()
    evaluation = started(deployed)
    worker.stop(signal.SIGTERM)
    job = job_of(deployed, evaluation)
    deployed.redis.start()
    worker.start()
    assert (job.status, job.attempts) == ("accepted", 0)
    all_end_well(deployed, evaluation)


def test_the_api_is_killed_in_mid_upload(server):
    def rows():
        with database_of(server).read() as session:
            tables = [Base.metadata.tables[name] for name in ("catalogs", "events")]
            return [session.scalar(select(func.count()).select_from(table)) for table in tables]

    def is_storing():
        if "database_url" not in server.settings:  # the log grows only as events are written
            return (server.settings["data_dir"] / "quakescore.db-wal").stat().st_size > 8 << 20
        with database_of(server).engine.connect() as connection:
            return connection.exec_driver_sql("SELECT count(*) FROM pg_stat_progress_copy").scalar()

    before, evaluation = rows(), started(server)
    events = made.catalog(np.linspace(10, 12, 300_000), 41)
    upload = httpx.Request("POST", server.url, files={"file": made.as_file(events)})
    head = "".join(f"{name}: {value}\r\n" for name, value in upload.headers.items())
    whole = f"POST /v1/catalogs HTTP/1.1\r\n{head}\r\n".encode() + upload.read()
    with ExitStack() as stack:
        for sent in (whole[:50_000], whole):  # one is still being sent, and one being stored
            stack.enter_context(
                socket.create_connection(("127.0.0.1", server.api.base_url.port))
            ).sendall(sent)
        until(is_storing, pause=0.005)
        server.stop(signal.SIGKILL)
    server.start()
    assert rows() == before
    all_end_well(server, evaluation)


def test_redis_stops(deployed):
    api, during = deployed.api, started(deployed)
    deployed.redis.stop(signal.SIGKILL)
    meanwhile = [
        promptly(api.ok, "POST", "/v1/evaluations", 202, json=deployed.request) for _ in range(2)
    ]
    assert "broker" in promptly(api.ok, "GET", "/ready", 503)["detail"]
    all_end_well(deployed, during, *meanwhile)
    deployed.redis.start()
    all_end_well(deployed, api.submit(**deployed.request))
    until(lambda: not redis.Redis(port=deployed.redis.port).llen("quakescore"))  # it listens again
    api.ok("GET", "/ready")


def test_redis_is_flushed_of_its_messages(deployed):
    (worker,), broker = deployed.workers, redis.Redis(port=deployed.redis.port)
    worker.process.send_signal(signal.SIGSTOP)
    evaluation = deployed.api.submit(**deployed.request)
    until(lambda: broker.llen("quakescore"))
    broker.client_kill_filter(_type="normal", skipme=True)  # and any that was on its way
    broker.flushall()
    worker.process.send_signal(signal.SIGCONT)
    all_end_well(deployed, evaluation)


def test_calls_for_workers_go_on_once_redis_is_back():
    with Redis() as server:
        queue = CeleryQueue(Settings(broker_url=server.url))
        queue.wake(1)
        server.stop(signal.SIGKILL)
        with pytest.raises(Exception, match=r"(?i)connect"):
            queue.wake(1)
        server.start()
        queue.wake(2)
        assert redis.Redis(port=server.port).llen("quakescore") == 2
        queue.close()


def test_a_message_comes_twice(deployed):
    broker, (worker,) = redis.Redis(port=deployed.redis.port), deployed.workers
    worker.process.send_signal(signal.SIGSTOP)
    evaluation = deployed.api.submit(**deployed.request)
    CeleryQueue(Settings(**deployed.settings)).wake(2)
    broker.lpush("quakescore", *2 * broker.lrange("quakescore", 0, -1))
    worker.process.send_signal(signal.SIGCONT)
    all_end_well(deployed, evaluation)
    until(lambda: not broker.llen("quakescore"))
    assert job_of(deployed, evaluation).attempts == 1


def test_postgres_restarts(deployed):
    api, evaluation = deployed.api, started(deployed)
    deployed.postgres.stop(signal.SIGQUIT)
    for method, path in (
        ("GET", "/v1/evaluations"),
        ("GET", "/ready"),
        ("GET", "/"),
        ("POST", "/v1/evaluations"),
    ):
        reply = promptly(api.request, method, path, json=deployed.request)
        assert (reply.status_code, reply.headers["retry-after"]) == (503, "5")
    promptly(api.ok, "GET", "/health")
    until(lambda: "database is not available" in deployed.workers[0].output(), RECOVERY)
    deployed.postgres.start()
    all_end_well(deployed, evaluation, api.submit(**deployed.request))
    assert job_of(deployed, evaluation).attempts == 1  # the outage is not held against it


def test_connections_that_died_while_idle_cost_no_request(deployed):
    deployed.api.ok("GET", "/ready")
    deployed.postgres.stop(signal.SIGQUIT)
    time.sleep(0.2)  # a connection that has just answered is not pinged
    deployed.postgres.start()
    for _ in range(3):
        deployed.api.ok("GET", "/ready")


def test_postgres_hangs(deployed):
    api, evaluation = deployed.api, started(deployed)
    frozen = deployed.postgres.family()
    try:
        for each in frozen:
            each.suspend()
        for path in (f"/v1/evaluations/{evaluation['id']}", "/ready", "/v1/evaluations"):
            api.ok("GET", path, 503, timeout=15)
        promptly(api.ok, "GET", "/health")
    finally:
        for each in frozen:
            each.resume()
    all_end_well(deployed, evaluation, api.submit(**deployed.request))
