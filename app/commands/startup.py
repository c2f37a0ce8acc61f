"""What the commands that use the database share."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.exc import DBAPIError

from app import logs
from app.settings import Settings
from app.store.database import Database, missing_file
from app.store.schema import SchemaError, open_database
from app.store.space import DiskFullError, full_disk
from quakescore.errors import InputError

WHERE = (
    "run this in the service's folder, or with its QUAKESCORE_DATA_DIR or QUAKESCORE_DATABASE_URL"
)


@contextmanager
def starting(**flags: object) -> Iterator[Settings]:
    """The settings. Within the block, trouble with the database is a message, not a traceback."""
    settings = Settings.from_environment(**flags)
    logs.configure(settings)
    try:
        yield settings
    except (SchemaError, DiskFullError) as error:
        raise InputError(str(error)) from None
    except DBAPIError as error:
        if cause := full_disk(error):
            raise InputError(cause) from None
        raise InputError(f"cannot use the database: {str(error.orig).splitlines()[0]}") from None


def existing_database(settings: Settings) -> Database:
    """Or a command that is run in the wrong folder would work on a new, empty one."""
    if file := missing_file(settings):
        raise InputError(f"there is no database at {file}; {WHERE}")
    return open_database(settings)
