import hashlib
import io
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import func, select

from app.settings import Settings
from app.store import blobs, catalogs, changes, forecasts, jobs, read_blobs, schema, space, statuses
from app.store.database import Database
from app.store.tables import Base, BlobRow, ChunkRow, EvaluationRow, JobRow
from quakescore.formats.description import describe_catalog, describe_forecast
from tests.support import made
from tests.support.servers import until


def rows(database, table):
    with database.read() as session:
        return session.scalar(select(func.count()).select_from(table))


def test_the_migrations_give_the_tables(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_arrays_are_chunked_shared_and_dropped_with_their_last_user(database, monkeypatch):
    monkeypatch.setattr(blobs, "CHUNK", 1000)
    given = made.bumpy(covered=np.arange(64) > 3, depth=(0, 30))
    prepared = forecasts.Prepared.of(given, describe_forecast(given))
    with database.write() as session:
        first, second = forecasts.add(session, prepared), forecasts.add(session, prepared)
    assert (rows(database, BlobRow), rows(database, ChunkRow)) == (3, 4 + 2 + 1)
    with database.write() as session:
        forecasts.delete(session, first)
    loaded = forecasts.load(database, second.id)
    assert (loaded.grid, loaded.depth, loaded.window) == (given.grid, given.depth, given.window)
    assert (loaded.rates == given.rates).all()
    assert (loaded.covered == given.covered).all()
    with database.write() as session:
        forecasts.delete(session, second)
    assert rows(database, BlobRow) == rows(database, ChunkRow) == 0


@pytest.mark.parametrize("kind", ["file", "array", "spooled"])
def test_chunks_that_shrink_and_chunks_that_do_not_come_back(database, kind):
    numbers = np.random.default_rng(0).random(blobs.CHUNK // 2 + 5)
    numbers[blobs.CHUNK // 8 : blobs.CHUNK // 4] = 1
    data, sha256 = numbers.tobytes(), hashlib.sha256(numbers).hexdigest()
    if kind == "file":
        packed = blobs.Packed.of_file(io.BytesIO(data), sha256)
    else:
        packed = blobs.Packed.of_arrays(numbers, spool=blobs.Spool() if kind == "spooled" else None)
    with database.write() as session:
        assert blobs.put(session, packed) == sha256
        stored = session.scalar(select(func.sum(func.length(ChunkRow.data))))
    assert (stored, packed.stored_size) == pytest.approx([3 * blobs.CHUNK] * 2, rel=0.01)
    assert blobs.get(database, sha256) == data
    assert (blobs.get_array(database, sha256, numbers.shape) == numbers).all()


def test_a_large_write_reaches_the_file_though_no_other_follows(tmp_path, monkeypatch):
    monkeypatch.setattr(space, "LARGE", 1 << 20)
    schema.migrate(database := Database(Settings(data_dir=tmp_path)))
    with database.write() as session:
        blobs.put(session, blobs.Packed.of_arrays(np.random.default_rng(0).random(1 << 20)))
    assert session.info["is_large"]
    assert until(lambda: (tmp_path / "quakescore.db").stat().st_size > 8 << 20)
    database.close()


@pytest.mark.parametrize("room", [1 << 20, 5000])
def test_a_long_series_is_read_from_the_database_once(database, monkeypatch, room):
    monkeypatch.setattr(read_blobs, "MOST_BYTES", room)
    read_blobs._of_process.cache_clear()
    given = made.daily(range(120), covered=np.arange(64) > 3)
    with database.write() as session:
        id = forecasts.add(session, forecasts.Prepared.of(given, describe_forecast(given))).id
    for again in (False, True):
        loaded = forecasts.load(database, id)
        if again and room > 5000:
            monkeypatch.setattr(blobs, "get", None)
            monkeypatch.setattr(blobs, "get_small", None)
        for i in range(120):
            assert (loaded.member(i).rates == given.member(i).rates).all()
            assert (loaded.member(i).covered == given.member(i).covered).all()


def test_a_lapsed_claim_cannot_write_and_attempts_are_capped(database):
    with database.write() as session:
        session.add(JobRow(kind="method", request={}))
    first = jobs.claim_next(database, 0.01)
    assert jobs.claim_next(database, 60) is None
    time.sleep(0.05)
    jobs.sweep(database, max_attempts=2)
    assert jobs.claim_next(database, 0.01).job.id == first.job.id
    assert not first.renew(0.5)
    first.succeed(lambda session: pytest.fail("wrote without the claim"))
    time.sleep(0.05)
    jobs.sweep(database, max_attempts=2)
    with database.read() as session:
        job = session.scalar(select(JobRow))
    assert job.status == "failed"
    assert "2 attempts" in job.error["detail"]


@pytest.mark.parametrize(("simulations", "second"), [(99, "n_test"), (199, "hot_spots")])
def test_shared_simulations_are_left_to_the_worker_that_makes_them(database, simulations, second):
    asked = [("diagnosis", 99), ("hot_spots", simulations), ("n_test", 99)]
    with database.write() as session:
        for name, count in asked:
            request = {"method": name, "key": name, "simulations": count}
            session.add(JobRow(kind="method", request=request))
    first = jobs.claim_next(database, 60)
    assert jobs.claim_next(database, 60).job.request["method"] == second
    first.fail(500, "it ends in any way")
    assert jobs.claim_next(database, 60).job.request["method"] != second


def test_of_jobs_that_end_at_once_one_logs_the_end_of_their_evaluation(database, monkeypatch):
    events = made.drawn_from(made.bumpy(), np.random.default_rng(0))
    prepared = catalogs.Prepared.of(events, describe_catalog(events))
    with database.write() as session:
        row = EvaluationRow(name="", scope={}, seed=0, findings={})
        row.catalog_id = catalogs.add(session, prepared).id
        row.jobs = [JobRow(kind="method", request={}) for _ in range(2)]
        session.add(row)
    claims, overall = [jobs.claim_next(database, 60) for _ in row.jobs], statuses.overall
    # Without a lock, each would then read before the other has committed.
    monkeypatch.setattr(statuses, "overall", lambda every: time.sleep(0.3) or overall(every))
    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda claim: claim.succeed(lambda _: {"outcome": {}}), claims))
    with database.read() as session:
        logged = [each.change for each in changes.after(session, 0)]
    of_evaluation = [each["status"] for each in logged if each["kind"] == "evaluation"]
    assert of_evaluation == ["accepted", "running", "successful"]
