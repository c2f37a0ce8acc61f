from argparse import Namespace

from quakescore.cli.files import area_from, catalog_from, model_from, options_of, write, writing
from quakescore.cli.printing import print_columns
from quakescore.count_models.summing import CountOptions
from quakescore.data.count_forecast import CountForecast
from quakescore.formats.forecasts import usgs_forecast


def run(arguments: Namespace) -> None:
    model, like = (
        path and model_from(path, arguments) for path in (arguments.model, arguments.like)
    )
    catalog = arguments.catalog and catalog_from(arguments.catalog, arguments)
    start = arguments.window_start or (arguments.start if model.domain.goes_on else None)
    rows = {"start": start, "end": arguments.window_end, "region": area_from(arguments)}
    options = options_of(CountOptions, Namespace(**vars(arguments) | rows))
    show(options.forecast(model, catalog if arguments.catalog else None, like), arguments)


def show(forecast: CountForecast, arguments: Namespace) -> None:
    if arguments.json:
        print(b"".join(usgs_forecast.written(forecast)).decode())
    else:
        print(forecast.name)
        print_columns(forecast.in_words())
        print(*forecast.notes, sep="\n")
    if arguments.out:
        write(forecast, arguments.out)
    if arguments.figure:
        from quakescore import figures  # slow to import

        with writing():
            figures.save(forecast, arguments.figure)
