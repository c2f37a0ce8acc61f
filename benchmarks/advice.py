"""The gain that a diagnosis promises, beside the gain that the mended forecast really has."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import quakescore as q
from benchmarks import clustering, common, worlds
from benchmarks.verdicts import true_gain

REAL = {
    "Kagan": "kagan-aftershock.dat.gz",
    "Shen": "shen-aftershock.dat.gz",
    "Ward": "ward-geodetic81.dat.gz",
}
LATER = {"start": "2011-01-01", "end": "2018-01-01", "allow_outside_period": True}
FAULTS = {
    ("rates three times too high", 33): lambda f, centre: q.mix(f, 3),
    ("rates a fifth of what they should be", 33): lambda f, centre: q.mix(f, 0.2),
    ("map moved 0.2 degrees", 33): lambda f, centre: worlds.shifted(f),
    ("map moved 0.2 degrees", 330): lambda f, centre: worlds.shifted(f),
    ("map smoothed by 0.3 degrees", 330): lambda f, centre: worlds.smoothed(f),
    ("a zone at a fifth of its rate", 330): lambda f, centre: worlds.lowered(f, *centre),
    ("b too high by 0.3", 330): lambda f, centre: worlds.tilted(f, 0.3),
}


def promise(diagnosis):
    return sum(each.gain or 0 for each in diagnosis.findings)


def synthetic(folder, name, count):
    """The true gain is exact, as the world's mean rate is known."""
    cells = []
    for (_, events), fault in FAULTS.items():
        own = clustering.world(folder, name, events)
        wrong, gains = fault(own.forecast, clustering.WORLDS[name][2]), []
        for seed, catalog in clustering.catalogs(own, count):
            found = q.diagnosis(wrong, catalog, seed=seed, simulations=199)
            if any(each.advised is not None for each in found.findings):
                mended = q.mend(wrong, found)
                gains += [
                    (promise(found), true_gain(own.forecast.rates, mended.rates, wrong.rates))
                ]
        cells.append("{:.3f}, {:.3f}".format(*np.mean(gains, axis=0)) if gains else "not found")
    return cells


def real(folder, name):
    catalog = q.read_catalog(folder / common.ANSS)
    forecast = q.read_forecast(folder / REAL[name], **common.RELM)
    found = q.diagnosis(forecast, catalog, seed=1)
    mended, old = (q.extrapolate(f, **common.LAW) for f in (q.mend(forecast, found), forecast))
    return found, q.t_test(mended, catalog, old, **LATER).information_gain


if __name__ == "__main__":
    arguments = common.arguments(__doc__, catalogs=30)
    rows = []
    for name in REAL:
        found, later = real(arguments.folder, name)
        (first, *_) = found.findings
        change = f"{first.advised:g} times {first.zone.place}" if first.zone else first.change
        ends = "{:.2f} to {:.2f}".format(*first.gain_interval)
        rows.append((name, change, f"{first.gain:.2f} ({ends})", f"{later:.2f}"))
    header = ["forecast", "change", "promised", "gained in 2011 to 2017"]
    common.publish("real advice", header, rows)

    os.environ["QUAKESCORE_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    jobs = [(synthetic, arguments.folder, name, arguments.catalogs) for name in clustering.WORLDS]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        names = [f"{fault}, {events} events" for fault, events in FAULTS]
        rows = zip(names, *pool.map(clustering.run, jobs), strict=True)
        common.publish("advice", ["promised, gained", *clustering.WORLDS], rows)
