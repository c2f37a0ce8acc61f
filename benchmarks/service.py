"""The main job through the embedded service, warm: from the files to the figures."""

import gzip
from concurrent.futures import ThreadPoolExecutor
from subprocess import DEVNULL
from subprocess import run as run_process
from tempfile import TemporaryDirectory

from benchmarks import common
from tests.support.servers import BIN, Server

folder = common.arguments(__doc__).folder
text = gzip.decompress((folder / common.HELMSTETTER).read_bytes())

with TemporaryDirectory() as data_dir, Server(data_dir=data_dir) as server:
    api = server.api

    def run(evaluate=True, draw=False):
        ids = {
            "forecast_id": api.upload("forecasts", text, **common.RELM)["id"],
            "catalog_id": api.upload("catalogs", folder / common.ANSS)["id"],
        }
        if evaluate:
            done = api.finished(evaluation := api.submit(**ids))
            api.results(evaluation)
            with ThreadPoolExecutor(6) as pool:  # as a browser would
                list(pool.map(api.get, [each["links"]["png"] for each in done["results"] if draw]))
            api.ok("DELETE", f"/v1/evaluations/{done['id']}", 204)
        api.ok("DELETE", f"/v1/forecasts/{ids['forecast_id']}", 204)  # or the next would store less

    for _ in range(3):  # every process finishes starting
        run(draw=True)
    times = {
        "Uploading the 21 MB forecast and a catalog of 4,498 events": lambda: run(evaluate=False),
        "That, and the standard set's numbers": run,
        "That, and every figure": lambda: run(draw=True),
        "`quakescore --help`": lambda: run_process([BIN / "quakescore", "--help"], stdout=DEVNULL),
    }
    rows = [(work, f"{common.seconds(each):.2f} s") for work, each in times.items()]
    peak = max(map(common.peak_megabytes, common.workers_of(server)))
    rows.append(("Peak memory of a worker", f"{peak:.0f} MB"))
    common.publish("service", ["work", "measured"], rows)
