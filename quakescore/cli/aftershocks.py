from argparse import Namespace

from quakescore.cli.counts import show
from quakescore.cli.files import area_from, catalog_from, options_of
from quakescore.count_models.aftershocks import AftershockOptions
from quakescore.errors import InputError


def run(arguments: Namespace) -> None:
    if not arguments.mainshock:
        raise InputError("give the catalog, and then the mainshock's id or time")
    catalog = catalog_from(arguments.catalog, arguments)
    arguments.region = area_from(arguments) or arguments.region
    show(options_of(AftershockOptions, arguments).forecast(catalog, arguments.mainshock), arguments)
