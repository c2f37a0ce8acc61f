"""Small work is done without numba, to the same last bit."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from quakescore.formats.tables.tokenizer import tokenize
from quakescore.statistics.poisson_likelihood import simulate_log_likelihoods
from quakescore.support.compilation import PlainBudget
from tests.support.kernels import without_kernels


@given(st.integers(0, 99), st.integers(1, 3000), st.floats(1e-3, 50), st.sampled_from([None, 9]))
def test_simulations_are_the_same(seed, bins, total, events):
    rng = np.random.default_rng(seed)
    rates = rng.lognormal(0, 3, bins) * np.r_[1, rng.random(bins - 1) < 0.8]
    rates *= total / rates.sum()

    def simulated():
        rng = np.random.default_rng(seed)
        return simulate_log_likelihoods(lambda _: rates, np.array([total]), 200, rng, events)

    with without_kernels():
        plain = simulated()
    assert plain.tobytes() == simulated().tobytes()


@given(
    st.lists(st.sampled_from([*'1a,;"# \t\n<%é', "#N/A", "STOP", '""']), max_size=300),
    st.sampled_from(b", \t;"),
    st.booleans(),
)
def test_tables_are_the_same(pieces, separator, ids_first):
    data = np.frombuffer(("".join(pieces) + "\n").encode(), np.uint8)

    def tokens():
        return [np.asarray(part).tolist() for part in tokenize(data, separator, 3, 1, ids_first)]

    with without_kernels():
        plain = tokens()
    assert plain == tokens()


def test_a_budget_once_spent_stays_spent(monkeypatch):
    monkeypatch.setattr(PlainBudget, "withdrawn", False)
    budget = PlainBudget(10)
    assert [budget.covers(work) for work in (6, 4, 1, 0)] == [True, True, False, False]
