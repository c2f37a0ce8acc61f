from dataclasses import replace

import numpy as np
import pytest

import quakescore as q
from quakescore.count_models.testable_rows import sequences_of
from tests.support import counts, made


@pytest.mark.parametrize(("sequences", "trials"), [(1, 400), (8, 100)])
def test_false_alarms_are_few_on_branching_sequences(sequences, trials):
    assert counts.rejected_share(sequences, trials, np.random.default_rng(0)) <= 0.06


def test_faults_are_found_and_named():
    catalog, right, low = counts.world(30, right=1, low=0.2)
    found = q.count_test(right, catalog, seed=1)
    assert (found.verdict, found.sequences, found.assumes_independence) == ("consistent", 30, False)
    assert found.p_value == q.count_test(right, catalog, seed=2).p_value
    first = catalog.filter(start="2020-01-01", end="2020-01-08", min_magnitude=4)
    assert found.rows.observed[6] == (first.longitude == 0).sum()
    assert "Raise its counts." in q.count_test(low, catalog).advice
    assert q.figures.render(found, "png").startswith(b"\x89PNG")


def test_the_sequence_is_the_unit_of_evidence():
    catalog, right, low = counts.world(30, right=1, low=0.2)
    gain = q.t_test(right, catalog, low)
    scores = [q.count_test(each, catalog).log_score for each in (right, low)]
    assert (gain.verdict, gain.information_gain) == ("better", pytest.approx(scores[1] - scores[0]))
    ranking = q.compare([low, right], catalog)
    assert [item.name for item in ranking.leaderboard.items] == ["right", "low"]
    assert ranking.comparisons.items[0].interval == pytest.approx(gain.sequence_interval)
    assert ranking.to_frame().count_test.tolist() == ["consistent", "rejected"]
    assert "Raise its counts" in ranking.report()

    def versions(forecast):
        """Fifty of one sequence."""
        later = [
            q.Window(np.datetime64("2020-01-01") + np.timedelta64(i, "m"), "2020-02-01")
            for i in range(50)
        ]
        return forecast.with_rows(replace(forecast.rows[10], window=each) for each in later)

    one = q.t_test(versions(right), catalog, versions(low))
    assert (one.sequences, one.verdict) == (1, "undetermined")


def test_days_in_one_place_are_taken_in_blocks():
    law = q.CountDistribution.of_mean(1)
    weeks = [q.CountRow(made.day(i, 7), 4, law) for i in range(360)]
    assert np.bincount(sequences_of(weeks)).tolist() == [90] * 4


def test_rows_that_cannot_be_tested_are_left_out_and_named():
    catalog, right = counts.world(4, right=1)

    def left(forecast=right, events=catalog):
        found = q.count_test(forecast, events)
        return len(found.rows.observed), " ".join(found.warnings)

    rows, said = left(events=catalog.filter(min_magnitude=3.9))
    assert (rows, "complete only from about M" in said, "M ≥ 3;" in said) == (64, True, True)
    early = catalog.filter(end="2020-02-15")
    assert left(events=early)[0] == 60
    assert "past the catalog's end" in left(events=early)[1]
    late = right.with_rows(replace(row, issued="2020-01-01T00:01") for row in right.rows)
    assert q.count_test(late, catalog).verdict == "undetermined"
    assert "issued after they began: 80 rows" in left(late)[1]
    shock = q.Catalog(["2019-12-31T23:59"], [0], [0], [7.6], complete_until="2022-01-01")
    one = right.with_rows(right.rows[:20])
    names = ("time", "longitude", "latitude", "magnitude")
    columns = (np.r_[getattr(shock, k), getattr(catalog, k)] for k in names)
    found = q.count_test(one, q.Catalog(*columns, complete_until="2022-01-01"))
    assert 3 not in found.rows.min_magnitude
    assert "so soon after a large one" in " ".join(found.warnings)


def test_forecasts_of_other_circles_are_not_compared():
    catalog, right = counts.world(1, right=1)
    wider = right.with_rows(replace(r, region=r.region | {"radius_km": 60.0}) for r in right.rows)
    for compared in (
        lambda: q.t_test(right, catalog, wider),
        lambda: q.compare([right, wider], catalog),
    ):
        with pytest.raises(q.InputError, match="no row of exactly the same region"):
            compared()
