"""An experiment whose baseline is a forecast of counts. Its rows are what entries forecast."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Self

import numpy as np

from quakescore.count_models.summing import Summing
from quakescore.data.catalog import Catalog
from quakescore.data.count_forecast import CountForecast
from quakescore.data.model import Model
from quakescore.data.window import TICK, Window, microseconds
from quakescore.errors import InputError
from quakescore.experiments.coverage import Coverage
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.rules import NO_EVENTS, Rules, with_gain
from quakescore.experiments.scoring import Kept, Score, plan_of, score_of
from quakescore.experiments.standings import Gain, Gains, ScoreGain
from quakescore.methods.comparison.information_gain import gain_by_sequence, gain_on_rows
from quakescore.methods.registry import distinct
from quakescore.methods.shared.base_inputs import Asked
from quakescore.methods.shared.count_inputs import CountInputs, Outcomes
from quakescore.scope.scope import Scope, Span
from quakescore.statistics.proper_scores import ProperScore
from quakescore.support.arrays import Floats, groups_of


class RowRules(Rules):
    """Entries are ranked by the logarithmic score, and each sequence counts once."""

    states_magnitude: bool = False  # which vouches for the catalog's completeness

    @classmethod
    def of(
        cls,
        model: Model,
        scope: Scope,
        methods: Sequence[Asked] | None,
        seed: int,
        score: ProperScore | None = None,
    ) -> Self:
        if score:
            raise InputError("forecasts of counts are ranked by the logarithmic score")
        inputs = CountInputs(model, NO_EVENTS, model, scope)
        choices, window = (
            distinct(with_gain(methods or ["count_test"])),
            inputs.resolved_scope.window,
        )
        for choice in choices:
            choice.method.check(inputs, choice.options)
        lowest = scope.min_magnitude
        return cls(
            windows=[Span(start=window.start, end=window.end)],
            min_magnitude=float(model.domain.magnitudes[0]) if lowest is None else lowest,
            max_depth=scope.max_depth,
            allow_outside_period=False,
            methods=[choice.as_request() for choice in choices],
            seed=seed,
            score="logarithmic",
            states_magnitude=lowest is not None,
        )

    def first_window(self, model: Model, bins: Model, alone: bool) -> Window:
        assert isinstance(bins, CountForecast)
        asked = [row for row in bins.rows if self.window.covers(row.window)] or bins.rows
        rows = Summing(None).forecast(model, asked, None).rows
        return min((row.window for row in rows), key=lambda window: window.start)

    def window_of(self, instant: datetime) -> Window:
        """An entry is prospective if it comes before its own first row."""
        return Window(instant, max(self.window.end, instant + TICK))


def rules_class(baseline: Model) -> type[Rules]:
    return RowRules if baseline.kind == CountForecast.kind else Rules


def stored_rules(stored: Mapping[str, Any]) -> Rules:
    return (RowRules if stored.get("score") == "logarithmic" else Rules).parse(stored)


@score_of.register
def _(
    rules: RowRules, entry: Model, baseline: Model, catalog: Catalog, scored: Window, earlier: Kept
) -> Score:
    lowest = rules.min_magnitude if rules.states_magnitude else None
    scope = Scope(**vars(scored), min_magnitude=lowest, max_depth=rules.max_depth)
    whole = CountInputs(baseline, catalog, None, scope)
    every, own = whole.outcomes, whole.in_time(entry)
    scores = every.log_scores([own.get(row.key, row) for row in every.rows])
    gain = Gain.of(gain_by_sequence(scores[1] - scores[0], len(every.rows), rules.gain_alpha))
    means = scores.mean(axis=1) if every.rows else [None]
    by_score = ScoreGain(
        score=means[0],
        gain=gain.information_gain,
        **gain.model_dump(exclude={"information_gain", "events"}),
    )
    share = len(own) / len(every.rows) if every.rows else 0
    plan = plan_of(Coverage(share, ["rows"] * (share < 1 and bool(every.rows))))
    plan.notes += [each for each in whole.warnings if each not in whole.lead.notes]
    plan.notes += ["No row can be tested yet."] * (not every.rows)
    inputs = CountInputs(entry, catalog, baseline, scope) if own else None
    on_own = Gain.of(gain_on_rows(inputs, rules.gain_alpha)) if inputs else None
    gains = Gains(own=on_own, filled=gain, by_score=by_score)
    return Score(inputs, plan, _by_sequence(every, scores), gains, {})


def _by_sequence(every: Outcomes, scores: Floats) -> EventGains:
    """The sequences are the windows that a score is kept by, in the order of their ends."""
    starts, ends = (
        microseconds([vars(row.window)[k] for row in every.rows]) for k in ("start", "end")
    )
    spans = [(starts[rows].min(), ends[rows].max()) for _, rows in groups_of(every.sequence)]
    windows = np.array(spans, np.int64).reshape(-1, 2).T
    order, none = np.argsort(windows[1], kind="stable"), np.zeros((2, 0))
    return EventGains(
        np.zeros(0, np.int64), none, none.T.astype("M8[us]"), none, np.zeros(2, bool),
        windows[:, order].astype("M8[us]"), scores=scores[:, order],
    )  # fmt: skip
