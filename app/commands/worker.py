import itertools
import logging
import sys
import time
from argparse import Namespace
from contextlib import closing

from kombu.exceptions import OperationalError

from app.commands.startup import starting
from app.store.database import OUTAGES, Database
from app.store.schema import open_database
from quakescore.errors import InputError
from workers.celery_queue import CeleryQueue, work

logger = logging.getLogger(__name__)
REFUSALS = ("authentication failed", "does not exist", "no password supplied", "pg_hba.conf")


def _wait_for(database: Database) -> None:
    """While it is down or restarting. A wrong password or name would never mend."""
    for attempt in itertools.count():
        try:
            with closing(database), database.engine.connect():
                return
        except OUTAGES as error:
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            if database.is_sqlite or any(each in cause for each in REFUSALS):
                raise
            if attempt % 30 == 0:
                logger.warning("waiting for the database: %s", cause)
        time.sleep(1)


def run(arguments: Namespace) -> None:
    if sys.platform == "win32":
        raise InputError(
            "Celery's workers do not run on Windows; `serve` runs its own without them"
        )
    with starting() as settings:
        if settings.broker_url is None:
            raise InputError("set QUAKESCORE_BROKER_URL; without it, `serve` runs its own workers")
        if not arguments.check:
            _wait_for(Database(settings))
        open_database(settings).close()
    if not arguments.check:
        return work(settings)
    try:
        CeleryQueue(settings).check()
    except OperationalError as error:
        raise InputError(f"cannot reach the broker: {error}") from None
