"""The test of a gain by its sequences."""

import numpy as np
import pytest
from scipy.stats import chi2, norm

from quakescore.statistics.sequence_test import SequenceTest, more_needed


def drawn(seed, sequences=30, mean=0.3):
    rng = np.random.default_rng(seed)
    label = np.arange(sequences).repeat(rng.zipf(2.2, sequences).clip(max=60))
    ratios = rng.normal(mean, 1, sequences)[label] + rng.normal(0, 0.3, len(label))
    return SequenceTest(ratios, label, rng.normal(0, 3))


def plain_evidence(ratios, label, excess, gain, trails):
    """Twice the highest E, by the manual's words and a fine search."""
    d, n = ratios - gain, len(ratios)
    sums, sizes = np.bincount(label, d), np.bincount(label)
    usual = np.sqrt(np.mean(d[d < 0] ** 2)) if (d < 0).any() else 0
    great = min(10 + 2 * (n - len(sizes)), 1.5 * n**0.75)
    loss = max(
        -sums.min(),
        1.7 * sizes.max() ** 0.8 * usual,
        1.7 * n / len(sizes),
        great * max(gain, -2 * (sizes @ sums) / (sizes @ sizes), usual * trails),
    )
    t = np.linspace(0, 1 - 1e-9, 20_001) / loss
    return 2 * (np.log1p(np.outer(t, sums)).sum(axis=1) - t * excess).max()


@pytest.mark.parametrize("seed", range(12))
def test_the_ends_are_where_a_plain_version_rejects(seed):
    test = drawn(seed, mean=seed / 4 - 1)
    for side, end in zip((1, -1), test.interval(0.05), strict=True):
        own = side * test.ratios, test.label, side * test.excess, side * end, side * test.total < 0
        assert plain_evidence(*own) == pytest.approx(chi2.ppf(0.95, 1), rel=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_the_interval_the_p_value_and_settled_agree(seed):
    test = drawn(seed, 4 + 3 * seed)
    (low, high), swapped = test.interval(0.05), SequenceTest(-test.ratios, test.label, -test.excess)
    assert low < test.total / len(test.ratios) < high
    assert (test.p_value < 0.05) == (not low <= 0 <= high)
    assert test.p_value < 0.05 or not test.is_settled(0.05)
    assert swapped.interval(0.05) == pytest.approx((-high, -low))
    wider = test.interval(0.01)
    assert wider[0] < low < high < wider[1]


def test_many_single_earthquakes_give_the_normal_interval():
    ratios = np.random.default_rng(0).normal(0.05, 1, 20_000)
    gain, half = ratios.mean(), norm.ppf(0.975) * ratios.std() / np.sqrt(len(ratios))
    low, high = SequenceTest(ratios, np.arange(len(ratios)), 0).interval(0.05)
    assert (gain - low, high - gain) == pytest.approx((half, half), rel=0.25)


def test_winning_by_more_never_weakens_the_verdict():
    test = drawn(1, mean=1)
    best = test.label == test.sums.argmax()
    more = [SequenceTest(test.ratios + k * best, test.label, test.excess) for k in (0, 5, 50)]
    assert more[0].p_value > more[1].p_value > more[2].p_value


def test_equal_ratios_are_no_certainty():
    test = SequenceTest(np.full(30, 0.0005), np.arange(30), 0)
    assert test.p_value > 0.5
    assert test.interval(0.05)[0] < -0.01


def test_the_events_needed_grow_as_the_square_of_what_z_lacks():
    assert more_needed(100, norm.ppf(0.975) / 2, 0.05) == 300
    assert more_needed(100, 0, 0.05) is None
