"""Bringing the schema up to date, and checking that it is."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import func, select

from app.settings import Settings
from app.store.database import Database

SCRIPTS = Path(__file__).parents[2] / "migrations"  # by place, as the name may be a user's too
MIGRATION_LOCK = 0x5155414B


class SchemaError(RuntimeError):
    pass


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    return config


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [
        each.revision for each in ScriptDirectory.from_config(alembic_config()).walk_revisions()
    ]


def revision_of(database: Database) -> str | None:
    with database.short_reads.connect() as connection:
        revision = MigrationContext.configure(connection).get_current_revision()
    if revision is not None and revision not in _revisions():
        raise SchemaError(f"the database is from a newer Quakescore (schema {revision}); upgrade")
    return revision


def migrate(database: Database) -> None:
    if revision_of(database) == _revisions()[0]:
        return
    config = alembic_config()
    with database.writer.begin() as connection:
        if not database.is_sqlite:
            connection.execute(select(func.pg_advisory_xact_lock(MIGRATION_LOCK)))
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def check(database: Database) -> None:
    if (revision := revision_of(database)) != _revisions()[0]:
        state = f"is out of date (at {revision})" if revision else "has not been made"
        raise SchemaError(f"the database's schema {state}; run `quakescore migrate`")


def open_database(settings: Settings) -> Database:
    """SQLite is migrated here. A shared database is only checked: that step is the operator's."""
    database = Database(settings)
    if database.is_sqlite:
        migrate(database)
    check(database)
    return database
