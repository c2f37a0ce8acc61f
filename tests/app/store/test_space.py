"""A real full disk: a small file system that only the service's processes see."""

import subprocess
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import text

from app.settings import Settings
from app.store import schema
from app.store.database import Database
from app.store.space import DiskFullError
from tests.released import kept
from tests.support import made, needs
from tests.support.servers import Server, cli, until

GRID = made.Grid.regular(0, 0, 10, 10, 0.1)
MOUNT = 'mount -t tmpfs -o size=16m none "$0" && exec "$@"'


@pytest.mark.slow
def test_a_full_disk_is_named_and_deleting_mends_it(tmp_path):
    small = ["unshare", "--map-root-user", "--mount", "sh", "-c", MOUNT, tmp_path]
    if subprocess.run([needs.program("unshare"), *small[1:], "true"]).returncode:
        needs.lacking("this machine lets no process mount a file system of its own")
    with Server(under=small, data_dir=tmp_path, workers=0) as server:
        api, stored = server.api, []
        for seed in range(40):
            file = made.as_file(made.bumpy(seed=seed, grid=GRID))
            if (reply := api.send_file("forecasts", file, **made.PERIOD)).status_code != 201:
                break
            stored.append(reply.json()["id"])
        assert (reply.status_code, len(stored) > 5) == (507, True)
        assert "disk is full" in reply.json()["detail"]
        assert "disk is full" in api.ok("GET", "/ready", 503)["detail"]
        assert len(api.ok("GET", "/v1/forecasts")["items"]) == len(stored)
        for id in stored[1:]:
            api.ok("DELETE", f"/v1/forecasts/{id}", 204)
        until(lambda: api.get("/ready").status_code == 200)
        last = api.upload("forecasts", file, **made.PERIOD)["id"]

        other = Path(f"/proc/{server.process.pid}/root{tmp_path}/other")  # of another program
        with pytest.raises(OSError, match="No space"):
            other.write_bytes(bytes(16 << 20))
        api.ok("DELETE", f"/v1/forecasts/{last}", 204)
        other.unlink()
        api.ok("GET", "/ready")
        assert api.get(f"/v1/forecasts/{stored[0]}.dat").status_code == 200


def test_postgres_tells_of_its_disk_by_an_error(postgres):
    url = postgres.new_database()
    schema.migrate(database := Database(Settings(database_url=url)))
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql "
            "AS 'BEGIN RAISE disk_full; END';"
            "CREATE TRIGGER no_room BEFORE INSERT ON replies EXECUTE FUNCTION no_room()"
        )
        with pytest.raises(DiskFullError), database.write() as session:
            session.execute(text("INSERT INTO replies SELECT * FROM replies"))
        with pytest.raises(DiskFullError):
            database.space.check()
        connection.execute("DROP TRIGGER no_room ON replies")
    database.space.check()
    assert not database.space.ran_out
    assert cli("compact", database_url=url).returncode == 0


def test_compacting_shrinks_a_database_of_the_first_release(tmp_path):
    (file := tmp_path / "quakescore.db").write_bytes(kept("0.1.0", "quakescore.db"))
    database = schema.open_database(Settings(data_dir=tmp_path))
    with database.write() as session:
        session.execute(text("INSERT INTO figures SELECT id, 'x', zeroblob(99999) FROM jobs"))
    database.close()
    before = file.stat().st_size
    assert cli("compact", data_dir=tmp_path).returncode == 0
    assert file.stat().st_size < before - 4_000_000
