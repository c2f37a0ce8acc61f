from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import quakescore as q
from quakescore.experiments.rules import Rules
from quakescore.experiments.scoring import Score
from quakescore.experiments.standings import Standing, ranked
from quakescore.methods.inputs import Inputs
from quakescore.methods.registry import METHODS
from quakescore.scope.scope import Scope, Span, as_spans
from tests.support import made

DAYS = 12
BASELINE = made.bumpy(4 * DAYS, roughness=0.3, window=made.day(0, DAYS))
MEMBERS = [
    made.bumpy(4, i, window=made.day(i), covered=np.arange(64) >= 20 * (i % 4 == 3))
    for i in range(DAYS)
]
RULES = Rules.of(BASELINE, Scope(windows=[Span(**vars(BASELINE.window), step_days=1)]), None, 0)
EVENTS = made.drawn_from(BASELINE, np.random.default_rng(0))
CHANGES = st.tuples(
    st.sampled_from(["delete", "add", "move", "resize", "delay", "blast", "extend", "go on"]),
    st.integers(0, 1000),
)


def counting(members, read):
    series = q.Series.of(members)
    return replace(
        series, member=lambda i: read.add(series.windows[i].start.day) or series.member(i)
    )


def changed(columns, change, number):
    i = number % len(columns["time"])
    if change == "delete":
        return {k: np.delete(v, i) for k, v in columns.items()}
    columns = {k: np.append(v, v[i]) if change == "add" else v.copy() for k, v in columns.items()}
    if change in ("add", "move"):
        columns["longitude"][i] = 9.8 + number % 24 / 10
    elif change == "resize":
        columns["magnitude"][i] = 4.8 + number % 15 / 10
    elif change == "delay":
        columns["time"][i] += np.timedelta64(number % 40, "h")
    elif change == "blast":
        columns["type"][i] = "quarry blast"
    return columns


@given(st.lists(CHANGES, min_size=1, max_size=8))
def test_a_score_that_goes_on_equals_one_from_scratch(changes):
    columns = {
        k: getattr(EVENTS, k) for k in ("time", "longitude", "latitude", "magnitude", "type")
    }
    have, hours, earlier = {0, 1, 2, 5}, 150, {}
    for change, number in [("go on", 0), *changes]:
        have |= {number % DAYS} if change == "extend" else set()
        hours = 60 + number % 228 if change == "go on" else hours
        columns = changed(columns, change, number)
        entry, events = q.Series.of([MEMBERS[i] for i in have]), q.Catalog(**columns)
        scored = q.Window("2020-01-01", np.datetime64("2020-01-01") + np.timedelta64(hours, "h"))
        kept, fresh = (
            Score.of(RULES, entry, BASELINE, events, scored, own) for own in (earlier, {})
        )
        earlier = kept.sums
        assert (kept.gains, kept.plan, kept.inputs.tally) == (
            fresh.gains,
            fresh.plan,
            fresh.inputs.tally,
        )
        plain = Inputs(entry, events, BASELINE, kept.inputs.scope)
        assert plain.tally == kept.inputs.tally  # which looks at the masks themselves
        for name in ("t_test", "s_test", "l_test"):
            method = METHODS[name]
            options = method.parse({} if name == "t_test" else {"simulations": 5})
            assert method.run(kept.inputs, options, 1) == method.run(plain, options, 1)


def test_only_new_and_changed_windows_are_read():
    first = Score.of(RULES, q.Series.of(MEMBERS[:10]), BASELINE, EVENTS, made.day(0, 10), {})
    revised = EVENTS.take(np.arange(len(EVENTS)) != np.argmax(made.day(4).holds(EVENTS.time)))
    Score.of(
        RULES, counting(MEMBERS[:11], read := set()), BASELINE, revised, made.day(0, 11), first.sums
    )
    assert read == {1, 5, 11}  # the first is looked at to see that anything is tested


def test_what_an_entry_lacks_counts_as_the_baselines():
    members = [MEMBERS[i] for i in (0, 1, 3, 6, 7)]
    merged = [
        made.forecast(
            np.column_stack((m.rates[:, 0], m.rates[:, 1:].sum(axis=1))),
            made.BOX,
            [5, 5.5],
            m.window,
            covered=m.covered_cells,
        )
        for m in members
    ]
    filled = []
    for day in range(DAYS):
        rates = BASELINE.rates / DAYS
        for own in (m for m in merged if m.window == made.day(day)):
            split = own.rates[:, 1:] * rates[:, 1:] / rates[:, 1:].sum(axis=1, keepdims=True)
            whole = np.column_stack((own.rates[:, 0], split))
            rates = np.where(own.covered_cells[:, None], whole, rates)
        filled.append(made.forecast(rates, made.BOX, [5, 5.5, 6], made.day(day)))
    score = Score.of(RULES, q.Series.of(merged), BASELINE, EVENTS, BASELINE.window, {})
    plain = q.t_test(q.Series.of(filled), EVENTS, BASELINE)
    assert score.gains.filled.information_gain == pytest.approx(plain.information_gain)
    assert score.gains.filled.interval == pytest.approx(plain.sequence_interval)
    ends = np.array(["2020-01-01", "2020-01-13"], "M8[us]")
    times, so_far = score.event_gains.so_far(EVENTS, *ends)
    assert (so_far[0], so_far[-1]) == (0, pytest.approx(plain.information_gain * plain.events))
    early = q.t_test(q.Series.of(filled), EVENTS, BASELINE, end="2020-01-05")
    at = np.searchsorted(times, np.datetime64("2020-01-05"))
    assert so_far[at] == pytest.approx(early.information_gain * early.events)


def test_hindsight_has_no_prospective_rank():
    def standing(gain, prospective, partial=False):
        own = {"information_gain": gain, "prospective": prospective, "partial": partial}
        return Standing(name="", entry_id="", forecast_id="", **own)

    items = [
        standing(1, True),
        standing(3, False),
        standing(2, True, partial=True),
        standing(0, True),
    ]
    places = [(each.rank, each.prospective_rank) for each in ranked(items)]
    assert places == [(1, None), (2, 1), (3, 2), (None, None)]
    assert [each.prospective_rank for each in ranked(items, partial_too=True)] == [None, 1, 2, 3]


@given(
    st.lists(st.tuples(st.sampled_from([0, 0, 0, 5]), st.sampled_from([7, 24, 24, 24])), min_size=1)
)
def test_windows_survive_being_written_as_spans(lengths):
    ends = np.datetime64("2020-01-01") + np.cumsum(lengths).astype("m8[h]")
    windows = [q.Window(*pair) for pair in ends.reshape(-1, 2)]
    scope = Scope.parse(Scope(windows=as_spans(windows)).model_dump(mode="json"))
    assert scope.parts_of(made.day(0, 9999)) == windows


@pytest.mark.parametrize("name", ["l_test", "cl_test", "s_test", "m_test", "r_test", "weighted_l"])
@pytest.mark.parametrize("null", ["poisson", "clustered"])
def test_a_long_series_is_simulated_as_it_is_step_by_step(name, null):
    series = made.daily(range(110), 0.3, grid=q.Grid.regular(10, 40, 11, 41, 0.5), roughness=0.5)
    flat = made.bumpy(33, grid=series.grid, roughness=0, window=series.window)
    events, method = made.drawn_from(series, np.random.default_rng(3)), METHODS[name]
    options, found = method.parse({"simulations": 2000, "null": null}), []
    for joined in (True, False):
        inputs = Inputs(series, events, flat)
        if not joined:
            inputs.step_by_step()
        result = method.compute(inputs, options, np.random.default_rng(1))
        found.append(result.p_value if name == "weighted_l" else result.quantile)
    assert found[0] != found[1] or found[0] in (0, 1)
    assert found[0] == pytest.approx(found[1], abs=0.06)  # about four standard errors
