from argparse import Namespace

from quakescore.cli.files import catalog_from, fit_from, write
from quakescore.models.likelihoods import event_likelihoods
from quakescore.support.wording import count


def run(arguments: Namespace) -> None:
    fit, catalog = fit_from(arguments.fit), catalog_from(arguments.catalog, arguments)
    table = event_likelihoods(fit, catalog, start=arguments.start, end=arguments.end)
    write(table, arguments.out)
    print(
        f"{arguments.out}: {count(int(table.is_rated.sum()), 'earthquake')} in {table.window}, "
        f"over {table.area_km2:,.0f} km²"
    )
