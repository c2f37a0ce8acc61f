import sys
from argparse import Namespace

from quakescore.cli.files import bins_from, catalog_from, fit_from, options_of, write
from quakescore.errors import InputError
from quakescore.models.forecasting import Forecasting, ForecastingOptions
from quakescore.support.progress import showing_progress
from quakescore.support.seeds import resolve_seed
from quakescore.support.wording import count, number


def run(arguments: Namespace) -> None:
    arguments.seed = resolve_seed(arguments.seed)
    options = options_of(ForecastingOptions, arguments)
    fit = fit_from(arguments.fit)
    if options.step_days and arguments.out.suffix != ".zip":
        raise InputError("a series is written as an archive, so --out must end in .zip")
    catalog = catalog_from(arguments.catalog, arguments) if arguments.catalog else None
    forecasting = Forecasting(fit, catalog, bins_from(arguments), options)
    for warning in forecasting.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    with showing_progress("Simulating"):
        forecast = forecasting.run()
    write(forecast, arguments.out)
    print(
        f"{arguments.out}: {number(forecast.expected_count)} earthquakes expected in "
        f"{count(len(forecast.windows), 'window')}, {forecast.window}; seed {options.seed}"
    )
