"""Which of two forecasts is better."""

import numpy as np
import pytest

import quakescore as q
from benchmarks import common
from benchmarks.rivals import plain_omori
from benchmarks.verdicts import t_test
from quakescore import figures
from quakescore.figures.gain_map import busiest_boxes
from tests.support import made, needs, worlds

MANY = worlds.small(events=330, lowest=3.95)
ANSWERING = ("t_test", "over_time", "score_test")


def test_a_box_that_stays_quiet_names_no_winner():
    old = q.read_forecast(needs.data(common.HELMSTETTER), **common.RELM)
    events = q.read_catalog(needs.data(common.TARGETS))
    by_cell = old.rates.sum(axis=1) * np.where(worlds.within(old, -120, 40.5, 0.5), 2, 1)
    raised = worlds.with_map(old, by_cell * old.expected_count / by_cell.sum(), "raised")
    raised = q.Forecast(old.grid, old.magnitudes, raised.rates, old.window, depth=old.depth)
    result = q.t_test(raised, events, old)
    assert (result.verdict, result.sequence_interval[1] > 0) == ("undetermined", True)
    (pair,) = q.compare({"raised": raised, "old": old}, events).comparisons.items
    assert (pair.verdict, pair.p_value > 0.5) == ("undetermined", True)


def test_a_next_day_model_beats_a_still_map_in_california():
    folder = needs.data(common.ANSS).parent
    catalog, years = q.read_catalog(folder / common.ANSS), q.Window("2008-01-01", "2013-01-01")
    result = t_test(catalog, *plain_omori(common.paper_model(folder, "A"), catalog, years))
    assert (result.verdict, result.information_gain) == ("better", pytest.approx(2.36, abs=0.05))


@pytest.mark.parametrize(
    ("share", "verdict", "settled", "words"),
    [
        (0.1, "undetermined", False, "more earthquakes"),
        (0.2, "better", False, "leads; that is not yet settled"),
        (1, "better", True, "is better, and that is settled"),
    ],
)
def test_one_question_has_one_answer(share, verdict, settled, words):
    flat = worlds.smoothed(MANY.forecast)
    catalog, end = MANY.catalog(np.random.default_rng(0)), MANY.window.cut(share * 1826, 100)[0].end
    results = q.evaluate(MANY.forecast, catalog, flat, methods=ANSWERING, end=end).results
    for each in results.values():
        assert (each.verdict, each.settled, words in each.summary) == (verdict, settled, True)
        assert (each.events_needed is None) == (verdict == "better")
    (pair,) = q.compare([MANY.forecast, flat], catalog, end=end).comparisons.items
    assert (pair.verdict, pair.settled) == (verdict, settled)
    assert pair.interval == pytest.approx(results["t_test"].sequence_interval)


@pytest.mark.parametrize("method", ANSWERING)
def test_little_or_impossible_data(method):
    def verdict(ours, events, theirs):
        return getattr(q, method)(made.forecast(ours), events, made.forecast(theirs)).verdict

    months = np.datetime64("2020-01-15") + 40 * np.arange(8)
    apart = made.catalog(np.resize([0.2, 1.8], 8), time=months)
    assert verdict([3, 1], made.catalog(), [1, 3]) == "undetermined"
    assert verdict([30, 1], made.catalog([0.5] * 30), [1, 30]) == "undetermined"
    assert verdict([3, 1], apart, [3, 1]) == "undetermined"
    assert verdict([3, 0], apart, [3, 1]) == "worse"
    assert verdict([3, 1], apart, [3, 0]) == "better"


def test_the_aftershocks_of_an_earlier_mainshock_are_one_sequence():
    times = np.append(np.datetime64("2019-12-01"), np.datetime64("2020-01-15") + 30 * np.arange(9))
    events = made.catalog(10.55 + 0.1 * np.arange(10), 41, [8] + [5] * 9, times)
    for catalog, sequences in ((events, 1), (events.take(np.arange(1, 10)), 9)):
        methods = ["t_test", "sequences", {"method": "diagnosis", "simulations": 39}]
        found = q.evaluate(made.bumpy(9), catalog, made.bumpy(9, 1), methods=methods).results
        assert [each.sequences for each in found.values()] == [sequences] * 3


def test_the_map_of_a_gain_sums_and_enlarges_its_busiest_box():
    grid = q.Grid.regular(10, 40, 16, 46, 0.1)
    near = np.hypot(grid.centres[0] - 12.05, grid.centres[1] - 41.05) < 0.25
    ours, theirs = (made.forecast(rates, grid) for rates in (0.01 + near, np.full(len(grid), 0.01)))
    result = q.deviance_residuals(ours, made.catalog([12.05] * 40, 41.05), theirs)
    ((box, gain),) = busiest_boxes(result.cells, grid.bbox)
    assert gain == pytest.approx(40 * np.log(101) - near.sum())
    assert box == pytest.approx((11.7, 40.7, 12.4, 41.4))
    whole, enlarged = figures.draw(result).axes[:2]
    assert [each.get_text() for each in whole.texts] == ["+164"]
    assert np.ptp(enlarged.get_xlim()) < 1
