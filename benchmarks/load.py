"""The service under load, on loopback: long lists, and a second worker."""

import time
from tempfile import TemporaryDirectory

import numpy as np
from sqlalchemy import insert, select

from app.store.tables import EvaluationRow, JobRow, new_id
from benchmarks import common
from tests.support import made
from tests.support.servers import Postgres, Server, database_of, deployment, with_key

METHODS = ["n_test", "l_test", "pearson_residuals"]


def list_times(server, api):
    """With copies of the first evaluation, stored directly."""
    with database_of(server).read() as session:
        row = dict(session.execute(select(EvaluationRow.__table__).limit(1)).mappings().one())
        own = select(JobRow.__table__).where(JobRow.evaluation_id == row["id"])
        jobs = [dict(job) for job in session.execute(own).mappings()]
    for each in (row, *jobs):
        del each["serial"]
    ids = [new_id() for _ in range(99_900)]
    with database_of(server).write() as session:
        session.execute(insert(EvaluationRow), [row | {"id": id} for id in ids])
        session.execute(
            insert(JobRow),
            [job | {"id": new_id(), "evaluation_id": id} for id in ids for job in jobs],
        )
    return timed_list(api)


def timed_list(api):
    return f"{1000 * common.seconds(lambda: api.ok('GET', '/v1/evaluations'), 41):.0f} ms"


def under_load(name, server):
    request = made.upload_pair(server.api) | {"methods": METHODS}
    clients = [with_key(server, "submit")]
    first = [clients[0].submit(**request) for _ in range(100)]
    for evaluation in first:
        clients[0].finished(evaluation)
    few = timed_list(clients[0])
    return name, few, list_times(server, clients[0])


def second_worker(postgres):
    """Each worker has one process and one thread. They are frozen while the queue is filled."""
    with deployment(postgres, workers=2, threads=1) as server:
        api, pair = server.api, made.upload_pair(server.api)
        request = pair | {"methods": [{"method": "l_test", "simulations": 2 * 10**6}]}

        def clear(workers):
            for each in (process for worker in server.workers for process in worker.family()):
                each.suspend()
            queue = [api.submit(**request) for _ in range(10)]
            began = time.perf_counter()
            for each in (
                process for worker in server.workers[:workers] for process in worker.family()
            ):
                each.resume()
            for evaluation in queue[::-1]:
                assert api.finished(evaluation)["status"] == "successful"
            return time.perf_counter() - began

        clear(2)
        # In turn, so that a slow spell of the machine meets both.
        times = np.array([(clear(1), clear(2)) for _ in range(7)])
    (one, two), ratios = np.median(times, axis=0), times[:, 0] / times[:, 1]
    return (
        f"{one:.1f} s",
        f"{two:.1f} s",
        f"{one / two:.2f}",
        f"{ratios.min():.2f} to {ratios.max():.2f}",
    )


if __name__ == "__main__":
    with Postgres() as postgres:
        with TemporaryDirectory() as data_dir, Server(data_dir=data_dir) as server:
            rows = [under_load("embedded", server)]
        with deployment(postgres) as server:
            rows.append(under_load("deployed", server))
        common.table(["service", "a list, of 100", "of 100,000"], rows)
        common.table(
            ["one worker", "two workers", "ratio", "of single rounds"],
            [second_worker(postgres)],
        )
