import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.stats import ks_2samp

import quakescore as q
from quakescore.statistics import poisson_likelihood
from quakescore.statistics.poisson_likelihood import alias_table
from tests.support.made import catalog, forecast


@given(
    st.lists(st.sampled_from([0, 1e-30, 1e-9, 0.1, 1, 1, 3, 1e6]), min_size=1, max_size=60).filter(
        any
    )
)
def test_the_alias_table_gives_each_bin_its_share(rates):
    rates = np.array(rates, float)
    threshold, alias = alias_table(rates)
    own = np.minimum(threshold, 1)
    shares = (own + np.bincount(alias, 1 - own, len(rates))) / len(rates)
    assert shares == pytest.approx(rates / rates.sum(), abs=1e-13)
    assert not shares[rates == 0].any()


def every_catalog(rates, most):
    counts = np.array(list(itertools.product(range(most), repeat=len(rates))))
    return counts, stats.poisson.logpmf(counts, rates).sum(axis=1)


def events_in(counts):
    return catalog(np.repeat(np.arange(len(counts)) + 0.5, counts))


@pytest.mark.parametrize(
    ("rates", "counts"),
    [([0.5, 2, 0.1], [2, 1, 0]), ([1, 1, 1], [0, 2, 1]), ([0.3, 0.2], [0, 0]), ([30, 12], [35, 9])],
    ids=["sparse", "ties", "no events", "more events than bins"],
)
def test_l_test_against_enumeration(rates, counts):
    _, likelihoods = every_catalog(rates, 80 if len(rates) == 2 else 20)
    observed = stats.poisson.logpmf(counts, rates).sum()
    result = q.l_test(forecast(rates), events_in(counts), simulations=100_000, seed=0)
    assert result.observed == pytest.approx(observed, abs=1e-11)
    exact = np.exp(likelihoods[likelihoods <= observed + 1e-12]).sum()
    assert result.quantile == pytest.approx(exact, abs=4 * result.quantile_error)
    assert result.simulated.counts.sum() == 100_000


def test_r_test_against_enumeration_with_a_zero_rate():
    ours, theirs, counts = [1, 2, 0.2], [2, 0.5, 0], [1, 3, 0]
    result = q.r_test(forecast(ours), events_in(counts), forecast(theirs), seed=0)
    first, second = every_catalog(ours, 20)[1], every_catalog(theirs, 20)[1]
    observed = (stats.poisson.logpmf(counts, ours) - stats.poisson.logpmf(counts, theirs)).sum()
    assert result.observed == pytest.approx(observed)
    exact = np.exp(first[first - second <= observed + 1e-9]).sum()
    assert result.quantile == pytest.approx(exact, abs=4 * result.quantile_error)
    exact = np.exp(second[second - first <= -observed + 1e-9]).sum()
    assert result.reference_quantile == pytest.approx(
        exact, abs=4 * result.reference_quantile_error
    )
    assert result.simulated.plus_infinity / 10_000 == pytest.approx(1 - math.exp(-0.2), abs=0.015)
    assert result.verdict == "better"


@pytest.mark.parametrize(("n", "verdict"), [(0, "rejected"), (6, "consistent"), (12, "rejected")])
def test_n_test_against_scipy(n, verdict):
    result, law = q.n_test(forecast([6]), events_in([n])), stats.poisson(6)
    exact = [law.sf(n - 1), law.cdf(n), law.cdf(n - 1)]
    assert [result.delta1, result.delta2, result.delta] == pytest.approx(exact, rel=1e-12)
    assert result.verdict == verdict


def test_an_event_of_rate_zero_rejects_and_is_named():
    events = catalog([0.5, 1.5], id=["fine", "culprit"])
    zero = forecast([2, 0])
    result = q.l_test(zero, events, simulations=1)
    assert (result.verdict, result.observed) == ("rejected", -math.inf)
    assert "culprit" in result.summary
    assert '"observed":"-Infinity"' in result.model_dump_json()
    assert q.r_test(zero, events, forecast([1, 1])).verdict == "worse"
    assert q.r_test(zero, events, forecast([0, 1])).observed is None


def test_too_few_simulations_are_no_pass():
    assert q.l_test(forecast([1]), events_in([30]), simulations=18).verdict == "undetermined"
    assert q.l_test(forecast([1]), events_in([30]), simulations=19).verdict == "rejected"


def test_drawing_by_groups_of_bins_gives_the_same_distribution(monkeypatch):
    rng = np.random.default_rng(0)
    rates = rng.lognormal(0, 2, 1001) * (rng.random(1001) > 0.3) / 100

    def simulated(seed):
        totals, stream = np.array([rates.sum()]), np.random.default_rng(seed)
        return poisson_likelihood.simulate_log_likelihoods(lambda _: rates, totals, 50_000, stream)

    plain = simulated(1)
    monkeypatch.setattr(poisson_likelihood, "GROUPED_FROM", 100)
    assert np.isfinite(grouped := simulated(2)).all()
    assert ks_2samp(plain, grouped).pvalue > 0.01
