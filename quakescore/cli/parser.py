"""The commands and their flags."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from quakescore.version import __version__


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    """argparse would take the box -121,32,-115,37 for a flag, so it is put after =, or a space."""
    joined: list[str] = []
    for word in words:
        if not re.match(r"-\.?\d", word):
            joined.append(word)
        elif joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(f" {word}" if "," in word else word)
    return build_parser().parse_args(joined)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="quakescore",
        description="Test earthquake forecasts. Settings are QUAKESCORE_* environment variables.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    _evaluate(command("evaluate", "test a forecast against a catalog"))
    _compare(command("compare", "rank several forecasts, and say which beats which"))
    _backtest(command("backtest", "run models through past years, and rank them"))
    reproduce = command("reproduce", "run a bundle again, and say whether every number matches")
    reproduce.add_argument("bundle", type=Path)
    _inspect(command("inspect", "say what a forecast or catalog file holds"))
    _fetch(command("fetch", "download a catalog from an FDSN event service"))
    _fit(command("fit", "fit ETAS or a kernel intensity to a catalog"))
    _forecast(command("forecast", "make a forecast or a series from a fit"))
    _simulate(command("simulate", "draw a synthetic catalog from a fit"))
    _likelihoods(command("likelihoods", "write a fit's likelihood of each earthquake"))
    _aftershocks(command("aftershocks", "forecast how many earthquakes will follow a mainshock"))
    _counts(command("counts", "sum any model over a region, as a forecast of counts"))
    _preparing(command)
    _experiment(command("experiment", "run a floatCSEP experiment"))
    command("methods", "list the methods and their options")

    serve = command("serve", "run the HTTP service")
    serve.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    serve.add_argument("--port", type=int, default=8000, help="default: 8000; 0 picks a free one")
    serve.add_argument("--root-path", metavar="/PREFIX", help="under which a proxy serves it")
    serve.add_argument("--example", action="store_true", help="evaluate a synthetic example first")
    serve.add_argument("--open", action="store_true", help="show the dashboard in a browser")
    worker = command("worker", "run jobs from the Celery queue")
    worker.add_argument("--check", action="store_true", help="only check the database and broker")
    command("migrate", "make or upgrade the database's schema")
    command("compact", "give the room of what was deleted back to the disk")
    _keys(command("keys", "make, list and revoke API keys"))
    command("backup", "copy the whole database into a file").add_argument("file", type=Path)
    command("restore", "fill an empty database from a backup").add_argument("file", type=Path)
    return parser


def _experiment(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    add = actions.add_parser("run", help="run the experiment of a folder").add_argument
    add("config", type=Path, help="its config.yml")
    add("--out", type=Path, metavar="DIR", help="default: its run_dir, or results beside it")
    add("--model", action="append", metavar="NAME", help="run only this one; may be repeated")
    add("--run-models", action="store_true", help="run each model's func, which you must trust")
    add(
        "--time-limit",
        type=float,
        default=3600,
        metavar="SECONDS",
        help="of each such run; default: 3600",
    )
    add(
        "--server", metavar="URL", help="make it a live experiment there; the key is QUAKESCORE_KEY"
    )


def _preparing(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    area = "a name such as italy_csep_region, a GeoJSON file, or a circle as LON,LAT,KM"
    region = command("region", "list the cell centres of a region")
    region.add_argument(
        "region", nargs="?", type=str.strip, help=f"{area}; default: list the names"
    )
    region.add_argument("--cell-size", type=float, default=0.1, metavar="DEGREES")
    region.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")

    regrid = command("regrid", "put a forecast on other cells, or merge its magnitude bins")
    regrid.add_argument("forecast", type=Path)
    regrid.add_argument("--region", metavar="REGION", help=f"{area}; or a file of cell centres")
    regrid.add_argument("--cell-size", type=float, metavar="DEGREES", help="default: 0.1")
    regrid.add_argument(
        "--grid-of", type=Path, metavar="FILE", help="or a forecast whose cells to use"
    )
    regrid.add_argument(
        "--magnitudes", type=_numbers, metavar="M,...", help="the lower edges to keep"
    )
    mix = command("mix", "add up forecasts with weights, or scale one")
    mix.add_argument("forecasts", type=Path, nargs="+")
    mix.add_argument("--weights", type=_numbers, metavar="W,...", help="default: their mean")
    mend = command("mend", "make the changes that a diagnosis advises")
    mend.add_argument("forecast", type=Path)
    mend.add_argument(
        "diagnosis", type=Path, help="the folder or the JSON that evaluate wrote, or one result"
    )
    for parser in (regrid, mix, mend):
        add = parser.add_argument
        add("--out", type=Path, metavar="FILE", required=True, help="CSEP ASCII, .zip or .h5")
        add("--start", metavar="DATE", help="not needed for CSEP ASCII, which holds no dates")
        add("--end", metavar="DATE")
        add("--min-magnitude", type=float, metavar="M", help="for a file that states none")
        add("--latitude-first", action="store_true", help="in a file without a header")
        _forecast_tables(add)

    mainshocks = command("mainshocks", "take a catalog's foreshocks and aftershocks out")
    mainshocks.add_argument("catalog", type=Path)
    windows = ["gardner_knopoff", "gruenthal", "uhrhammer", "nearest_neighbour"]
    mainshocks.add_argument(
        "--windows", choices=windows, default=windows[0], help=f"default: {windows[0]}"
    )
    mainshocks.add_argument("--out", type=Path, metavar="FILE", required=True, help="CSV")
    completeness = command("completeness", "estimate a catalog's completeness and b-value")
    add = completeness.add_argument
    add("catalog", type=Path)
    add(
        "--magnitude-step",
        type=float,
        metavar="M",
        help="default: 0.1, or the catalog's if coarser",
    )
    add("--min-magnitude", type=float, metavar="M", help="for the b-values; default: estimated")
    add("--json", action="store_true", help="print every number as JSON")
    add("--figure", type=Path, metavar="FILE", help="draw it as PNG, SVG or PDF")
    for parser in (mainshocks, completeness):
        _reading_catalogs(parser)


def _keys(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    create = actions.add_parser("create", help="print a new key, which is shown only this once")
    create.add_argument("--name", required=True, help="whose it is")
    create.add_argument(
        "--role", required=True, choices=["read", "submit", "admin"], help="what it may do"
    )
    actions.add_parser("list", help="list the ids, roles and names")
    for name, purpose in (("revoke", "refuse a key"), ("rotate", "give a key a new secret")):
        actions.add_parser(name, help=purpose).add_argument("key", metavar="ID", help="or its name")


def _testing(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--start", metavar="DATE", help="start of the forecast's period, if its file has none")
    add("--end", metavar="DATE", help="end of that period")
    add("--from", dest="window_start", metavar="DATE", help="start of a shorter test window")
    add("--to", dest="window_end", metavar="DATE", help="end of that window")
    add("--min-magnitude", type=float, metavar="M", help="test from this bin edge up")
    add("--max-depth", type=float, metavar="KM", help="for a forecast that states no depths")
    add("--allow-outside-period", action="store_true", help="test outside the forecast's period")
    add("--json", action="store_true", help="print every number as JSON")
    _reading(parser)


def _evaluate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("forecast", type=Path, help="its file, or a fit that `quakescore fit --out` wrote")
    add("catalog", type=Path)
    add("--reference", type=Path, metavar="FILE", help="a forecast to compare with")
    add(
        "--method",
        action="append",
        metavar="NAME[:OPTION=VALUE,...]",
        help="may be repeated, as in l_test:simulations=100000; default: the standard set",
    )
    add("--skip-incomplete", action="store_true", help="leave out what large earthquakes hide")
    add("--seed", type=int, help="default: drawn, and printed")
    add("--out", type=Path, metavar="DIR", help="write the report, figures and bundle here")
    add("--server", metavar="URL", help="have this service do it; the key is QUAKESCORE_KEY")
    _testing(parser)


def _compare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", type=Path, nargs="+", metavar="FILE", help="the forecasts, and last the catalog")
    add("--catalog", type=Path, metavar="FILE", help="or name the catalog here")
    add("--baseline", type=Path, metavar="FILE", help="default: uniform over the widest forecast")
    _ranking(add)
    _testing(parser)


def _ranking(add: Callable[..., object]) -> None:
    scores = ["poisson", "quadratic", "ranked_probability"]
    add("--score", choices=scores, help="rank by this; default: the information gain")
    add("--alpha", type=float, default=0.05, help="the level of the verdicts; default: 0.05")
    add("--seed", type=int, help="default: drawn")
    add("--out", type=Path, metavar="DIR", help="write the report, the table and figures here")


def _backtest(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    kinds = "uniform, smoothed, etas, ensemble, FILE.py:FUNCTION or another package's model"
    add("models", nargs="+", metavar="[NAME=]MODEL", help=f"{kinds}; and last the catalog")
    add("--catalog", metavar="FILE", help="or name the catalog here")
    add("--region", help="a name, a GeoJSON file, LON,LAT,KM, or a file of cell centres")
    add("--cell-size", type=float, metavar="DEGREES", help="default: 0.1")
    add("--grid-of", type=Path, metavar="FILE", help="or a forecast whose cells to use")
    add("--min-magnitude", type=float, metavar="M", required=True, help="of the forecasts")
    add("--max-depth", type=float, metavar="KM")
    add("--start", metavar="DATE", required=True, help="the models learn from all before")
    add("--end", metavar="DATE", required=True)
    add("--step-days", type=float, metavar="DAYS", help="1 is next-day; default: one window")
    add("--refit-days", type=float, metavar="DAYS", help="between fits; default: a year")
    add("--baseline", default="smoothed", metavar="NAME", help="default: smoothed")
    add("--json", action="store_true", help="print every number as JSON")
    _ranking(add)
    _reading_catalogs(parser)


def _inspect(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path)
    add("--format", help="default: detected from the content")
    add("--start", metavar="DATE", help="start of a forecast's period, if its file has none")
    add("--end", metavar="DATE", help="end of that period")
    add("--min-magnitude", type=float, metavar="M", help="for a forecast that states none")
    add("--json", action="store_true", help="print the report as JSON")
    _reading(parser)


def _numbers(text: str) -> list[float]:
    return [float(part) for part in text.strip("[]").split(",")]


def _fetch(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    known = "usgs, geonet, ingv, emsc, isc, ncedc, scedc, sed, or an address"
    add("source", nargs="?", default=argparse.SUPPRESS, help=f"{known}; default: usgs")
    add("--source", default="usgs", help=argparse.SUPPRESS)
    add("--start", metavar="DATE", required=True)
    add("--end", metavar="DATE", required=True)
    add("--bbox", type=_numbers, metavar="W,S,E,N", help="across 180, as 170,-50,190,-30")
    add("--min-magnitude", type=float, metavar="M")
    add("--max-magnitude", type=float, metavar="M")
    add("--magnitude-types", metavar="TYPE,...", help="take the first of these, as in Mw,MS,mb")
    add("--format", help="to ask for: xml, csv, geojson, json or text; default: the source's own")
    add("--out", type=Path, metavar="FILE", help="CSV; default: standard output")


def _fit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("catalog", type=Path)
    add("--model", choices=["etas", "kernel"], help="default: etas")
    add("--bbox", type=_numbers, metavar="W,S,E,N", help="default: about every event")
    add("--polygon", metavar="JSON", help="or pairs of longitude and latitude, as [[10,40],...]")
    add("--history-start", metavar="DATE", help="events from here on trigger; default: all")
    add("--start", metavar="DATE", help="of the events that are fitted")
    add("--end", metavar="DATE")
    add("--min-magnitude", type=float, metavar="M", help="default: the smallest")
    add("--max-magnitude", type=float, metavar="M", help="of simulated events")
    add("--magnitude-step", type=float, metavar="M", help="their rounding; default: detected")
    add("--max-depth", type=float, metavar="KM")
    add("--neighbours", type=int, metavar="N", help="sets each event's bandwidth")
    add("--name")
    add("--json", action="store_true", help="print every number as JSON")
    add("--out", type=Path, metavar="FILE", help="save the fit, for evaluate, forecast, simulate")
    add("--figure", type=Path, metavar="FILE", help="draw it as PNG, SVG or PDF")
    add = parser.add_argument_group("etas").add_argument
    add(
        "--spatial",
        choices=["power", "power_tied", "gaussian", "power_fixed"],
        help="aftershocks' spread; default: power",
    )
    add(
        "--background",
        choices=["declustered", "smoothed", "anisotropic", "uniform"],
        help="default: declustered",
    )
    add("--background-of", type=Path, metavar="FILE", help="or a forecast whose map it is")
    add("--fixed", metavar="NAME=VALUE,...", help="parameters to keep, as in p=1.1; or simplETAS")
    add("--taper", action="store_true", default=None, help="end Omori's law by exp(-t/tau)")
    add("--exact", action="store_true", default=None, help="sum every pair in every step")
    add("--min-bandwidth", type=float, metavar="DEGREES", help="of the declustered background")
    add("--background-magnitude", type=float, metavar="M", help="of the smoothed background")
    add("--magnitude-classes", type=_numbers, metavar="M,...", help="where each class starts")
    add = parser.add_argument_group("kernel").add_argument
    add("--bandwidth", choices=["fixed", "variable"])
    add(
        "--leave-out",
        action=argparse.BooleanOptionalAction,
        help="leave each event's own kernel out of its rate",
    )
    _reading_catalogs(parser)


def _from_fit(parser: argparse.ArgumentParser, out: str, needs_dates: bool) -> None:
    add = parser.add_argument
    add("fit", type=Path, help="as `quakescore fit --out` wrote it")
    add("catalog", type=Path, nargs="?", help="the events that trigger; default: those fitted")
    add("--start", metavar="DATE", required=needs_dates)
    add("--end", metavar="DATE", required=needs_dates)
    add("--seed", type=int, help="default: drawn, and printed")
    add("--out", type=Path, metavar="FILE", required=True, help=out)
    _reading_catalogs(parser)


def _forecast(parser: argparse.ArgumentParser) -> None:
    _from_fit(parser, "CSEP ASCII; for a series, a .zip of such files", needs_dates=True)
    add = parser.add_argument
    add("--step-days", type=float, metavar="DAYS", help="makes a series; 1 is next-day")
    add("--cell-size", type=float, metavar="DEGREES", help="default: 0.1")
    add("--grid-of", type=Path, metavar="FILE", help="or a forecast whose bins to use")
    add("--simulations", type=int, metavar="N", help="to a window")


def _rows(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--days", type=_numbers, metavar="DAYS,...", help="default: 1,7,30,365")
    add("--magnitudes", type=_numbers, metavar="M,...", help="default: 3,4,5,6,7")
    add("--name")
    add("--json", action="store_true", help="print it as the USGS's forecast.json")
    add("--out", type=Path, metavar="FILE", help="save it as .json, .csv or .h5")
    add("--figure", type=Path, metavar="FILE", help="draw it as PNG, SVG or PDF")


def _aftershocks(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("catalog", type=Path)
    add("mainshock", nargs="?", default=argparse.SUPPRESS, help="its id, its time or its day")
    add("--mainshock", help=argparse.SUPPRESS)
    add("--start", metavar="DATE", help="only earlier events are used; default: the catalog's end")
    add("--regime", metavar="NAME", help="the USGS's, such as SZ-GENERIC; default: ANSR-SHALCON")
    add("--region", help="a GeoJSON file or LON,LAT,KM; default: the USGS's circle")
    add("--model", choices=["etas", "reasenberg_jones"], help="default: etas")
    add("--update", action=argparse.BooleanOptionalAction, help="learn from the sequence so far")
    add("--completeness", type=float, metavar="M", help="the catalog's; default: estimated")
    _rows(parser)
    _reading_catalogs(parser)


def _counts(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, help="a forecast or a fit")
    add("catalog", type=Path, nargs="?", help="the events that trigger in a fit")
    add("--like", type=Path, metavar="FILE", help="a forecast of counts, whose rows are taken")
    add("--start", metavar="DATE", help="start of the forecast's period, if its file has none")
    add("--end", metavar="DATE", help="end of that period")
    add("--from", dest="window_start", metavar="DATE", help="start of the rows' windows")
    add("--to", dest="window_end", metavar="DATE", help="for one window, in place of --days")
    add("--simulations", type=int, metavar="N", help="of a fit; default: 2000")
    add("--seed", type=int, help="default: 0")
    _rows(parser)
    _reading(parser)


def _simulate(parser: argparse.ArgumentParser) -> None:
    _from_fit(parser, "CSV", needs_dates=False)


def _likelihoods(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("fit", type=Path, help="as `quakescore fit --out` wrote it")
    add("catalog", type=Path)
    add("--start", metavar="DATE", help="default: the fit's")
    add("--end", metavar="DATE")
    add("--out", type=Path, metavar="FILE", required=True, help="CSV, as the etas package has it")
    _reading_catalogs(parser)


def _reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading a forecast").add_argument
    add(
        "--region",
        help="for simulated catalogs or likelihoods: a file of cell centres, or a .npy polygon. "
        "A name, a GeoJSON file or LON,LAT,KM "
        "does that too, and in evaluate limits any test to its cells",
    )
    add("--grid-of", type=Path, metavar="FILE", help="or a forecast whose bins they take")
    add("--overlapping", action="store_true", help="allow a series' windows to overlap")
    add("--area-km2", type=float, metavar="KM2", help="of the region of likelihoods per event")
    add("--catalog-count", type=int, metavar="N", help="if the last simulated catalogs are empty")
    add("--cell-size", type=float, metavar="DEGREES", help="if the cells' centres do not show it")
    _forecast_tables(add)
    _reading_catalogs(parser)


def _forecast_tables(add: Callable[..., object]) -> None:
    add("--corners", action="store_true", help="a map's points are lower left corners, not centres")
    add("--forecast-columns", metavar="ROLE=COLUMN,...", help="as in rate=total,flag=none")


def _reading_catalogs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the catalog").add_argument
    add("--latitude-first", action="store_true", help="in any file without a header")
    add("--columns", metavar="ROLE=COLUMN,...", help="of a catalog, as in time=Origin,magnitude=5")
    add("--date-order", choices=["ymd", "dmy", "mdy"], help="of a catalog's dates")
    add("--time-zone", metavar="ZONE", help="of a catalog's times, as in Asia/Tokyo or +09:00")
    add("--depth-unit", choices=["km", "m"], help="of a catalog's depths")
    add("--magnitude-types", metavar="TYPE,...", help="to take from QuakeML, as in Mw,MS,mb")
    add("--encoding", metavar="NAME", help="of the files' text, as in shift_jis")
    add("--complete-until", metavar="DATE", help="no event before this is missing from the catalog")
