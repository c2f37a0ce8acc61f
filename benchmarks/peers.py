"""Our time beside each peer's, on the same files, once the answers are seen to agree.

Writes the table into benchmarks/README.md. Needs pyCSEP, and R with spatstat.
"""

import contextlib
import gzip
import io
import json
import multiprocessing
import os
import subprocess
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import quakescore as q
from benchmarks import common
from quakescore.methods.inputs import Inputs
from quakescore.scope.scope import Scope
from tests.support.servers import Server

MILLION = 1_000_000
# The peer's functionand the simulations that it is timed on.
SIMULATED = {
    "l_test": ("poisson_evaluations.likelihood_test", 3000),
    "cl_test": ("poisson_evaluations.conditional_likelihood_test", 3000),
    "s_test": ("poisson_evaluations.spatial_test", 50_000),
    "m_test": ("poisson_evaluations.magnitude_test", 50_000),
    "binary_cl_test": ("binomial_evaluations.binary_conditional_likelihood_test", 200),
}
OF_CATALOGS = {
    "n_test": "number_test",
    "s_test": "spatial_test",
    "m_test": "magnitude_test",
    "pl_test": "pseudolikelihood_test",
}
LANDERS = {"start": "1992-06-28T11:57:34.14", "end": "1993-06-28T11:57:34.14"}
R_PACKAGE_SECONDS = 883


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def best(work, repeats=5):
    """The answer, and the median time once warm."""
    return work(), common.seconds(work, repeats, warm=False)


def ours(folder, scratch, landers):
    """Each answer and its time, on the cores that this process has."""
    found, text = {}, scratch / "forecast.dat"
    with (
        TemporaryDirectory() as data_dir,
        Server(data_dir=data_dir, workers=1, log_level="error") as server,
    ):
        api = server.api
        ids = {
            "forecast_id": api.upload("forecasts", text, **common.RELM)["id"],
            "catalog_id": api.upload("catalogs", folder / common.TARGETS)["id"],
        }
        api.evaluate(**ids)
        for name in SIMULATED:
            methods = [{"method": name, "simulations": MILLION}]
            found[name] = best(lambda m=methods, n=name: api.evaluate(**ids, methods=m, seed=1)[n])
    found["reading"] = best(lambda: q.read_forecast(text, **common.RELM), 15)
    bins, events = found["reading"][0], q.read_catalog(folder / common.ANSS)

    def test_catalogs():
        forecast = q.read_forecast(landers, region=bins.grid, min_magnitude=4.95, **LANDERS)
        return q.evaluate(forecast, events, methods=list(OF_CATALOGS), seed=1).results

    with warnings.catch_warnings(action="ignore"):
        found["catalogs"] = best(test_catalogs)
    model = common.paper_model(folder, "A")
    r = np.linspace(0, 1, 101).tolist()
    found["weighted_l"] = best(
        lambda: q.weighted_l(model, events, end=common.PAPER_END, units="degrees", r=r, seed=1).k
    )
    found["etas"] = best(lambda: q.fit_etas(events, **common.SOUTHERN_CALIFORNIA).log_likelihood)
    return found


def ours_on(cores, *arguments):
    every = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(every)[:cores])  # which the new process and its children keep
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        os.sched_setaffinity(0, every)
        return pool.apply(ours, arguments)


def their_catalog(events, region):
    from csep.core.catalogs import CSEPCatalog

    columns = (events.time.astype("M8[ms]").astype(int), events.latitude, events.longitude)
    rows = zip(
        events.id.tolist(), *columns, np.nan_to_num(events.depth), events.magnitude, strict=True
    )
    return CSEPCatalog(data=list(rows), region=region)


def pycsep(folder, scratch, landers, mine):
    import csep
    from csep.core import binomial_evaluations, catalog_evaluations, poisson_evaluations, regions

    modules = {
        "poisson_evaluations": poisson_evaluations,
        "binomial_evaluations": binomial_evaluations,
    }
    forecast, reading = best(lambda: csep.load_gridded_forecast(str(scratch / "forecast.dat")), 3)
    observed = their_catalog(q.read_catalog(folder / common.TARGETS), forecast.region)
    for name, (function, simulations) in SIMULATED.items():
        test = getattr(modules[function.split(".")[0]], function.split(".")[1])
        theirs, seconds = timed(
            lambda t=test, n=simulations: t(forecast, observed, num_simulations=n, seed=1)
        )
        own = mine[name][0]
        assert np.isclose(own["observed"], theirs.observed_statistic, rtol=1e-9), name
        error = np.sqrt(max(own["quantile"] * (1 - own["quantile"]), 0.005) / simulations)
        assert abs(own["quantile"] - theirs.quantile) < 4 * error + own["tied"], name
        peer = f"pyCSEP, {seconds / simulations * 1000:.2g} ms a simulation"
        yield (
            name,
            f"`{name}`, a million simulations, through the API",
            peer,
            seconds / simulations * MILLION,
        )

    own = mine["reading"][0]
    assert np.array_equal(own.rates[own.grid.locate(*forecast.region.midpoints().T)], forecast.data)
    yield "reading", "Reading the 21 MB ASCII forecast", f"pyCSEP, {reading:.2f} s", reading

    window = q.Window(**LANDERS)
    events = Inputs(
        own, q.read_catalog(folder / common.ANSS), None, Scope(**LANDERS, allow_outside_period=True)
    )
    region = regions.create_space_magnitude_region(
        forecast.region, regions.magnitude_bins(4.95, 8.95, 0.1)
    )
    observed = their_catalog(events.selection.events, region)
    times = [
        f"origin_time {how} {when.timestamp() * 1000:.0f}"
        for how, when in ((">=", window.start), ("<", window.end))
    ]

    def test_catalogs():
        catalogs = csep.load_catalog_forecast(
            str(landers), start_time=window.start, end_time=window.end, region=region,
            filters=[*times, "magnitude >= 4.95"], filter_spatial=True, apply_filters=True,
        )  # fmt: skip
        with contextlib.redirect_stdout(io.StringIO()):
            return {
                k: getattr(catalog_evaluations, v)(catalogs, observed)
                for k, v in OF_CATALOGS.items()
            }

    theirs, seconds = timed(test_catalogs)
    for name, own in mine["catalogs"][0].items():
        assert np.isclose(own.observed, theirs[name].observed_statistic, rtol=1e-6), name
        low, high = (
            (own.delta2,) * 2 if name == "n_test" else (own.quantile - own.tied, own.quantile)
        )
        assert low - 1e-3 <= theirs[name].quantile[1] <= high + 1e-3, name
    yield (
        "catalogs",
        "Reading and four tests of 10,000 Landers catalogs",
        f"pyCSEP, {seconds:.1f} s",
        seconds,
    )


def spatstat(folder, scratch, mine):
    catalog = q.read_catalog(folder / common.ANSS)
    scope = Scope(end=common.PAPER_END)
    model = Inputs(common.paper_model(folder, "A"), catalog, None, scope).intensity("degrees")
    events = model.observed
    tables = {
        "cells": (*model.region.centres, model.cell_totals / model.cell_areas),
        "events": (events.longitude, events.latitude, events.intensity),
    }
    for name, columns in tables.items():
        pl.DataFrame(dict(zip(("x", "y", "intensity"), columns, strict=True))).write_csv(
            scratch / f"{name}.csv"
        )
    said = subprocess.check_output(["Rscript", Path(__file__).with_name("weighted_l.R"), scratch])
    seconds, *k = map(float, said.split())
    # Pairs that are exactly some r apart are within it for us, and by round-off for spatstat.
    off = np.abs(mine["weighted_l"][0][1:] / np.array(k[1:]) - 1)
    assert np.median(off) < 1e-6, off
    assert off.max() < 1e-2, off
    yield (
        "weighted_l",
        "`weighted_l`, model A, 999 simulations, 101 radii to 1°",
        f"spatstat, {seconds:.1f} s",
        seconds,
    )


def r_package(folder, mine):
    known = json.loads((folder / "reference.json").read_text())["etas_southern_california"]
    assert abs(mine["etas"][0] - known["log_likelihood"]) < 0.01
    yield (
        "etas",
        "ETAS fit of southern California",
        f"R package ETAS, {R_PACKAGE_SECONDS} s (stated)",
        R_PACKAGE_SECONDS,
    )


if __name__ == "__main__":
    from csep.utils import datasets

    warnings.simplefilter("ignore")
    folder = common.arguments(__doc__).folder
    cores = len(os.sched_getaffinity(0))
    landers = Path(datasets.ucerf3_ascii_format_landers_fname)
    with TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "forecast.dat").write_bytes(
            gzip.decompress((folder / common.HELMSTETTER).read_bytes())
        )
        one, every = (ours_on(n, folder, scratch, landers) for n in (1, cores))
        assert all(one[k][0] == every[k][0] for k in SIMULATED), "the threads changed a result"
        peers = [
            *pycsep(folder, scratch, landers, every),
            *spatstat(folder, scratch, every),
            *r_package(folder, every),
        ]
    rows = [
        (
            work,
            peer,
            *(f"{own[key][1]:.2g} s, {seconds / own[key][1]:,.0f} times" for own in (one, every)),
        )
        for key, work, peer, seconds in peers
    ]
    common.publish("peers", ["work", "peer", "one core", f"{cores} cores"], rows)
