"""A chunk may be compressed against another blob."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    # In place, as SQLite's other way is to copy the table.
    op.execute(
        "ALTER TABLE chunks ADD COLUMN base TEXT "
        "CONSTRAINT fk_chunks_base REFERENCES blobs (sha256)"
    )
    op.create_index("ix_chunks_base", "chunks", ["base"])
