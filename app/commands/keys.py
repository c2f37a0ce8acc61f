import sys
from argparse import Namespace

from app.commands.starting import starting
from app.store import keys
from app.store.resources import NotFoundError
from app.store.schema import open_database
from quakescore.errors import InputError
from quakescore.wording import printable


def run(arguments: Namespace) -> None:
    with starting() as settings:
        database = open_database(settings)
        try:
            match arguments.action:
                case "create":
                    if not (name := printable(arguments.name)[:200]):
                        raise InputError("a key needs a name")
                    print(keys.create(database, name, arguments.role))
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
