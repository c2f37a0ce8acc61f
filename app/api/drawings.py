"""Figures and maps of what is stored. Only a job's process makes them, and imports matplotlib."""

import json
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, Literal

from sqlalchemy.exc import IntegrityError

from app.store import catalogs, evaluations, experiments, fits, forecasts
from app.store.comparisons import AllEntries
from app.store.database import Database
from app.store.tables import EvaluationRow, FigureRow, JobRow
from quakescore.data.catalog import Catalog
from quakescore.data.window import Window
from quakescore.experiments.standings import Leaderboard, Standing
from quakescore.methods.results import Result
from quakescore.methods.shared import exports
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.model_inputs import inputs_of
from quakescore.seismicity.completeness import CompletenessOptions

Drawn = Literal["gains", "tests", "pairs", "cumulative"]


def kept_figure(database: Database, job: JobRow, suffix: str) -> bytes | None:
    with database.read() as session:
        drawn = session.get(FigureRow, (job.id, suffix))
        return None if drawn is None else drawn.data


def result_file(database: Database, job: JobRow, suffix: str) -> bytes:
    """A result as a figure, which is kept, as a table, or as the data of a map."""
    from quakescore import figures

    if drawn := kept_figure(database, job, suffix):
        return drawn
    result = evaluations.load_result(database, job)
    if suffix == "map":
        return _map_json(result)
    if suffix not in exports.IMAGES:
        return exports.export(result, suffix)
    data = figures.render(result, suffix)
    with suppress(IntegrityError), database.write() as session:  # drawn twice, or since deleted
        session.add(FigureRow(job_id=job.id, suffix=suffix, data=data))
    return data


def without_words(png: bytes) -> bytes:
    from quakescore import figures

    return figures.without_words(png)


@lru_cache(1)  # a slider asks for one window after another
def _inputs(database: Database, id: str) -> ModelInputs:
    return evaluations.load_inputs(database, evaluations.get(database, id))


def evaluation_map(database: Database, id: str, step: int | None) -> bytes:
    """The forecast with the earthquakes and the wrong zones, or one window of a series."""
    from quakescore.figures.map_data import forecast_layer
    from quakescore.figures.overview import wrong_zones

    jobs = evaluations.get(database, id).jobs if step is None else []
    zoned = [j for j in jobs if j.outcome and j.request["method"] in ("diagnosis", "hot_spots")]
    zones = wrong_zones(evaluations.load_result(database, job) for job in zoned)
    return _as_json(forecast_layer(_inputs(database, id), step, zones))


def input_figure(database: Database, kind: str, id: str, suffix: str) -> bytes:
    from quakescore import figures

    load: Any = {"forecasts": forecasts.load_any, "fits": fits.load}.get(kind, catalogs.load)
    load = (
        partial(catalogs.completeness_of, options=CompletenessOptions())
        if kind == "completeness"
        else load
    )
    subject = load(database, id)
    return _map_json(subject) if suffix == "map" else figures.render(subject, suffix)


@lru_cache(1)
def _forecast_inputs(database: Database, id: str) -> ModelInputs:
    return inputs_of(forecasts.load(database, id), Catalog([], [], [], []))


def window_map(database: Database, id: str, step: int) -> bytes:
    from quakescore.figures.map_data import forecast_layer

    return _as_json(forecast_layer(_forecast_inputs(database, id), step))


def _map_json(subject: Any) -> bytes:
    from quakescore.figures.map_data import map_data

    return _as_json(map_data(subject))


def _as_json(data: dict[str, Any]) -> bytes:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode()


def report_file(database: Database, row: EvaluationRow) -> bytes:
    from quakescore import report

    drawn = {j.request["key"]: result_file(database, j, "png") for j in row.jobs if j.outcome}
    return report.render(evaluations.document(database, row.id), drawn).encode()


def leaderboard_figure(
    database: Database, kind: Drawn, id: str, board: Leaderboard, suffix: str
) -> bytes:
    from quakescore import figures
    from quakescore.figures import pairs, standings

    def tests(item: Standing) -> dict[str, Result]:
        if item.evaluation_id is None:
            return {}
        row = evaluations.get(database, item.evaluation_id)
        return {
            key: evaluations.load_result(database, evaluations.finished_job(row, key))
            for key in item.tests
        }

    experiment = experiments.get(database, id)
    rules, baseline = (
        experiments.rules_of(experiment),
        forecasts.get(database, experiment.baseline_id),
    )
    scored = Window(rules.window.start, board.scored_until or rules.window.end)
    subtitle = f"Baseline: {baseline.name}; {scored}, M ≥ {rules.min_magnitude:g}"
    heading = experiment.name, subtitle
    if kind == "gains":
        return figures.render(lambda: standings.gains_page(*heading, board), suffix)
    if kind != "tests":
        every = AllEntries.of(database, id, board.revision_id)
        if every.gains is None:
            return figures.render(lambda: pairs.pending_page(*heading), suffix)
        if kind == "pairs":
            return figures.render(
                lambda: pairs.matrix_page(*heading, every.board, every.comparisons()), suffix
            )
        return figures.render(
            lambda: pairs.cumulative_page(
                *heading, every.board, every.gains or {}, every.catalog, scored
            ),
            suffix,
        )
    results = {item.entry_id: tests(item) for item in board.items}
    return figures.render(lambda: standings.tests_page(*heading, board.items, results), suffix)
