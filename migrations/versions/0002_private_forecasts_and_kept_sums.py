"""Private forecasts, derived catalogs, withdrawn entries, and what scores keep."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _add_citation(table: str, column: str, cited: str, key: str) -> None:
    # In place: SQLite's other way is to copy the table, and dropping the old one would cascade.
    op.execute(
        f"ALTER TABLE {table} ADD COLUMN {column} TEXT "
        f"CONSTRAINT fk_{table}_{column} REFERENCES {cited} ({key})"
    )
    op.create_index(f"ix_{table}_{column}", table, [column])


def upgrade() -> None:
    op.add_column(
        "forecasts", sa.Column("private", sa.Boolean, nullable=False, server_default=sa.false())
    )
    _add_citation("forecasts", "list_id", "forecasts", "id")
    op.add_column("experiments", sa.Column("withdrawn", sa.JSON))
    op.add_column("entries", sa.Column("findings", sa.JSON))
    _add_citation("entries", "sums_blob", "blobs", "sha256")
    op.add_column("scores", sa.Column("gains", sa.JSON))
    _add_citation("scores", "event_gains_blob", "blobs", "sha256")
    _add_citation("catalogs", "parent_id", "catalogs", "id")
    op.add_column("catalogs", sa.Column("derivation", sa.JSON))
