import sys
from argparse import Namespace

from app.commands.startup import WHERE, existing_database, starting
from app.settings import Settings
from app.store import keys
from app.store.database import missing_file
from app.store.resources import NotFoundError
from app.store.schema import open_database
from quakescore.errors import InputError
from quakescore.support.wording import printable


def run(arguments: Namespace) -> None:
    with starting() as settings:
        if arguments.action == "create":
            return _create(settings, arguments)
        database = existing_database(settings)
        try:
            match arguments.action:
                case "rotate":
                    print(keys.rotate(database, arguments.key))
                case "revoke":
                    print(f"Revoked {keys.revoke(database, arguments.key).id}.", file=sys.stderr)
                case _:
                    for row in keys.listed(database):
                        state = "revoked" if row.revoked_at else "active"
                        print(
                            row.id, f"{row.role:6}", f"{state:7}", row.created_at.date(), row.name
                        )
        except NotFoundError as error:
            raise InputError(str(error)) from None


def _create(settings: Settings, arguments: Namespace) -> None:
    if not (name := printable(arguments.name)[:200]):
        raise InputError("a key needs a name")
    is_new = missing_file(settings)
    print(keys.create(database := open_database(settings), name, arguments.role))
    advice = f" That database is new. For a service that has run before, {WHERE}." if is_new else ""
    print(f"The key opens {database}.{advice}", file=sys.stderr)
