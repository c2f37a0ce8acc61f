from argparse import Namespace

from app.commands.startup import starting
from app.store import backups
from app.store.database import Database
from quakescore.errors import InputError


def run(arguments: Namespace) -> None:
    if not arguments.file.is_file():
        raise InputError(f"{arguments.file}: no such file")
    with starting() as settings:
        backups.restore(arguments.file, database := Database(settings))
    print(f"Restored into {database}. Unfinished jobs go on when the service starts.")
