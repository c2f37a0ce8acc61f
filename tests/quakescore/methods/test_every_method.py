"""What holds for each method in the registry."""

import gc
import inspect
import json
import re
import weakref

import numpy as np
import pytest

import quakescore as q
from quakescore import figures
from quakescore.bundle.differences import compare
from quakescore.data.example import simulate_catalog
from quakescore.methods.shared import exports
from quakescore.methods.shared.needs import COUNTS, ETAS
from scripts.reference import page_of
from tests.support import made
from tests.support.needs import ROOT

FORECAST, OTHER = made.bumpy(), made.bumpy(seed=1)
EVENTS = simulate_catalog(FORECAST, np.random.default_rng(1))
QUICK = {"simulations": 39, "realisations": 3, "catalogs": 3, "multiples": [1]}


def quick(name):
    return {k: v for k, v in QUICK.items() if k in q.METHODS[name].options.model_fields}


def suited(name, forecast):
    """The forecast in the form that the method needs."""
    needs = {need.name for need in q.METHODS[name].needs}
    if "series" in needs and forecast.kind != "series":
        halves = made.day(0, 183), made.day(183, 183)
        parts = [
            made.forecast(forecast.rates / 2, forecast.grid, forecast.magnitudes, w) for w in halves
        ]
        forecast = q.Series.of(parts, forecast.name)
    return (
        made.as_catalogs(forecast) if "catalogs" in needs and not forecast.simulated else forecast
    )


def run(name, forecast=FORECAST, events=EVENTS, reference=OTHER, **options):
    options = {"seed": 0} | quick(name) | options
    return getattr(q, name)(suited(name, forecast), events, reference, **options)


def on(grid):
    forecast = made.bumpy(grid=grid)
    return (
        forecast,
        simulate_catalog(forecast, np.random.default_rng(0)),
        made.bumpy(seed=1, grid=grid),
    )


ZEROS = made.forecast([[0, 0], [2, 0], [0, 1]])
WEEK = made.daily([0, 1, 2, 5, 6])
HARD_CASES = {
    "no events": (FORECAST, made.catalog(), OTHER),
    "one event": (FORECAST, made.catalog([11], 41), OTHER),
    "one spot": (FORECAST, made.catalog([11] * 5, 41), OTHER),
    "one bin": (made.forecast([3]), made.catalog([0.2, 0.7]), made.forecast([1])),
    "zero rates": (
        ZEROS,
        made.catalog([0.5, 1.5, 1.6, 2.5]),
        made.forecast([[1, 1], [0, 1], [1, 1]]),
    ),
    "all zero": (made.forecast([[0, 0]] * 3), made.catalog([0.5, 0.6]), ZEROS),
    "series with a gap": (
        WEEK,
        made.drawn_from(made.daily(range(7)), np.random.default_rng(0)),
        OTHER,
    ),
    "simulated": (made.as_catalogs(FORECAST, 30), EVENTS, OTHER),
    "simulated, no events": (made.as_catalogs(FORECAST, 30), made.catalog(), OTHER),
    "simulated, all empty": (made.as_catalogs(made.bumpy(1e-9)), EVENTS, OTHER),
    "simulated series": (
        made.as_catalogs(WEEK),
        made.drawn_from(WEEK, np.random.default_rng(0)),
        WEEK,
    ),
    "identical": (FORECAST, EVENTS, FORECAST),
    "barely overlap": (
        FORECAST,
        EVENTS,
        made.bumpy(grid=q.Grid.regular(11.75, 41.75, 13, 43, 0.25)),
    ),
} | {name: on(grid) for name, grid in made.REGIONS.items()}

ON_A_FORECAST = [
    name for name, method in q.METHODS.items() if not {ETAS, COUNTS} & set(method.needs)
]
each_method = pytest.mark.parametrize("name", ON_A_FORECAST)


@each_method
@pytest.mark.parametrize("case", HARD_CASES)
def test_hard_cases_give_an_answer_or_a_reason(name, case):
    result = run(name, *HARD_CASES[case])
    text = result.model_dump_json()
    json.loads(text, parse_constant=pytest.fail)
    assert type(result).model_validate_json(text) == result
    assert result.summary.endswith("."), "a summary is a sentence"
    assert not re.search(r"\bnan\b", result.summary.lower())
    p_value = getattr(result, "adjusted_p_value", getattr(result, "p_value", 1))
    if p_value is None and not getattr(result, "zero_rate_events", None):
        assert result.verdict in ("undetermined", None)
    if case == "identical" and getattr(result, "bins", None):
        assert result.verdict in ("undetermined", None)


@each_method
@pytest.mark.slow
def test_hard_cases_can_be_drawn(name):
    for case in HARD_CASES:
        if case not in made.REGIONS or "border" in q.METHODS[name].result.model_fields:
            assert figures.draw(run(name, *HARD_CASES[case])).axes, case


WITH_A_NULL = [
    name for name in ON_A_FORECAST if getattr(q.METHODS[name].options(), "null", None) == "poisson"
]


@pytest.mark.parametrize("name", WITH_A_NULL)
def test_hard_cases_under_the_clustered_null(name):
    cases = ("no events", "one spot", "zero rates", "all zero", "series with a gap", "polar")
    for case in (*cases, "simulated", "simulated, all empty", "simulated series"):
        result = run(name, *HARD_CASES[case], null="clustered")
        json.loads(result.model_dump_json(), parse_constant=pytest.fail)
        assert not re.search(r"\bnan\b", result.summary.lower())
        source = "catalogs" if suited(name, HARD_CASES[case][0]).simulated else "generic"
        assert (result.null_model.source, result.assumes_independence) == (source, False)


@each_method
def test_numbers_depend_on_the_seed_alone(name, monkeypatch):
    options = {
        "simulations": 9000 if q.METHODS[name].family in ("consistency", "comparison") else 400
    }
    options = options if "simulations" in quick(name) else {}
    monkeypatch.setenv("QUAKESCORE_THREADS", "1")
    alone = run(name, **options)
    monkeypatch.setenv("QUAKESCORE_THREADS", "3")
    methods = [{"method": "l_test", "key": "other"}, {"method": name} | quick(name) | options]
    assert (
        q.evaluate(suited(name, FORECAST), EVENTS, OTHER, methods=methods, seed=0).results[name]
        == alone
    )
    assert (alone.seed, alone.version) == (0, q.__version__)
    assert alone.inputs["catalog"].sha256 == EVENTS.sha256


@each_method
def test_figures_and_tables(name):
    result = run(name, made.bumpy(name=r"$\bad{ <b> 模型"))
    assert figures.render(result, "png").startswith(b"\x89PNG")
    for suffix in exports.table_formats(type(result)):
        assert len(exports.export(result, suffix)) > (40 if hasattr(result, "zones") else 50)


@pytest.mark.parametrize("name", q.METHODS)
def test_it_is_documented(name):
    function = getattr(q, name)
    assert {"forecast", "catalog", "seed"} <= set(inspect.signature(function).parameters)
    assert "\n    start: " in function.__doc__
    options = q.METHODS[name].options.model_fields
    assert [each for each in options if f"\n    {each}: " not in function.__doc__] == []
    page = (
        ROOT / "docs" / "methods" / page_of(q.METHODS[name].family).partition("#")[0]
    ).read_text()
    assert f"`{name}`" in page
    assert f"`{name}`" in COMMON, "the table in docs/methods/README.md lists every method"


COMMON = (ROOT / "docs" / "methods" / "README.md").read_text()


def test_seeds_differ_and_a_drawn_one_reproduces():
    drawn = q.l_test(FORECAST, EVENTS)
    assert q.l_test(FORECAST, EVENTS, seed=drawn.seed) == drawn
    assert q.l_test(FORECAST, EVENTS, seed=drawn.seed + 1).simulated != drawn.simulated


def test_a_fault_in_one_method_spares_the_others(monkeypatch):
    monkeypatch.setattr("quakescore.methods.consistency.l_test.log_likelihood", lambda *_: 1 / 0)
    evaluation = q.evaluate(FORECAST, EVENTS, methods=["l_test", "n_test"])
    assert (list(evaluation.errors), list(evaluation.results)) == (["l_test"], ["n_test"])


# Not for a clustered null: a series holds the aftershocks of its earlier windows.
@pytest.mark.parametrize("name", [n for n in ON_A_FORECAST if n not in ("diagnosis", "hot_spots")])
@pytest.mark.parametrize("shared_bins", [False, True])
def test_some_windows_of_a_forecast_are_like_a_series_of_them(name, shared_bins):
    windows = [made.day(0, 61), made.day(61, 122), made.day(244, 122)]
    series = q.Series.of(
        made.forecast(FORECAST.rates * (w.days / 366), FORECAST.grid, FORECAST.magnitudes, w)
        for w in windows
    )
    is_whole = not {"series", "catalogs"} & {need.name for need in q.METHODS[name].needs}
    scope = {"shared_bins": shared_bins, "windows": [(w.start, w.end) for w in windows]}
    ours = run(name, FORECAST if is_whole else series, **scope)
    numbers = [
        result.model_dump(mode="json", exclude={"inputs", "scope"})
        for result in (ours, run(name, series))
    ]
    assert compare(name, *numbers).differences == []


def test_a_forecast_is_freed_without_waiting_for_the_collector():
    """Or a worker would hold one global forecast while it loads the next."""
    q.evaluate(FORECAST, EVENTS, OTHER, seed=0)  # compiling leaves cycles of its own
    rates = weakref.ref((forecast := made.bumpy()).rates)
    gc.disable()
    try:
        q.evaluate(forecast, EVENTS, OTHER, seed=0)
        del forecast
        assert rates() is None
    finally:
        gc.enable()
