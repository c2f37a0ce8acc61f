import numpy as np
import pytest
import scoringrules
from scipy import stats

import quakescore as q
from quakescore.data.count_distribution import RANGE

Law = q.CountDistribution


@pytest.mark.parametrize("mean", [1e-4, 0.3, 4, 90, 5000])
def test_poisson_scores_are_those_of_scoringrules(mean):
    law = Law.of_mean(mean)
    assert law.mean == pytest.approx(mean, 1e-5)
    assert list(law.quantile(RANGE)) == list(stats.poisson.ppf(RANGE, mean))
    for y in {0, 1, int(mean), int(mean + 3 * mean**0.5)} - ({0, 1} if mean > 100 else set()):
        theirs = scoringrules.logs_poisson(y, mean) if mean < 10 else -stats.poisson.logpmf(y, mean)
        assert -law.log_probability(y) == pytest.approx(theirs, 1e-4)  # its factorial overflows
        n = np.arange(10_000)
        plain = ((stats.poisson.cdf(n, mean) - (y <= n)) ** 2).sum()
        assert law.ranked_probability_score(y) == pytest.approx(plain, 1e-3)
        if mean < 10:
            assert plain == pytest.approx(scoringrules.crps_poisson(y, mean), 1e-5)


@pytest.mark.parametrize("y", [0, 3, 40, 300])
def test_negative_binomial_scores_are_those_of_scoringrules(y):
    law, size, share = Law.of_mean(12, 120), 12**2 / 108, 0.1
    assert -law.log_probability(y) == pytest.approx(scoringrules.logs_negbinom(y, size, share))
    assert law.ranked_probability_score(y) == pytest.approx(
        scoringrules.crps_negbinom(y, size, share)
    )


@pytest.mark.parametrize("seed", range(30))
def test_stated_quantiles_come_back_and_give_nearly_the_true_law(seed):
    rng = np.random.default_rng(seed)
    true = stats.nbinom(size := rng.uniform(0.5, 5), size / (size + 10 ** rng.uniform(-3, 4)))
    for levels in (np.array(RANGE), np.arange(2, 199) / 200):
        for chance in (None, true.sf(0)):
            law = Law.of_quantiles(dict(zip(levels, true.ppf(levels), strict=True)), chance)
            assert list(law.quantile(levels)) == list(true.ppf(levels))
            assert np.isfinite([law.log_probability(y) for y in (0, 1, 10**7)]).all()
    n = true.ppf(np.linspace(0.001, 0.999, 50))
    assert law.at_most(n) == pytest.approx(true.cdf(n), abs=0.01)


def test_a_sample_gives_its_own_range_and_leaves_room_beyond_it():
    sample = np.random.default_rng(0).negative_binomial(2, 0.02, 4000)
    law = Law.of_sample(sample)
    assert law.quantile(RANGE) == pytest.approx(
        np.quantile(sample, RANGE, method="inverted_cdf"), abs=1
    )
    assert Law.of_sample(np.zeros(1000, int)).probability == pytest.approx(0.0005)
    assert np.isfinite([law.log_probability(y) for y in range(3000)]).all()


def test_a_chance_alone_is_scored_as_yes_or_no():
    law = Law.of_quantiles({}, 0.2)
    assert np.exp([law.log_probability(y) for y in (0, 1, 50)]) == pytest.approx([0.8, 0.2, 0.2])
    assert [law.ranked_probability_score(y) for y in (0, 9)] == pytest.approx([0.04, 0.64])
