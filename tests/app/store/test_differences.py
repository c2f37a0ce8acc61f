"""An experiment's earlier catalogs are stored as differences, and read as they always did."""

import numpy as np
import pytest
from sqlalchemy import func, select

from app.store import blobs
from app.store.tables import BlobRow, ChunkRow, EventRow
from tests.support import made
from tests.support.experiments import EVENTS, catalog, experiment
from tests.support.servers import database_of


def stored(database):
    with database.read() as session:
        return session.scalar(select(func.coalesce(func.sum(func.length(ChunkRow.data)), 0)))


@pytest.mark.parametrize("seed", range(2))
def test_blobs_read_the_same_whichever_rests_on_which(database, monkeypatch, seed):
    monkeypatch.setattr(blobs, "CHUNK", 20_000)
    rng = np.random.default_rng(seed)
    first = rng.bytes(50_000)
    versions = [first[: 39_990 + 5 * i] + bytes([i]) for i in range(5)] + [rng.bytes(900), b""]
    with database.write() as session:
        hashes = [blobs.put(session, blobs.Packed([each])) for each in versions]
    whole = stored(database)
    for old, new in rng.choice(hashes, (30, 2)).tolist():  # also each on itself, and in circles
        with database.write() as session:
            blobs.keep_as_differences(session, {old: new})
    assert stored(database) < whole / 2
    for sha256 in rng.permutation(hashes).tolist():
        with database.write() as session:
            left = session.scalars(select(BlobRow.sha256)).all()
        assert [blobs.get(database, each) for each in left] == [
            versions[hashes.index(each)] for each in left
        ]
        with database.write() as session:
            blobs.drop_unused(session, [sha256])
    assert stored(database) == 0


def test_earlier_catalogs_read_as_before(api):
    own = experiment(api, "2020-01-01")
    ids, seen = [], []

    def read(id):
        url = f"/v1/catalogs/{id}"
        first = api.ok("GET", f"{url}/events?limit=7&min_magnitude=5.1&start=2020-02-01")
        rest = api.ok("GET", first["next"])
        none = api.ok("GET", f"{url}/events?min_magnitude=11")
        assert (len(first["items"]), none["items"]) == (7, [])
        return first, rest, api.get(f"{url}/original").content, api.get(f"{url}.csv").content

    for size in (150, 151, 153, 149):
        ids.append(catalog(api, "2021-01-01", EVENTS.take(np.arange(size))))
        seen.append(read(ids[-1]))
    for id in (*ids, ids[0], ids[0]):  # also back to an earlier one, and the same again
        api.post_json(f"experiments/{own['id']}/revisions", catalog_id=id)
    assert list(map(read, ids)) == seen
    api.ok("DELETE", f"/v1/experiments/{own['id']}", 204)
    while ids:
        api.ok("DELETE", f"/v1/catalogs/{ids.pop()}", 204)
        assert list(map(read, ids)) == seen[: len(ids)]


def test_a_revisions_catalog_costs_what_is_new_in_it(embedded):
    api, database = embedded.api, database_of(embedded)
    own = experiment(api, "2020-01-01")
    events = made.drawn_from(made.bumpy(3000), np.random.default_rng(5))

    def after_revision(size):
        id = catalog(api, "2021-01-01", events.take(np.arange(size)))
        api.post_json(f"experiments/{own['id']}/revisions", catalog_id=id)
        with database.read() as session:
            return np.array([stored(database), session.scalar(select(func.count(EventRow.id)))])

    for size in (20, 2800):
        before = after_revision(size)
        room, rows = after_revision(size + 2) - before
        assert (rows, room < 600) == (2, True), room
