"""Models of any two kinds are compared on what both cover."""

import io
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quakescore as q
from quakescore import bundle, figures
from quakescore.data import model as protocol
from quakescore.data.model import Contents, Domain, Model
from quakescore.data.window import as_numpy
from quakescore.methods.consistency.n_test import NTest
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.model_inputs import inputs_of
from quakescore.scope.selection import Tally
from tests.support import etas, made

CELLS, PERIOD = q.Grid.regular(10, 40, 13, 42.5, 0.5), q.Window(**etas.PERIOD)
KINDS = ("gridded", "wider", "lower", "series", "fit", "wider fit", "table")


def poisson_fit(nu, west=10):
    """ETAS with no aftershocks, and this many earthquakes a day in CELLS."""
    fit = etas.model()
    parameters = fit.parameters | {"K": 0.0, "nu": nu * (13 - west) / 3}
    request = fit.request.model_copy(update={"bbox": (west, 40, 13, 42.5)})
    return fit.model_copy(update={"parameters": parameters, "request": request})


def as_kind(kind, nu, events, margin, b):
    """One model, which is even in square degrees. Narrow rows make a grid of it all but exact."""
    if "fit" in kind:
        return poisson_fit(nu, 10 - margin * (kind == "wider fit"))
    if kind == "table":
        return q.event_likelihoods(poisson_fit(nu), events)
    grid = q.Grid.regular(10 - margin * (kind == "wider"), 40, 13, 42.5, 0.025)
    rates = np.full(len(grid), nu * PERIOD.days * 0.025**2 / 7.5)
    if kind == "series":
        halves = PERIOD.cut(PERIOD.days / 2, 2)
        return q.Series.of([made.forecast(rates / 2, grid, [3], half) for half in halves])
    if kind == "lower":
        return made.forecast(np.outer(rates, [10**b - 1, 1]), grid, [2, 3], PERIOD)
    return made.forecast(rates, grid, [3], PERIOD)


@pytest.mark.parametrize("first", KINDS)
@settings(max_examples=2)
@given(st.integers(0, 99), st.floats(0.005, 0.05), st.sampled_from([0.5, 2]), st.floats(0.7, 1.3))
def test_a_model_never_beats_itself_as_any_pair_of_kinds(first, seed, nu, margin, b):
    events = etas.poisson(60, seed)  # none is in the margin, or under the threshold
    models = {kind: as_kind(kind, nu, events, margin, b) for kind in KINDS}
    for second in KINDS:
        pair = models[first], events, models[second]
        if {first, second} == {"table", "wider fit"}:
            with pytest.raises(q.InputError, match="both need the same region"):
                q.t_test(*pair)
            continue
        result = q.t_test(*pair)
        assert (result.events, result.information_gain) == (60, pytest.approx(0, abs=1e-4)), second
        assert result.verdict == "undetermined"


@cache
def rivals():
    events, fit = etas.catalog(), etas.fit(background="uniform")
    flat = made.forecast(CELLS.areas() / CELLS.areas().sum() * 500, CELLS, [3], PERIOD)
    return events, {
        "fit": fit,
        "flat": flat,
        "kernel": q.fit_kernel(events, **etas.BOX | etas.PERIOD),
    }


def test_a_forecast_takes_a_fit_as_its_reference():
    events, models = rivals()
    forward = q.t_test(models["fit"], events, models["flat"])
    back = q.evaluate(
        models["flat"], events, models["fit"], methods=["t_test", "deviance_residuals"]
    )
    assert back.results["t_test"].information_gain == pytest.approx(-forward.information_gain)
    assert back.results["deviance_residuals"].total == pytest.approx(
        -forward.information_gain * forward.events
    )
    assert any(each.startswith("The reference: The fit is judged on") for each in back.warnings)
    with pytest.raises(q.InputError, match="w_test needs a forecast as the reference"):
        q.w_test(models["flat"], events, models["fit"])
    inputs = inputs_of(models["flat"], events, models["fit"])
    bundle.write(file := io.BytesIO(), inputs, q.Evaluation.of(inputs, ["t_test"], 0))
    assert bundle.reproduce(file).matches


@pytest.mark.parametrize("with_table", [False, True])
def test_a_ranking_of_any_kinds_has_the_t_tests_gains(with_table):
    events, models = rivals()
    if with_table:
        models = models | {"fit": q.event_likelihoods(models["fit"], events)}
    ranking = q.compare(models, events, models["flat"])
    first, _, last = ranking.leaderboard.items
    test = q.t_test(models["fit"], events, models["flat"])
    assert (first.name, last.shown, first.events) == ("fit", "baseline", test.events)
    assert first.information_gain == pytest.approx(test.information_gain)
    assert first.interval == pytest.approx(test.sequence_interval)
    so_far = ranking.event_gains["fit"].so_far(
        events, *map(as_numpy, vars(ranking.window).values())
    )[1]
    assert so_far[-1] == pytest.approx(test.information_gain * test.events)
    assert figures.draw(q.compare(models, events)).axes


def test_a_table_of_the_same_area_elsewhere_is_refused():
    events, table = (
        etas.catalog(),
        q.event_likelihoods(etas.fit(background="uniform"), etas.catalog()),
    )
    corners = (
        [[10, 40], [13.5, 40], [13.5, 42.5], [10, 42.5]],
        [[9.5, 40], [13, 40], [13, 42.5], [9.5, 42.5]],
    )
    east, west = (
        q.EventLikelihoods(
            **table.columns()
            | table.settings()
            | {"region": {"type": "Polygon", "coordinates": [ring]}}
        )
        for ring in corners
    )
    with pytest.raises(q.InputError, match="lie apart"):
        q.t_test(east, events, west)


@pytest.fixture
def total_kind():
    """A new kind of model, with nothing changed elsewhere: a count for a period."""

    class Total(Model):
        kind, without_bins = "total", "it is only a count"
        name, sha256 = "a count", "0"

        def __init__(self, count):
            self.count = count

        @property
        def domain(self):
            return Domain(self.name, made.YEAR, np.array([5.0]))

        def contents(self):
            return Contents(self.count, (-180, -90, 180, 90))

        def table(self):
            return {"count": [self.count]}

        def to_parts(self, put):
            put("count", np.array([self.count]))
            return {"name": self.name}

        @classmethod
        def from_parts(cls, settings, get):
            return cls(float(get("count")[0]))

    class TotalInputs(ModelInputs, of=Total):
        warnings, same_events, likelihoods = [], None, None
        resolved_scope = property(lambda self: self.scope.parse(made.PERIOD))
        tested_events = property(lambda self: self.catalog.filter(**made.PERIOD))
        tally = property(lambda self: Tally(used=len(self.tested_events), excluded={}))
        expected = property(lambda self: self.model.count)

    @q.METHODS["n_test"].variant()
    def count(inputs: TotalInputs, options, rng):
        counts = {"observed": inputs.tally.used, "expected": inputs.expected}
        tails = dict.fromkeys(("delta", "delta1", "delta2", "p_value"), 0.5)
        return NTest(summary=f"{inputs.expected:g}.", **counts, **tails)

    yield Total
    q.METHODS["n_test"].variants.pop()
    del protocol.KINDS["total"]


def test_a_new_kind_is_saved_stored_bundled_and_tested(total_kind, embedded, tmp_path):
    model, events = total_kind(7), made.catalog([1, 2, 3])
    model.save(path := tmp_path / "total.h5")
    assert q.read_forecast(path).to_frame("polars")["count"].to_list() == [7]
    assert list(q.evaluate(path, events).results) == ["n_test"]
    with pytest.raises(q.InputError, match="only a count"):
        q.mix(model)
    api = embedded.api
    stored = api.upload("forecasts", path)
    ids = {
        "forecast_id": stored["id"],
        "catalog_id": api.upload("catalogs", made.as_file(events))["id"],
    }
    evaluation = api.finished(api.submit(**ids))
    assert (stored["kind"], evaluation["results"][0]["summary"]) == ("total", "7.")
    assert bundle.reproduce(io.BytesIO(api.get(evaluation["links"]["bundle"]).content)).matches
    for url in (f"evaluations/{evaluation['id']}", f"forecasts/{stored['id']}"):
        api.ok("DELETE", f"/v1/{url}", 204)
