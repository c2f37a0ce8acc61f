from argparse import Namespace

from app.commands.startup import existing_database, starting
from app.store import backups
from quakescore.cli.files import writing


def run(arguments: Namespace) -> None:
    with starting() as settings, writing():
        backups.back_up(database := existing_database(settings), arguments.file)
    print(f"Everything in {database} is now in {arguments.file}.")
