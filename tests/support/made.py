"""Small synthetic forecasts and catalogs."""

import io
import warnings
import zipfile

import numpy as np

from quakescore import Catalog, Forecast, Grid, Series, SimulatedCatalogs, Window
from quakescore.data.example import simulate_catalog
from quakescore.formats.writers import catalog_csv, csep_ascii

PERIOD = {"start": "2020-01-01", "end": "2021-01-01"}
YEAR = Window(**PERIOD)
BOX = Grid.regular(10, 40, 12, 42, 0.25)


def forecast(rates, grid=None, magnitudes=None, window=YEAR, **more):
    """By default a row of cells of one degree from (0, 0), with magnitudes 5, 6 and so on."""
    rates = np.asarray(rates, float)
    grid = grid or Grid.regular(0, 0, len(rates), 1, 1)
    magnitudes = 5 + np.arange(rates[0].size) if magnitudes is None else magnitudes
    return Forecast(grid, magnitudes, rates, window, **more)


def bumpy(expected=60, seed=0, grid=BOX, roughness=1.0, **more):
    rates = np.outer(np.random.default_rng(seed).lognormal(0, roughness, len(grid)), [9, 3, 1])
    return forecast(rates * expected / rates.sum(), grid, [5, 5.5, 6], **more)


def catalog(longitude=(), latitude=0.5, magnitude=5.2, time="2020-06-01", **more):
    columns = np.broadcast_arrays(
        np.asarray(time, "M8[us]"), np.atleast_1d(longitude), latitude, magnitude
    )
    return Catalog(*columns, **more)


def as_file(thing):
    return b"".join((catalog_csv if isinstance(thing, Catalog) else csep_ascii)(thing))


def holed(grid=BOX, seed=1):
    return grid.take(np.random.default_rng(seed).random(len(grid)) > 0.2)


def uneven():
    """Cells of three sizes, as in a quadtree."""
    boxes = [(0, 2, 50, 52), (2, 3, 50, 51), (2, 3, 51, 52), (3, 4, 50, 51), (3, 3.5, 51, 51.5)]
    boxes += [(3.5, 4, 51, 51.5), (3, 3.5, 51.5, 52), (0, 2, 52, 54)]
    return Grid.from_bounds(*np.array(boxes, float).T)


REGIONS = {
    "holes": holed(),
    "uneven": uneven(),
    "across_180": holed(Grid.regular(179, -41, -179, -39, 0.25)),
    "polar": holed(Grid.regular(-180, 60, 180, 90, 15)),
}


def upload_pair(api):
    """The ids of a forecast and of a catalog drawn from it, as a request names them."""
    events = simulate_catalog(bumpy(), np.random.default_rng(1))
    return {
        "forecast_id": api.upload("forecasts", as_file(bumpy()), **PERIOD)["id"],
        "catalog_id": api.upload("catalogs", as_file(events))["id"],
    }


def day(index, length=1):
    start = np.datetime64("2020-01-01") + index
    return Window(start, start + length)


def daily(days, expected=8, seed=0, **more):
    """A series whose map and total change from day to day."""
    return Series.of(
        [bumpy(expected * (0.5 + i % 3 / 2), seed + i, window=day(i), **more) for i in days]
    )


def drawn_from(forecast, rng):
    """A catalog from a gridded forecast or a series of them."""
    parts = [simulate_catalog(forecast.member(i), rng) for i in range(len(forecast.windows))]
    names = ("time", "longitude", "latitude", "magnitude")
    columns = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
    return Catalog(*columns, complete_until=forecast.window.end)


def as_catalogs(forecast, count=200, seed=0):
    """A gridded forecast, or a series of them, as simulated catalogs."""
    if forecast.kind == "series":
        members = map(forecast.member, range(len(forecast.windows)))
        return Series.of([as_catalogs(each, count, seed + i) for i, each in enumerate(members)])
    rng = np.random.default_rng(seed)
    many = Forecast(forecast.grid, forecast.magnitudes, forecast.rates * count, forecast.window)
    events = simulate_catalog(many, rng)
    columns = {
        name: getattr(events, name) for name in ("time", "longitude", "latitude", "magnitude")
    }
    numbers = rng.integers(count, size=len(events))
    layout = (forecast.grid, forecast.magnitudes, forecast.window)
    return SimulatedCatalogs.from_events(*layout, catalog=numbers, count=count, **columns)


def archive(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as opened:
        for name, content in files.items():
            opened.writestr(name, content)
    return packed.getvalue()


def clustered(forecast, rng, size, degrees=0.02, days=2):
    """About as many events as forecast, in swarms whose centres follow it."""
    fewer = Forecast(forecast.grid, forecast.magnitudes, forecast.rates / size, forecast.window)
    centres = simulate_catalog(fewer, rng)
    own = np.repeat(np.arange(len(centres)), 1 + rng.poisson(size - 1, len(centres)))
    east, north = rng.normal(0, degrees, (2, len(own)))
    time = centres.time[own] + (rng.exponential(days * 86_400, len(own))).astype("m8[s]")
    by_magnitude = forecast.rates.sum(axis=0)
    magnitude = rng.choice(forecast.magnitudes, len(own), p=by_magnitude / by_magnitude.sum())
    return Catalog(time, centres.longitude[own] + east, centres.latitude[own] + north, magnitude)


def read(reader, file, **options):
    """What a reader gives, and all its warnings as one text. Text is a file's content."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        content = reader(file.encode() if isinstance(file, str) else file, **options)
    return content, " ".join(str(each.message) for each in caught)


def no_pictures(monkeypatch):
    """For tests of numbers, which drawing would slow down."""
    for name in ("render", "without_words"):
        monkeypatch.setattr(f"quakescore.figures.{name}", lambda *_: b"")
