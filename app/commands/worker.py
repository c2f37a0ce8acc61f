import sys
from argparse import Namespace

from kombu.exceptions import OperationalError

from app.commands.startup import starting
from app.store.schema import open_database
from quakescore.errors import InputError
from workers.celery_queue import CeleryQueue, work


def run(arguments: Namespace) -> None:
    if sys.platform == "win32":
        raise InputError(
            "Celery's workers do not run on Windows; `serve` runs its own without them"
        )
    with starting() as settings:
        if settings.broker_url is None:
            raise InputError("set QUAKESCORE_BROKER_URL; without it, `serve` runs its own workers")
        open_database(settings).close()
    if not arguments.check:
        return work(settings)
    try:
        CeleryQueue(settings).check()
    except OperationalError as error:
        raise InputError(f"cannot reach the broker: {error}") from None
