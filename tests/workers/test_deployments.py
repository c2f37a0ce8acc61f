"""Workers and the service among the parts and settings that operators really have."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from app.settings import Settings
from app.store import schema
from app.store.database import Database
from tests.support import made
from tests.support.servers import (
    PgBouncer,
    Process,
    Redis,
    Server,
    certificate_in,
    cli,
    environment,
    free_port,
)

pytestmark = pytest.mark.slow

SPAWNING = """
import billiard, sys
from quakescore.cli.main import main
billiard.set_start_method("spawn")
sys.exit(main(["worker"]))
"""


def test_a_spawning_worker_behind_pgbouncer_with_celerys_own_variables(
    postgres, tmp_path, monkeypatch
):
    monkeypatch.setenv("CELERY_BROKER_URL", f"redis://127.0.0.1:{free_port()}/0")
    monkeypatch.setenv("CELERY_RESULT_BACKEND", "no-such-backend://")
    (tmp_path / "workers.py").write_text("raise SystemExit('not ours')")
    with PgBouncer(postgres) as bouncer, Redis() as redis:
        url = postgres.new_database().replace(str(postgres.port), str(bouncer.port))
        schema.migrate(Database(Settings(database_url=url)))
        settings = {"database_url": url, "broker_url": redis.url, "workers": 1}
        worker = Process(
            [sys.executable, "-c", SPAWNING], env=environment(**settings), cwd=tmp_path
        )
        with worker, Server(**settings) as server:
            api, ids = server.api, made.upload_pair(server.api)
            assert api.evaluate(**ids, methods=["n_test"])["n_test"]["observed"] > 0
            with ThreadPoolExecutor(8) as pool:
                replies = pool.map(api.get, ["/v1/evaluations", "/ready"] * 100)
                assert {reply.status_code for reply in replies} == {200}
            assert any("spawn_main" in " ".join(each.cmdline()) for each in worker.family())
            assert worker.stop() == 0
            assert not re.search('"error"|Traceback', worker.output()), worker.output()


def test_the_url_sets_its_own_timeout(postgres):
    for query, seconds in (("", "2"), ("?connect_timeout=30", "30")):
        database = Database(Settings(database_url=postgres.new_database() + query))
        for engine in (database.engine, database.short_reads):
            with engine.connect() as connection:
                connection.execute(text("SELECT 1"))
                info = connection.connection.driver_connection.info
                assert info.get_parameters()["connect_timeout"] == seconds
        database.close()


def test_a_brokers_certificate_is_verified(tmp_path):
    certificate, key = certificate_in(tmp_path)
    with Redis(certificate, key) as redis:

        def check(query):
            return cli("worker", "--check", broker_url=redis.url + query, data_dir=tmp_path)

        assert "CERTIFICATE_VERIFY_FAILED" in check("").stderr
        assert check(f"?ssl_ca_certs={certificate}").returncode == 0
        assert check("?ssl_cert_reqs=none").returncode == 0
