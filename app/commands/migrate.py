from argparse import Namespace

from app.commands.startup import starting
from app.store import schema
from app.store.database import Database


def run(arguments: Namespace) -> None:
    with starting() as settings:
        schema.migrate(database := Database(settings))
    print(f"The schema of {database} is up to date.")
