from argparse import Namespace

from quakescore.cli.files import catalog_from, write
from quakescore.seismicity.mainshocks import mainshocks
from quakescore.support.wording import count


def run(arguments: Namespace) -> None:
    catalog = catalog_from(arguments.catalog, arguments)
    write(kept := mainshocks(catalog, arguments.windows), arguments.out)
    print(f"{arguments.out}: {count(len(kept), 'mainshock')} of {count(len(catalog), 'event')}")
