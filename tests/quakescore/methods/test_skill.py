import itertools

import numpy as np
import pytest
from scipy import optimize, stats

import quakescore as q
from quakescore.data.example import simulate_catalog
from quakescore.statistics import distinct_bins
from tests.support import made

FORECAST = made.daily(range(4), 15, grid=made.uneven())
EVENTS = made.drawn_from(made.daily(range(4), 4, grid=made.uneven()), np.random.default_rng(0))
EXPECTED = np.concatenate([FORECAST.member(i).rates.sum(axis=1) for i in range(4)])
AREAS = np.tile(FORECAST.grid.areas(), 4)
CELLS = (EVENTS.time.astype("M8[D]") - np.datetime64("2020-01-01")).astype(
    int
) * 8 + FORECAST.grid.locate(EVENTS.longitude, EVENTS.latitude)
COUNTS = np.bincount(CELLS, minlength=32)


def chance_higher(first, second):
    """That a cell drawn by the first weights has a higher intensity than one by the second."""
    intensity = EXPECTED / AREAS
    return (
        first
        @ ((np.sign(intensity[:, None] - intensity) + 1) / 2)
        @ second
        / first.sum()
        / second.sum()
    )


def test_area_skills_against_all_pairs_of_cells():
    assert q.molchan(FORECAST, EVENTS).area_skill == pytest.approx(chance_higher(COUNTS, AREAS))
    assert q.roc(FORECAST, EVENTS).area_skill == pytest.approx(
        chance_higher(1.0 * (COUNTS > 0), AREAS * (COUNTS == 0))
    )


def test_reliability_against_a_fit_of_every_cell():
    result = q.reliability(FORECAST, EVENTS)
    fitted = optimize.isotonic_regression(COUNTS[np.argsort(EXPECTED)]).x
    assert np.repeat(result.observed_mean, result.block_cells) == pytest.approx(fitted)


def test_scores_and_a_uniform_forecast():
    grid, events = made.uneven(), made.catalog([1, 3.2], [51, 51.2])
    even = made.forecast(np.outer(grid.areas() / grid.areas().sum(), [3, 1]), grid)
    assert q.molchan(even, events).area_skill == pytest.approx(0.5)
    bumpy = made.forecast(np.outer(np.arange(1, 9) / 36, [3, 1]), grid)
    result = q.scores(bumpy, events, k=3)
    assert result.information_gain == pytest.approx(q.t_test(bumpy, events, even).information_gain)
    fit = np.log(3 / 36) + np.log(15 / 36) - 4
    assert [result.aic, result.bic] == pytest.approx([-2 * fit + 6, -2 * fit + 3 * np.log(2)])


@pytest.mark.parametrize("apart", [1, 5, 20, 32])
@pytest.mark.parametrize(
    "rates", [[3, 0.2, 1, 0.05, 0.5, 0.7, 0.3, 0.9, 0.6], [1e6, 1e-9, 2e-9, 0, 3e-9, 5e-9]]
)
def test_distinct_bins_against_enumeration(rates, apart, monkeypatch):
    """Spread among empty bins, they are drawn by groups, as on a large grid."""
    monkeypatch.setattr(distinct_bins, "GROUPED_FROM", 10)
    rates, chosen = np.kron(rates, np.arange(apart) == 0), apart * np.array([0, 2, 4])
    result = q.binary_cl_test(
        made.forecast(rates), made.catalog(chosen + 0.5), simulations=100_000, seed=0
    )
    exact = 0
    for order in itertools.permutations(np.flatnonzero(rates), 3):
        if (
            np.log(-np.expm1(-rates[list(order)])).sum() + rates[list(order)].sum()
            <= np.log(-np.expm1(-rates[chosen])).sum() + rates[chosen].sum() + 1e-6
        ):
            exact += np.prod(
                [rates[b] / np.delete(rates, list(order[:i])).sum() for i, b in enumerate(order)]
            )
    assert result.quantile == pytest.approx(exact, abs=4 * result.quantile_error)


def test_distinct_bins_by_groups_have_the_same_distribution(monkeypatch):
    rng = np.random.default_rng(0)
    rates = rng.lognormal(0, 3, (2, 1001)) * (rng.random((2, 1001)) > 0.3)

    def simulated(seed):
        stream = np.random.default_rng(seed)
        return distinct_bins.simulate_distinct(
            rates.__getitem__, np.cbrt, rates.sum(axis=1), 12, 50_000, stream
        )

    plain = simulated(1)
    monkeypatch.setattr(distinct_bins, "GROUPED_FROM", 100)
    assert stats.ks_2samp(plain, simulated(2)).pvalue > 0.01


def test_the_count_aware_interval_covers_where_the_usual_one_does_not():
    truth, rng = made.bumpy(60), np.random.default_rng(0)
    other = made.forecast(
        0.6 * truth.rates * rng.lognormal(0, 0.05, (64, 1)), made.BOX, truth.magnitudes
    )
    gain = (
        (truth.rates * np.log(truth.rates / other.rates)).sum() - 60 + other.expected_count
    ) / 60
    results = [q.t_test(truth, made.drawn_from(truth, rng), other) for _ in range(400)]
    usual = np.mean([each.interval[0] <= gain <= each.interval[1] for each in results])
    aware = sum(
        each.count_aware_interval[0] <= gain <= each.count_aware_interval[1] for each in results
    )
    assert usual < 0.5
    assert stats.binomtest(aware, 400, 0.95).pvalue > 0.003


def test_gains_that_are_equal_within_round_off_are_ties():
    first = made.bumpy(20)
    events = made.drawn_from(first, np.random.default_rng(0))
    second = made.bumpy(26)
    peer = stats.wilcoxon(np.ones(len(events)), method="approx", correction=False)
    assert q.w_test(first, events, second).p_value == pytest.approx(peer.pvalue)


@pytest.mark.parametrize("variance", [10.001, 50, 1e18])
def test_the_negative_binomial_against_scipy(variance):
    result = q.n_test(made.forecast([10]), made.catalog([0.5] * 5), variance=variance)
    law = stats.nbinom(100 / (variance - 10), 10 / variance)
    assert (result.delta1, result.delta2) == pytest.approx((law.sf(4), law.cdf(5)), rel=1e-8, abs=0)


def test_molchan_measures_alarms_by_a_reference():
    true, other = made.bumpy(300), made.bumpy(300, seed=1)
    events = simulate_catalog(true, np.random.default_rng(0))
    ours, theirs = (each.rates.sum(axis=1) for each in (true, other))
    ratio, cell = ours / theirs, true.grid.locate(events.longitude, events.latitude)
    under = (np.sign(ratio[cell, None] - ratio) + 1) / 2 @ theirs / theirs.sum()
    found = q.molchan(true, events, other)
    assert (found.area_skill, found.verdict) == (pytest.approx(under.mean()), "better")
    assert found.sequence_interval[0] < found.area_skill < found.sequence_interval[1]
    assert q.molchan(true, events, true).area_skill == pytest.approx(0.5)


def test_molchan_finds_no_skill_beyond_the_truth_in_clustered_catalogs():
    true, other = made.bumpy(150), made.bumpy(150, seed=1)
    catalogs = (q.simulate(true, null="clustered", seed=seed) for seed in range(100))
    assert sum(q.molchan(other, each, true).verdict != "undetermined" for each in catalogs) <= 5
