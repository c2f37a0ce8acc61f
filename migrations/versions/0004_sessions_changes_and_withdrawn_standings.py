"""Sessions, the log of changes, withdrawn entries' standings, house models, and completeness."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("catalogs", sa.Column("completeness", sa.JSON(none_as_null=True)))
    op.add_column("experiments", sa.Column("house", sa.JSON(none_as_null=True)))
    op.add_column("experiments", sa.Column("next_issue_at", sa.DateTime()))
    op.create_index("ix_experiments_next_issue_at", "experiments", ["next_issue_at"])
    op.add_column("revisions", sa.Column("withdrawn", sa.JSON(none_as_null=True)))
    op.create_table(
        "sessions",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("key_sha256", sa.Text(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name="pk_sessions"),
    )
    op.create_table(
        "changes",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("owner", sa.Text()),
        sa.Column("change", sa.JSON(none_as_null=True), nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_changes"),
    )
