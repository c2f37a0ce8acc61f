"""Scoring an entry at a revision, without reading again the windows that have not changed."""

from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any, Self, cast

from quakescore.data.catalog import Catalog
from quakescore.data.model import Model
from quakescore.data.series import AnyForecast, with_rates
from quakescore.data.window import Window
from quakescore.experiments.coverage import Coverage
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.rules import Rules
from quakescore.experiments.standings import NO_RANK, NO_TIME, Gain, Gains, ScorePlan
from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.window_counts import WindowScores, by_window
from quakescore.scope.binned import bin_up
from quakescore.scope.step_sums import StepSums
from quakescore.statistics.proper_scores import ProperScore

SHARED, WHOLE, SCORES = "shared", "whole", "scores"
Kept = dict[str, Any]  # StepSums, and under names that start with SCORES, WindowScores


def kind_of(name: str) -> type[StepSums | WindowScores]:
    return WindowScores if name.startswith(SCORES) else StepSums


@dataclass(frozen=True)
class Score:
    inputs: ModelInputs | None  # the entry against the baseline, if it covers any of the time
    plan: ScorePlan
    event_gains: EventGains
    gains: Gains
    sums: Kept  # for the next revision

    @classmethod
    def of(
        cls,
        rules: Rules,
        entry: AnyForecast,
        baseline: AnyForecast,
        catalog: Catalog,
        scored: Window,
        earlier: Kept,
    ) -> Self:
        """`earlier` is `sums` of any other score of this entry, or else empty."""
        disjoint = rules.disjoint(scored)
        found = cls._by_gain(disjoint, entry, baseline, catalog, scored, earlier)
        if rules.score is None:
            return found
        inputs, sums = cast(Inputs | None, found.inputs), dict(found.sums)
        if disjoint is not rules:
            inputs = rules.inputs(entry, baseline, catalog, scored, sums.get(SHARED))
        known, score = earlier | sums, cast(ProperScore, rules.score)

        def scores(name: str, own: Inputs) -> WindowScores:

            layouts = [own.layout, *(() if disjoint is rules else own.layout.others)]
            names = [name, *(f"{name}{i}" for i in range(1, len(layouts)))]
            sets = [
                bin_up(each, catalog, known.get(k)) for k, each in zip(names, layouts, strict=True)
            ]
            sums.update({k: sides[0].sums for k, sides in zip(names, sets, strict=True)})
            windows = by_window(sets, rules.parts(scored))
            sums[SCORES + name] = WindowScores.of(windows, score, earlier.get(SCORES + name))
            return sums[SCORES + name]

        whole = scores(WHOLE, Inputs(baseline, catalog, None, rules.scope(scored)))
        own = scores(SHARED, inputs) if inputs else None
        plan, by_event = found.plan, found.event_gains.with_scores(own, whole)
        if disjoint is not rules and own and (share := len(own.key) / len(whole.key)) < 1:
            plan = plan_of(Coverage(share, ["windows"]))
        gains = found.gains.model_copy(
            update={"by_score": by_event.score_gain(catalog, score, rules.gain_alpha)}
        )
        return replace(
            found, inputs=inputs, plan=plan, event_gains=by_event, gains=gains, sums=sums
        )

    @classmethod
    def _by_gain(
        cls,
        rules: Rules,
        entry: AnyForecast,
        baseline: AnyForecast,
        catalog: Catalog,
        scored: Window,
        earlier: Kept,
    ) -> Self:
        whole = Inputs(baseline, catalog, None, rules.scope(scored), earlier.get(WHOLE)).bins
        inputs = rules.inputs(entry, baseline, catalog, scored, earlier.get(SHARED))
        by_event = EventGains.of(inputs.pair if inputs else None, whole)
        filled = by_event.gain(catalog, rules.gain_alpha)
        if inputs is None:
            plan = ScorePlan(notes=[NO_TIME], partial=True, coverage=0)
            return cls(None, plan, by_event, Gains(own=None, filled=filled), {WHOLE: whole.sums})
        plan, own = plan_of(Coverage.of(inputs.pair[1], whole)), filled
        if plan.partial:
            own = Gain.of(gain_test(TTest, inputs.compared, catalog, rules.gain_alpha))
        sums = {WHOLE: whole.sums, SHARED: inputs.bins.sums}
        return cls(inputs, plan, by_event, Gains(own=own, filled=filled), sums)


def plan_of(coverage: Coverage) -> ScorePlan:
    notes = [f"It lacks some of the {' and '.join(coverage.lacks)}{NO_RANK}"] * bool(coverage.lacks)
    return ScorePlan(partial=bool(coverage.lacks), coverage=coverage.share, notes=notes)


@singledispatch
def score_of(
    rules: Rules, entry: Model, baseline: Model, catalog: Catalog, scored: Window, earlier: Kept
) -> Score:
    """Each kind of rules registers its own."""
    return Score.of(rules, with_rates(entry), with_rates(baseline), catalog, scored, earlier)
