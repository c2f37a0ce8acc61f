"""Create the tables"""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "blobs",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name=op.f("pk_blobs")),
    )
    op.create_table(
        "keys",
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_keys")),
        sa.UniqueConstraint("id", name=op.f("uq_keys_id")),
        sa.UniqueConstraint("sha256", name=op.f("uq_keys_sha256")),
    )
    op.create_table(
        "replies",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("request_sha256", sa.Text(), nullable=False),
        sa.Column("status", sa.Integer(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_replies")),
    )
    with op.batch_alter_table("replies", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_replies_created_at"), ["created_at"], unique=False)

    op.create_table(
        "catalogs",
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=True),
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("report", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("filename", sa.Text(), nullable=True),
        sa.Column("imported", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("source_blob", sa.Text(), nullable=True),
        sa.Column("numbers_blob", sa.Text(), nullable=False),
        sa.Column("labels_blob", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["labels_blob"], ["blobs.sha256"], name=op.f("fk_catalogs_labels_blob")
        ),
        sa.ForeignKeyConstraint(
            ["numbers_blob"], ["blobs.sha256"], name=op.f("fk_catalogs_numbers_blob")
        ),
        sa.ForeignKeyConstraint(
            ["source_blob"], ["blobs.sha256"], name=op.f("fk_catalogs_source_blob")
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_catalogs")),
        sa.UniqueConstraint("id", name=op.f("uq_catalogs_id")),
    )
    with op.batch_alter_table("catalogs", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_catalogs_labels_blob"), ["labels_blob"], unique=False)
        batch_op.create_index(batch_op.f("ix_catalogs_name"), ["name"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_catalogs_numbers_blob"), ["numbers_blob"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_catalogs_owner_size"), ["owner", "size"], unique=False)
        batch_op.create_index(batch_op.f("ix_catalogs_source_blob"), ["source_blob"], unique=False)

    op.create_table(
        "chunks",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["sha256"], ["blobs.sha256"], name=op.f("fk_chunks_sha256"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("sha256", "position", name=op.f("pk_chunks")),
    )
    op.create_table(
        "forecasts",
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=True),
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("report", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("layout", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("filename", sa.Text(), nullable=True),
        sa.Column("parent_id", sa.Text(), nullable=True),
        sa.Column("derivation", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("source_blob", sa.Text(), nullable=True),
        sa.Column("grid_blob", sa.Text(), nullable=False),
        sa.Column("rates_blob", sa.Text(), nullable=True),
        sa.Column("covered_blob", sa.Text(), nullable=True),
        sa.Column("events_blob", sa.Text(), nullable=True),
        sa.Column("listed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["covered_blob"], ["blobs.sha256"], name=op.f("fk_forecasts_covered_blob")
        ),
        sa.ForeignKeyConstraint(
            ["events_blob"], ["blobs.sha256"], name=op.f("fk_forecasts_events_blob")
        ),
        sa.ForeignKeyConstraint(
            ["grid_blob"], ["blobs.sha256"], name=op.f("fk_forecasts_grid_blob")
        ),
        sa.ForeignKeyConstraint(
            ["parent_id"], ["forecasts.id"], name=op.f("fk_forecasts_parent_id")
        ),
        sa.ForeignKeyConstraint(
            ["rates_blob"], ["blobs.sha256"], name=op.f("fk_forecasts_rates_blob")
        ),
        sa.ForeignKeyConstraint(
            ["source_blob"], ["blobs.sha256"], name=op.f("fk_forecasts_source_blob")
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_forecasts")),
        sa.UniqueConstraint("id", name=op.f("uq_forecasts_id")),
    )
    with op.batch_alter_table("forecasts", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_forecasts_covered_blob"), ["covered_blob"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_forecasts_events_blob"), ["events_blob"], unique=False)
        batch_op.create_index(batch_op.f("ix_forecasts_grid_blob"), ["grid_blob"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_forecasts_listed_serial"), ["listed", "serial"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_forecasts_name"), ["name"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_forecasts_owner_size"), ["owner", "size"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_forecasts_parent_id"), ["parent_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_forecasts_rates_blob"), ["rates_blob"], unique=False)
        batch_op.create_index(batch_op.f("ix_forecasts_source_blob"), ["source_blob"], unique=False)

    op.create_table(
        "events",
        sa.Column("catalog", SERIAL, nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("time", sa.DateTime(), nullable=False),
        sa.Column("longitude", sa.Double(), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.Column("depth", sa.Double(), nullable=True),
        sa.Column("magnitude", sa.Double(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["catalog"], ["catalogs.serial"], name=op.f("fk_events_catalog"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("catalog", "position", name=op.f("pk_events")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "experiments",
        sa.Column("owner", sa.Text(), nullable=True),
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("baseline_id", sa.Text(), nullable=False),
        sa.Column("rules", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("deadline", sa.DateTime(), nullable=True),
        sa.Column("source", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("next_import_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["baseline_id"], ["forecasts.id"], name=op.f("fk_experiments_baseline_id")
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_experiments")),
        sa.UniqueConstraint("id", name=op.f("uq_experiments_id")),
    )
    with op.batch_alter_table("experiments", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_experiments_baseline_id"), ["baseline_id"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_experiments_name"), ["name"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_experiments_next_import_at"), ["next_import_at"], unique=False
        )

    op.create_table(
        "fits",
        sa.Column("owner", sa.Text(), nullable=True),
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("catalog_id", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["catalog_id"], ["catalogs.id"], name=op.f("fk_fits_catalog_id")),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_fits")),
        sa.UniqueConstraint("id", name=op.f("uq_fits_id")),
    )
    with op.batch_alter_table("fits", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_fits_catalog_id"), ["catalog_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_fits_name"), ["name"], unique=False)

    op.create_table(
        "series",
        sa.Column("series_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("forecast_id", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["forecast_id"], ["forecasts.id"], name=op.f("fk_series_forecast_id")
        ),
        sa.ForeignKeyConstraint(
            ["series_id"], ["forecasts.id"], name=op.f("fk_series_series_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("series_id", "position", name=op.f("pk_series")),
        info={"belongs_to": "series_id"},
    )
    with op.batch_alter_table("series", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_series_forecast_id"), ["forecast_id"], unique=False)

    op.create_table(
        "entries",
        sa.Column("owner", sa.Text(), nullable=True),
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("experiment_id", sa.Text(), nullable=False),
        sa.Column("forecast_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("prospective", sa.Boolean(), nullable=False),
        sa.Column("by_admin", sa.Boolean(), nullable=False),
        sa.Column("received", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["experiment_id"],
            ["experiments.id"],
            name=op.f("fk_entries_experiment_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["forecast_id"], ["forecasts.id"], name=op.f("fk_entries_forecast_id")
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_entries")),
        sa.UniqueConstraint("id", name=op.f("uq_entries_id")),
    )
    with op.batch_alter_table("entries", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_entries_experiment_id"), ["experiment_id"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_entries_forecast_id"), ["forecast_id"], unique=False)

    op.create_table(
        "evaluations",
        sa.Column("owner", sa.Text(), nullable=True),
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("forecast_id", sa.Text(), nullable=True),
        sa.Column("fit_id", sa.Text(), nullable=True),
        sa.Column("reference_fit_id", sa.Text(), nullable=True),
        sa.Column("reference_id", sa.Text(), nullable=True),
        sa.Column("catalog_id", sa.Text(), nullable=False),
        sa.Column("experiment_id", sa.Text(), nullable=True),
        sa.Column("scope", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=False),
        sa.Column("findings", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["catalog_id"], ["catalogs.id"], name=op.f("fk_evaluations_catalog_id")
        ),
        sa.ForeignKeyConstraint(
            ["experiment_id"], ["experiments.id"], name=op.f("fk_evaluations_experiment_id")
        ),
        sa.ForeignKeyConstraint(["fit_id"], ["fits.id"], name=op.f("fk_evaluations_fit_id")),
        sa.ForeignKeyConstraint(
            ["forecast_id"], ["forecasts.id"], name=op.f("fk_evaluations_forecast_id")
        ),
        sa.ForeignKeyConstraint(
            ["reference_fit_id"], ["fits.id"], name=op.f("fk_evaluations_reference_fit_id")
        ),
        sa.ForeignKeyConstraint(
            ["reference_id"], ["forecasts.id"], name=op.f("fk_evaluations_reference_id")
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_evaluations")),
        sa.UniqueConstraint("id", name=op.f("uq_evaluations_id")),
    )
    with op.batch_alter_table("evaluations", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_evaluations_catalog_id"), ["catalog_id"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_evaluations_experiment_id_serial"),
            ["experiment_id", "serial"],
            unique=False,
        )
        batch_op.create_index(batch_op.f("ix_evaluations_fit_id"), ["fit_id"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_evaluations_forecast_id"), ["forecast_id"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_evaluations_name"), ["name"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_evaluations_reference_fit_id"), ["reference_fit_id"], unique=False
        )
        batch_op.create_index(
            batch_op.f("ix_evaluations_reference_id"), ["reference_id"], unique=False
        )

    op.create_table(
        "revisions",
        sa.Column("owner", sa.Text(), nullable=True),
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("experiment_id", sa.Text(), nullable=False),
        sa.Column("catalog_id", sa.Text(), nullable=False),
        sa.Column("complete_until", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["catalog_id"], ["catalogs.id"], name=op.f("fk_revisions_catalog_id")
        ),
        sa.ForeignKeyConstraint(
            ["experiment_id"],
            ["experiments.id"],
            name=op.f("fk_revisions_experiment_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_revisions")),
        sa.UniqueConstraint("id", name=op.f("uq_revisions_id")),
    )
    with op.batch_alter_table("revisions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_revisions_catalog_id"), ["catalog_id"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_revisions_experiment_id"), ["experiment_id"], unique=False
        )

    op.create_table(
        "scores",
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("entry_id", sa.Text(), nullable=False),
        sa.Column("revision_id", sa.Text(), nullable=False),
        sa.Column("forecast_id", sa.Text(), nullable=False),
        sa.Column("prospective", sa.Boolean(), nullable=False),
        sa.Column("evaluation_id", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["entry_id"], ["entries.id"], name=op.f("fk_scores_entry_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["evaluation_id"], ["evaluations.id"], name=op.f("fk_scores_evaluation_id")
        ),
        sa.ForeignKeyConstraint(
            ["forecast_id"], ["forecasts.id"], name=op.f("fk_scores_forecast_id")
        ),
        sa.ForeignKeyConstraint(
            ["revision_id"],
            ["revisions.id"],
            name=op.f("fk_scores_revision_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_scores")),
        sa.UniqueConstraint("id", name=op.f("uq_scores_id")),
        info={"belongs_to": "entry_id"},
    )
    with op.batch_alter_table("scores", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_scores_entry_id"), ["entry_id"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_scores_evaluation_id"), ["evaluation_id"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_scores_forecast_id"), ["forecast_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_scores_revision_id"), ["revision_id"], unique=False)

    op.create_table(
        "jobs",
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=True),
        sa.Column("serial", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("request", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("evaluation_id", sa.Text(), nullable=True),
        sa.Column("fit_id", sa.Text(), nullable=True),
        sa.Column("experiment_id", sa.Text(), nullable=True),
        sa.Column("score_id", sa.Text(), nullable=True),
        sa.Column("request_id", sa.Text(), nullable=True),
        sa.Column("turn", sa.BigInteger(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("claim", sa.Text(), nullable=True),
        sa.Column("lease_until", sa.DateTime(), nullable=True),
        sa.Column("finished_at", sa.DateTime(), nullable=True),
        sa.Column("outcome", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("error", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("result_blob", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["evaluation_id"],
            ["evaluations.id"],
            name=op.f("fk_jobs_evaluation_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["experiment_id"],
            ["experiments.id"],
            name=op.f("fk_jobs_experiment_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["fit_id"], ["fits.id"], name=op.f("fk_jobs_fit_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["result_blob"], ["blobs.sha256"], name=op.f("fk_jobs_result_blob")
        ),
        sa.ForeignKeyConstraint(
            ["score_id"], ["scores.id"], name=op.f("fk_jobs_score_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("serial", name=op.f("pk_jobs")),
        sa.UniqueConstraint("id", name=op.f("uq_jobs_id")),
    )
    with op.batch_alter_table("jobs", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_jobs_evaluation_id"), ["evaluation_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_jobs_experiment_id"), ["experiment_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_jobs_fit_id"), ["fit_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_jobs_kind_serial"), ["kind", "serial"], unique=False)
        batch_op.create_index(batch_op.f("ix_jobs_owner_size"), ["owner", "size"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_jobs_owner_status_turn"), ["owner", "status", "turn"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_jobs_result_blob"), ["result_blob"], unique=False)
        batch_op.create_index(batch_op.f("ix_jobs_score_id"), ["score_id"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_jobs_status_turn_serial"), ["status", "turn", "serial"], unique=False
        )

    op.create_table(
        "figures",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("suffix", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=op.f("fk_figures_job_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_id", "suffix", name=op.f("pk_figures")),
    )
