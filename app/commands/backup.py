from argparse import Namespace

from app.commands.reading import writing
from app.commands.starting import starting
from app.store import backups
from app.store.schema import open_database


def run(arguments: Namespace) -> None:
    with starting() as settings, writing():
        backups.back_up(open_database(settings), arguments.file)
    print(f"Everything is in {arguments.file}.")
