"""Scoring an entry at a revision, without reading again the windows that have not changed."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.series import AnyForecast
from quakescore.data.window import Window
from quakescore.experiments.coverage import Coverage
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.rules import Rules
from quakescore.experiments.standings import NO_RANK, NO_TIME, Gain, Gains, ScorePlan
from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.inputs import Inputs
from quakescore.scope.step_sums import StepSums

SHARED, WHOLE = "shared", "whole"


@dataclass(frozen=True)
class Score:
    inputs: Inputs | None  # the entry against the baseline, if it covers any of the time
    plan: ScorePlan
    event_gains: EventGains
    gains: Gains
    sums: dict[str, StepSums]  # for the next revision

    @classmethod
    def of(
        cls,
        rules: Rules,
        entry: AnyForecast,
        baseline: AnyForecast,
        catalog: Catalog,
        scored: Window,
        earlier: dict[str, StepSums],
    ) -> Self:
        """`earlier` is `sums` of any other score of this entry, or else empty."""
        whole = Inputs(baseline, catalog, None, rules.scope(scored), earlier.get(WHOLE)).bins
        inputs = rules.inputs(entry, baseline, catalog, scored, earlier.get(SHARED))
        by_event = EventGains.of(inputs.pair if inputs else None, whole)
        filled = by_event.gain(catalog, rules.gain_alpha)
        if inputs is None:
            plan = ScorePlan(notes=[NO_TIME], partial=True, coverage=0)
            return cls(None, plan, by_event, Gains(own=None, filled=filled), {WHOLE: whole.sums})
        coverage = Coverage.of(inputs.pair[1], whole)
        plan = ScorePlan(partial=bool(coverage.lacks), coverage=coverage.share)
        own = filled
        if coverage.lacks:
            plan.notes = [f"It lacks some of the {' and '.join(coverage.lacks)}{NO_RANK}"]
            own = Gain.of(gain_test(TTest, inputs, np.arange(inputs.tally.used), rules.gain_alpha))
        sums = {WHOLE: whole.sums, SHARED: inputs.bins.sums}
        return cls(inputs, plan, by_event, Gains(own=own, filled=filled), sums)
