import os
import signal
import subprocess
import sys

import pytest

from app.settings import Settings
from app.store import schema
from app.store.database import Database
from tests.support import servers

DRAFTING = """
import pathlib, sys, time
from app.store.backups import draft_folder
with draft_folder(pathlib.Path(sys.argv[1])) as folder:
    pathlib.Path(folder, "backup.db").touch()
    time.sleep(60)
"""


def test_a_killed_backup_leaves_no_copy(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", DRAFTING, tmp_path], start_new_session=True
    ) as own:
        servers.until(lambda: list(tmp_path.glob("*/backup.db")))
        os.killpg(own.pid, signal.SIGKILL)
    assert servers.until(lambda: not list(tmp_path.iterdir()))


@pytest.mark.slow
def test_a_worker_waits_for_postgres():
    with servers.Postgres() as postgres, servers.Redis() as redis:
        url = postgres.new_database()
        schema.migrate(Database(Settings(database_url=url)))
        postgres.stop(signal.SIGINT)
        with servers.worker(database_url=url, broker_url=redis.url) as worker:
            worker.says("waiting for the database")
            postgres.start()
            assert servers.until(lambda: len(worker.family()) > 1)
