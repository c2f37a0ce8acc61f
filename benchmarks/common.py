"""The public files, and timing."""

import argparse
import re
import statistics
import time
from pathlib import Path

import quakescore as q

RELM = {"start": "2006-01-01", "end": "2011-01-01"}
HELMSTETTER = "helmstetter-aftershock.dat.gz"
ANSS = "anss-california-1932-2018.csv"
TARGETS = "relm-targets-2006-2010.csv"
JAPAN = "japan-1926-2007.csv.gz"
NCEDC = "ncedc-1968-2012.csv.gz"
PAPER_END = "2009-09-01"
LAW = {"min_magnitude": 3.95, "b_value": 0.95, "corner_magnitude": 8.0}
GEYSERS = {"bbox": [-122.9, 38.7, -122.7, 38.9], "b_value": 1.94}
SOUTHERN_CALIFORNIA = {
    "bbox": [-121, 32, -115, 37],
    "history_start": "1971-01-01",
    "start": "1984-01-01",
    "end": "2018-01-01",
    "min_magnitude": 3.95,
}
MODELS = {
    "A": (HELMSTETTER, LAW | {"zones": [GEYSERS]}),
    "B": ("kagan-aftershock.dat.gz", LAW),
    "C": ("shen-aftershock.dat.gz", LAW | {"b_value": 0.975}),
}


def arguments(doc, **flags):
    parser = argparse.ArgumentParser(description=doc)
    parser.add_argument("folder", type=Path, help="holds the public files")
    for name, default in flags.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    return parser.parse_args()


def paper_model(folder, letter):
    """A model of Clements et al. (2011)."""
    file, law = MODELS[letter]
    zones = [q.Zone(**zone) for zone in law.get("zones", [])]
    forecast = q.read_forecast(folder / file, **RELM)
    return q.extrapolate(forecast, **law | {"zones": zones}, name=f"model {letter}")


def seconds(work, repeats=5, warm=True):
    """The median time."""
    times = []
    for _ in range(repeats + warm):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[warm:])


def peak_megabytes(process):
    """The most that a process has ever held. Linux only."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1000


def workers_of(server):
    return [each for each in server.family() if "workers.embedded" in each.cmdline()]


def table(header, rows):
    lines = (header, ["---"] * len(header), *rows)
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(text, flush=True)
    return text


def publish(name, header, rows):
    """Print a table, and put it under its mark, in the manual or in the README here."""
    mark, here = f"<!-- {name} -->\n", Path(__file__).parent
    pages = [here / "README.md", *(here.parent / "docs").glob("*.md")]
    text = table(header, rows)
    for path in (each for each in pages if mark in each.read_text()):
        path.write_text(re.sub(rf"{mark}(\|.*\n)*", lambda _: mark + text, path.read_text()))
