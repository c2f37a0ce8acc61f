import re
import sys
import warnings
from argparse import Namespace
from pathlib import Path

from quakescore.backtests.run import BacktestWarning, backtest
from quakescore.baselines.setting import SettingOptions
from quakescore.cli.compare import show
from quakescore.cli.files import area_from, bins_from, catalog_from, options_of
from quakescore.errors import InputError
from quakescore.formats.options import ForecastOptions
from quakescore.formats.reading import testing_grid


def run(arguments: Namespace) -> int:
    *given, path = arguments.models + ([arguments.catalog] if arguments.catalog else [])
    if not given:
        raise InputError("give one or more models, and then the catalog")
    named = [re.fullmatch(r"(?:([^=/\\]+)=)?(.*?([^:]*))", each) for each in given]
    models = {found[1] or found[3]: found[2] for found in named if found}
    if len(models) < len(given):
        raise InputError("two models have one name; write NAME=MODEL")
    catalog, area = catalog_from(Path(path), arguments), area_from(arguments)

    if (arguments.region is None) == (arguments.grid_of is None):
        raise InputError("give one of --region and --grid-of")
    cells = area or bins_from(arguments) or _cells_in(Path(arguments.region), arguments)
    options = options_of(SettingOptions, arguments).model_dump()
    own = {k: getattr(arguments, k) for k in ("baseline", "alpha", "score")}
    out = arguments.out and arguments.out / "windows"
    with warnings.catch_warnings(action="ignore", category=BacktestWarning):
        done = backtest(models, catalog, region=cells, out=out, **own, **options)
    for warning in done.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    show(done, arguments)
    return 1 if done.errors else 0


def _cells_in(path: Path, arguments: Namespace) -> object:
    options, arguments.cell_size = options_of(ForecastOptions, arguments), None
    return testing_grid(path, None, options, lambda said: print(said, file=sys.stderr), None)
