from argparse import Namespace

from quakescore.cli.files import catalog_from, fit_from, options_of, writing
from quakescore.formats.writers import catalog_csv
from quakescore.models.forecasting import SimulationOptions
from quakescore.support.wording import count


def run(arguments: Namespace) -> None:
    options = options_of(SimulationOptions, arguments)
    fit = fit_from(arguments.fit)
    history = catalog_from(arguments.catalog, arguments) if arguments.catalog else None
    catalog = options.simulate(fit, history)
    with writing(), arguments.out.open("wb") as file:
        file.writelines(catalog_csv(catalog))
    print(f"{arguments.out}: {count(len(catalog), 'event')}. {catalog.name}")
