from argparse import Namespace

from quakescore.cli.files import catalog_from, fit_from, options_of, write
from quakescore.models.forecasting import SimulationOptions
from quakescore.support.wording import count


def run(arguments: Namespace) -> None:
    options = options_of(SimulationOptions, arguments)
    fit = fit_from(arguments.fit)
    history = catalog_from(arguments.catalog, arguments) if arguments.catalog else None
    catalog = options.simulate(fit, history)
    write(catalog, arguments.out)
    print(f"{arguments.out}: {count(len(catalog), 'event')}. {catalog.name}")
