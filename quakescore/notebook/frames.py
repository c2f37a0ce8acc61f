"""Forecasts, catalogs and results as data frames."""

import importlib
import importlib.util
from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import Any

import numpy as np
import polars as pl

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.model import Model
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation
from quakescore.experiments.comparisons import Comparisons
from quakescore.experiments.ranking import TESTS, Ranking
from quakescore.experiments.standings import Leaderboard
from quakescore.methods.diagnosis.diagnosis import Diagnosis
from quakescore.methods.results import HEADLINES, Result
from quakescore.methods.shared import exports
from quakescore.releases import deciding_interval
from quakescore.support.notebook_methods import Library

Table = Mapping[str, Any]


def to_frame(thing: Any, library: Library | None) -> Any:
    library = library or ("pandas" if importlib.util.find_spec("pandas") else "polars")
    if library not in ("pandas", "polars"):
        raise InputError("library is pandas or polars")
    columns = {
        name: column.tolist()
        if isinstance(column, np.ndarray) and column.dtype.kind == "T"
        else column
        for name, column in table_of(thing).items()
    }
    if library == "polars":
        return pl.DataFrame(columns, nan_to_null=True, strict=False)
    import pandas  # not a dependency

    return pandas.DataFrame(columns)


def _of_rows(rows: Sequence[Table]) -> Table:
    """An interval becomes two columns. Other lists and mappings are left out."""
    flat: list[dict[str, Any]] = [{} for _ in rows]
    for own, row in zip(flat, rows, strict=True):
        for name, value in row.items():
            if name.endswith("interval"):
                own[f"{name}_low"], own[f"{name}_high"] = value or (None, None)
            elif not isinstance(value, list | dict | np.ndarray):
                own[name] = value
    return {name: [own.get(name) for own in flat] for name in {k: 0 for own in flat for k in own}}


def _brief(result: Result) -> Table:
    fields = dict(result)
    named = (k for k in HEADLINES if k != "total" and not k.endswith("interval"))
    numbers = {k: fields[k] for k in named if isinstance(fields.get(k), int | float)}
    interval = deciding_interval(fields)
    words = ("method", "verdict", "summary", "assumes_independence")
    return {k: fields[k] for k in words} | numbers | ({"interval": interval} if interval else {})


@singledispatch
def table_of(thing: Any) -> Table:
    return table_of(thing.board)  # the client's standings


@table_of.register
def _(catalog: Catalog) -> Table:
    return {name: getattr(catalog, name) for name in COLUMNS}


@table_of.register
def _(model: Model) -> Table:
    return model.table()


@table_of.register
def _(result: Result) -> Table:
    if isinstance(result, Diagnosis):
        return _of_rows(
            [each.model_dump(exclude={"zone"}) for each in (*result.findings, *result.limits)]
        )
    return (
        exports.columns_of(result)
        if exports.table_formats(type(result))
        else _of_rows([_brief(result)])
    )


@table_of.register
def _(evaluation: Evaluation) -> Table:
    def row(key: str, method: str) -> Table:
        if key in evaluation.errors:
            return {"key": key, "method": method, "error": evaluation.errors[key]}
        return {"key": key, **_brief(evaluation.results[key])}

    return _of_rows([row(choice.key, choice.method.name) for choice in evaluation.choices])


@table_of.register
def _(board: Leaderboard) -> Table:
    unused = set() if board.score else {"score", "score_gain", "score_interval"}
    if all(item.entry_id == item.name for item in board.items):  # nothing was entered
        unused |= {
            "prospective_rank",
            "entry_id",
            "forecast_id",
            "prospective",
            "owner",
            "owner_name",
        }
        unused |= {"entries_made", "entries_withdrawn", "status", "evaluation_id"}
    return _of_rows([item.model_dump(exclude=unused) for item in board.items])


@table_of.register
def _(pairs: Comparisons) -> Table:
    return _of_rows([pair.model_dump() for pair in pairs.items])


@table_of.register
def _(ranking: Ranking) -> Table:
    """With each test's verdict, and that of its rerun under the clustered null."""
    rows, by_rows = [], ranking.leaderboard.by_rows
    tests = [key for key in TESTS if (key == "count_test") == by_rows]
    for item in ranking.leaderboard.items:
        results = ranking.tests[item.name].results
        row = {"expected": getattr(results.get("n_test"), "expected", None)}
        row |= {key: results[key].verdict if key in results else None for key in tests}
        reruns = {key: each.clustered_rerun for key, each in results.items()}
        rows.append(row | {f"{key}_clustered": own.verdict for key, own in reruns.items() if own})
    return {**table_of(ranking.leaderboard), **_of_rows(rows)}
