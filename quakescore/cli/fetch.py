import sys
from argparse import Namespace

from pydantic import ValidationError

from quakescore.cli.files import options_of, write
from quakescore.errors import InputError, explain
from quakescore.formats import fdsn
from quakescore.formats.fdsn.services import find_service
from quakescore.formats.writers import catalog_csv
from quakescore.support.wording import count


def run(arguments: Namespace) -> int:
    query, service, out = (
        options_of(fdsn.Query, arguments),
        find_service(arguments.source),
        arguments.out,
    )
    try:
        service = fdsn.EventService(
            **dict(service) | {"format": arguments.format or service.format}
        )
    except ValidationError as error:
        raise explain(error) from None
    if out and not out.parent.is_dir():  # known before a long download
        raise InputError(f"cannot write {out}: there is no such folder")
    try:
        catalog, report = fdsn.fetch(service, query, arguments.source)
    except fdsn.EventServiceError as error:
        print(f"quakescore: {error}", file=sys.stderr)
        return 1
    for warning in report.warnings:
        print(warning, file=sys.stderr)
    if out is None:
        sys.stdout.buffer.writelines(catalog_csv(catalog))
        return 0
    write(catalog, out)
    print(f"{out}: {count(len(catalog), 'event')}, {query.window}.")
    return 0
