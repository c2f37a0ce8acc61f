"""Reading and writing the files that a command names."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.model import Model
from quakescore.data.regions import Region, RegionCells
from quakescore.data.series import AnyForecast, with_rates
from quakescore.errors import Checked, InputError
from quakescore.formats.forecasts import saved
from quakescore.formats.forecasts.assembly import UNDATED
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.formats.reading import load_catalog, load_forecast, testing_grid
from quakescore.formats.source import Source, open_source
from quakescore.formats.writers import save
from quakescore.models.fit import Fit
from quakescore.models.kinds import is_fit, read_fit
from quakescore.support.progress import showing_progress

O = TypeVar("O", bound=Checked)  # noqa: E741


def options_of(kind: type[O], arguments: Namespace) -> O:
    given = {name: getattr(arguments, name, None) for name in kind.model_fields}
    if kind is ForecastOptions:  # --columns is the catalog's
        given["columns"] = getattr(arguments, "forecast_columns", None)
    return kind.parse({name: value for name, value in given.items() if value is not None})


@contextmanager
def opened(path: Path, warn: bool = True, kept: Namespace | None = None) -> Iterator[Source]:
    """Faults and warnings name the file. `kept` gets the warnings too, for a report."""
    try:
        with open_source(path) as source:
            yield source
    except InputError as error:
        raise error.within(str(path)) from None
    if kept is not None:
        vars(kept).setdefault("read_warnings", {})[path] = source.warnings
    for warning in source.warnings if warn else ():
        print(f"{path}: {warning}", file=sys.stderr)


@contextmanager
def writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        where = error.filename or "the results"
        raise InputError(f"cannot write {where}: {error.strerror or error}") from None


def bins_from(arguments: Namespace) -> AnyForecast | None:
    """The forecast of --grid-of."""
    return bins_in(arguments.grid_of, arguments) if arguments.grid_of else None


def bins_in(path: Path, arguments: Namespace) -> AnyForecast:
    """A forecast whose dates do not matter."""
    options = options_of(ForecastOptions, arguments).model_copy(
        update={"format": None, "columns": {}}
    )
    with opened(path, warn=False) as bins:
        return with_rates(load_forecast(bins, options, True)[0])


def area_from(arguments: Namespace) -> Region | None:
    """That of --region, unless it is a file of cell centres."""
    if (text := arguments.region) is None:
        return None
    if os.path.exists(text):
        with suppress(OSError), open(text, "rb") as file:
            is_json = os.path.isfile(text) and file.read(200).lstrip(
                b"\xef\xbb\xbf \t\r\n"
            ).startswith(b"{")
            return regions.described(Path(text)) if is_json else None
        return None
    if re.search(r"[./\\]", text) and "{" not in text and not re.fullmatch(regions.CIRCLE, text):
        raise InputError(f"cannot read {text}: there is no such file")
    return regions.described(text)


def grid_from(arguments: Namespace, source: Source) -> Grid | Forecast | None:
    options, area, bins = (
        options_of(ForecastOptions, arguments),
        area_from(arguments),
        bins_from(arguments),
    )
    if area is None:
        return testing_grid(
            arguments.region and Path(arguments.region), bins, options, source.warn, None
        )
    return bins.member(0) if bins else RegionCells.of(area, options.cell_size)


def fit_from(path: Path) -> Fit:
    try:
        return read_fit(path)

    except InputError as error:
        raise error.within(str(path)) from None


def model_from(path: Path, arguments: Namespace) -> Model:
    return fit_from(path) if is_fit(path) else forecast_from(path, arguments)


def forecast_from(path: Path, arguments: Namespace) -> Model:
    with opened(path, kept=arguments) as source:
        grid = grid_from(arguments, source)
        options = options_of(ForecastOptions, arguments).model_copy(update={"shared": True})
        return load_forecast(source, options, grid=grid)[0]


def catalog_from(path: Path, arguments: Namespace) -> Catalog:
    with opened(path, kept=arguments) as source:
        options = options_of(CatalogOptions, arguments).model_copy(update={"name": None})
        return load_catalog(source, options, shared="grid_of" in arguments)[0]


def undated_forecast_from(path: Path, arguments: Namespace) -> AnyForecast:
    """For a command that writes CSEP ASCII, which holds no dates."""
    options = options_of(ForecastOptions, arguments)
    dates = {"start": options.start or UNDATED.start, "end": options.end or UNDATED.end}
    with opened(path) as source:
        more = {"shared": True, "cell_size": None, "overlapping": True}
        return with_rates(load_forecast(source, options.model_copy(update=dates | more))[0])


def write(thing: Model | Catalog, path: Path, notes: Sequence[str] = ()) -> None:
    if getattr(thing, "window", None) == UNDATED and path.suffix in saved.SUFFIXES:
        raise InputError(f"{path} would state the forecast's period, so give --start and --end")
    for note in notes:
        print(f"Warning: {note}", file=sys.stderr)
    with writing(), showing_progress("Writing"):
        save(thing, path)
