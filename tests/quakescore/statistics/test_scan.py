from itertools import pairwise

import numpy as np
import pytest
from scipy.special import xlogy

from quakescore.statistics.joint_test import JointTest
from quakescore.statistics.monte_carlo import merged
from quakescore.statistics.scan import Discs
from tests.support import made, plain


@pytest.mark.parametrize(("region", "radius"), [("holes", 90), ("across_180", 90), ("polar", 2000)])
def test_the_highest_scores_against_every_disc(region, radius):
    rng, (longitude, latitude) = np.random.default_rng(0), made.REGIONS[region].centres
    discs = Discs.over(longitude, latitude, radius / np.array([1, 2.1, 5.3]))
    holds = plain.distances(longitude, latitude, "km")[discs.centre] <= discs.radius[:, None]
    rates = rng.dirichlet(np.ones(len(longitude)))
    shares = holds @ rates
    assert discs.sums(rates) == pytest.approx(shares)
    site, weight = rng.choice(len(rates), 90, p=rates), rng.random(90)
    offsets, expected = np.array([0, 0, 1, 30, 90]), [[0, 0]]
    for first, last in pairwise(offsets[1:]):
        o, n = holds[:, site[first:last]] @ weight[first:last], weight[first:last].sum()
        rest = np.maximum(n - o, 0)
        score = xlogy(o, o / (n * shares)) + xlogy(rest, rest / (n * (1 - shares)))
        expected.append([score[side].max() for side in (o > n * shares, o < n * shares)])
    found = discs.highest(site, weight, offsets, np.array([shares] * 2), np.array([1.0, -1.0]))
    assert found == pytest.approx(np.array(expected))


def test_a_joint_test_has_exactly_its_level():
    rng = np.random.default_rng(0)
    x = rng.normal(size=200)
    values = {"up": x, "down": -x, "other": rng.exponential(size=200), "flat": np.zeros(200)}
    weights = {"up": 3, "down": 0.1, "other": 1, "flat": 1}
    tests = [JointTest({k: np.roll(v, i) for k, v in values.items()}, weights) for i in range(200)]
    assert 9 <= sum(test.overall <= 0.05 for test in tests) <= 10
    assert tests[0].p_value("down", 50) == 1 / 200, "even a slight weight can reject"
    critical = tests[0].critical("up", 0.05)
    assert tests[0].p_value("up", critical + 0.2) <= 0.05 < tests[0].p_value("up", critical - 0.2)


def test_merged_p_values():
    assert merged(np.array([0.3])) == (0.3, 0)
    assert merged(np.array([0.9, 0.01, 0.02, 0.5])) == (0.04, 2)
