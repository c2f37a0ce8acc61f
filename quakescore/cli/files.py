"""Reading and writing the files that a command names."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast
from quakescore.errors import Checked, InputError
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.formats.reading import load_catalog, load_forecast, testing_grid
from quakescore.formats.source import Source, open_source
from quakescore.models.fit import Fit
from quakescore.models.kinds import read_fit

O = TypeVar("O", bound=Checked)  # noqa: E741


def options_of(kind: type[O], arguments: Namespace) -> O:
    given = {name: getattr(arguments, name, None) for name in kind.model_fields}
    return kind.parse({name: value for name, value in given.items() if value is not None})


@contextmanager
def opened(path: Path, warn: bool = True) -> Iterator[Source]:
    """Faults and warnings name the file."""
    try:
        with open_source(path) as source:
            yield source
    except InputError as error:
        raise error.within(str(path)) from None
    for warning in source.warnings if warn else ():
        print(f"{path}: {warning}", file=sys.stderr)


@contextmanager
def writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from None


def bins_from(arguments: Namespace) -> AnyForecast | None:
    """The forecast of --grid-of, whose dates do not matter."""
    if not arguments.grid_of:
        return None
    options = options_of(ForecastOptions, arguments).model_copy(update={"format": None})
    with opened(arguments.grid_of, warn=False) as bins:
        return load_forecast(bins, options, True)[0]


def grid_from(arguments: Namespace, source: Source) -> Grid | Forecast | None:
    options = options_of(ForecastOptions, arguments)
    return testing_grid(arguments.region, bins_from(arguments), options, source)


def fit_from(path: Path) -> Fit:
    try:
        return read_fit(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise error.within(str(path)) from None


def is_fit(path: Path) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    with suppress(OSError), path.open("rb") as file:
        return re.match(rb'\s*\{\s*"model"', file.read(100)) is not None
    return False


def model_from(path: Path, arguments: Namespace) -> AnyForecast | Fit:
    return fit_from(path) if is_fit(path) else forecast_from(path, arguments)


def forecast_from(path: Path, arguments: Namespace) -> AnyForecast:
    with opened(path) as source:
        grid = grid_from(arguments, source)
        options = options_of(ForecastOptions, arguments).model_copy(update={"shared": True})
        return load_forecast(source, options, grid=grid)[0]


def catalog_from(path: Path, arguments: Namespace) -> Catalog:
    with opened(path) as source:
        options = options_of(CatalogOptions, arguments).model_copy(update={"name": None})
        return load_catalog(source, options)[0]
