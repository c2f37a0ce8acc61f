"""What is compared."""

import math

import numpy as np
import pytest

import quakescore as q
from quakescore.methods.inputs import Inputs
from quakescore.scope.scope import Scope
from tests.support.made import catalog, forecast


def test_every_event_is_used_or_has_one_reason():
    events = [
        ("2020-01-01", 0.0, 5.0, 30.0, ""),  # on every lower edge, and the layer's bottom
        ("2020-02-01", 0.5, 9.9, -1.2, "Induced_or_triggered_event"),
        ("2020-02-02", 0.5, 5.0, math.nan, "le"),
        ("2021-01-01", 0.5, 5.0, 5.0, ""),
        ("2020-03-01", 2.0, 5.0, 5.0, ""),
        ("2020-03-02", 0.5, 4.999, 5.0, ""),
        ("2020-03-03", 0.5, 5.0, 30.001, ""),
        ("2020-03-04", 1.5, 6.0, 5.0, ""),
        ("2020-03-05", 0.5, 5.0, 5.0, "quarry blast"),
    ]
    time, lon, magnitude, depth, kind = zip(*events, strict=True)
    inputs = Inputs(
        forecast([[1, 2], [4, 8]], covered=[[1, 1], [1, 0]], depth=(0, 30)),
        catalog(lon, 0, magnitude, time, depth=depth, type=kind),
    )
    reasons = "not_earthquake outside_window below_magnitude outside_region outside_depth masked"
    assert inputs.selection.tally.used == 3
    assert inputs.selection.tally.excluded == dict.fromkeys(reasons.split(), 1)
    assert inputs.bins.expected == 7


@pytest.mark.parametrize(
    ("layer", "max_depth", "used"), [(None, None, 4), (None, 20, 3), ((5, 40), None, 1)]
)
def test_depths(layer, max_depth, used):
    events = catalog([0.5] * 4, depth=[-1, math.nan, 20, 600])
    assert q.n_test(forecast([1], depth=layer), events, max_depth=max_depth).observed == used


def test_a_window_scales_the_rates():
    assert q.n_test(forecast([366]), catalog(), end="2020-01-11").expected == pytest.approx(10)
    longer = q.n_test(forecast([366]), catalog(), end="2021-01-03", allow_outside_period=True)
    assert longer.expected == pytest.approx(368)


def test_a_pair_shares_cells_masks_and_magnitudes():
    ours = forecast(
        np.ones((3, 4)), magnitudes=[4, 5, 6, 7], covered=np.arange(12).reshape(3, 4) != 11
    )
    theirs = forecast(np.full((3, 2), 3), q.Grid.regular(1, 0, 4, 1, 1), [5, 6])
    inputs = Inputs(ours, catalog([0.5, 1.5, 1.5, 2.5], magnitude=[5, 4.5, 7.5, 6.5]), theirs)
    first, second = inputs.pair
    # The masked top bin of the last cell takes with it the bin that it is merged with.
    assert (first.count, first.expected, second.expected) == (3, 4, 9)
    assert (first.event_rates.tolist(), second.event_rates.tolist()) == ([2], [3])
    assert (inputs.bins.expected, inputs.selection.tally.used) == (11, 4)


ONE = forecast([[1, 1], [1, 1]], depth=(0, 30))


@pytest.mark.parametrize(
    ("reference", "scope", "cause"),
    [
        (None, {"end": "2021-06-01"}, "allow_outside_period"),
        (None, {"start": "2020-06-01", "end": "2020-06-01"}, "not after its start"),
        (None, {"min_magnitude": 5.5}, "not a bin edge"),
        (None, {"min_magnitude": 4}, "extrapolate"),
        (None, {"max_depth": 20}, "cannot be split"),
        (forecast([[1, 1]], depth=(0, 40)), {}, "depth layers do not coincide"),
        (forecast([[1, 1]]), {}, "give max_depth"),
        (forecast([[1, 1]], magnitudes=[5.5, 6], depth=(0, 30)), {}, "magnitude bins"),
        (forecast([[1, 1, 1]], magnitudes=[5, 5.5, 6], depth=(0, 30)), {}, "magnitude bins"),
        (forecast([[1, 1]], q.Grid.regular(0, 0, 2, 2, 2)), {}, "do not coincide"),
        (forecast([[1, 1]], q.Grid.regular(1.8, 0, 2.8, 1, 1)), {}, "do not coincide"),
        (forecast([[1, 1]], q.Grid.regular(5, 0, 6, 1, 1)), {}, "share no cell"),
        (forecast([[1, 1]], window=q.Window("2020-06-01", "2022-01-01")), {}, "reference's period"),
    ],
)
def test_what_does_not_fit_is_refused(reference, scope, cause):
    with pytest.raises(q.InputError, match=cause):
        Inputs(ONE, catalog(), reference, Scope.parse(scope))


def test_a_catalog_that_stops_early_gets_a_warning():
    days = np.datetime64("2020-01-01") + np.arange(0, 366, 5)

    def warnings(times, **more):
        return " ".join(
            Inputs(ONE, catalog(0.5, 0.5, 5.0, times, depth=np.ones(len(times)), **more)).warnings
        )

    assert not warnings(days)
    assert "last event is on 2020-05-25" in warnings(days[:30])
    assert "first event" in warnings(days[30:])
    assert not warnings(days[:30], complete_until="2021-01-01")
    assert "complete only until 2020-12-30" in warnings(days, complete_until="2020-12-30")
