"""Several forecasts against one catalog, with no server: the leaderboard and the pairs."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from quakescore.count_models.summing import CountOptions
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.model import Model
from quakescore.data.series import AnyForecast, map_members, with_rates
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation
from quakescore.experiments.any_kinds import gains_at_events
from quakescore.experiments.comparisons import Comparisons, compare_all
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.row_rules import rules_class
from quakescore.experiments.rules import GAIN, Rules
from quakescore.experiments.scoring import WHOLE, score_of
from quakescore.experiments.standings import Leaderboard, ScorePlan, Standing, ranked
from quakescore.formats.arguments import as_catalog
from quakescore.keywords import CatalogLike, ModelLike, WindowKeywords
from quakescore.methods.registry import choose, parse
from quakescore.methods.shared.model_inputs import inputs_from
from quakescore.models.kinds import as_model
from quakescore.scope.scope import Scope, as_spans
from quakescore.scope.selection import Tally
from quakescore.statistics.proper_scores import TITLES, ProperScore, RankingScore
from quakescore.support.docstrings import with_options
from quakescore.support.notebook_methods import Reported
from quakescore.support.progress import showing_progress, steps
from quakescore.support.seeds import resolve_seed

UNIFORM = "uniform"
TESTS = ("diagnosis", "count_test", "n_test", "l_test", "cl_test", "s_test", "m_test")
ONLY_FOR_EVALUATIONS = ("shared_bins", "region", "skip_incomplete")


@dataclass(frozen=True, repr=False)
class Ranking(Reported):
    """Forecasts on the same earthquakes. Where one has no rates, the baseline's stand in."""

    leaderboard: Leaderboard
    comparisons: Comparisons
    baseline: str
    window: Window
    min_magnitude: float
    catalog: Catalog
    event_gains: dict[str, EventGains]
    forecasts: Mapping[str, Any] = field(default_factory=dict)  # by name, of any kinds
    baseline_model: Model | None = None
    scope: Scope = field(default_factory=Scope)
    seed: int = 0  # of its tests; the ranks need none
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"Ranking({self.leaderboard!r}, {self.comparisons!r})"

    @property
    def summary(self) -> str:
        leader, level = self.comparisons.leader_id, self.comparisons.level_with_leader
        if leader is None:
            return "With no earthquake, nothing is ranked."
        if level:
            others = ", ".join(level)
            return f"{leader} ranks first, but these earthquakes cannot tell it from {others}."
        own = [p for p in self.comparisons.items if leader in (p.entry_id, p.reference_entry_id)]
        if not all(pair.settled for pair in own):
            return f"{leader} leads every other; that is not yet settled."
        return f"{leader} beats every other." if own else f"{leader} is the only one ranked."

    @cached_property
    def tests(self) -> dict[str, Evaluation]:
        """Each model's diagnosis and consistency tests, which are run when first asked for."""
        with showing_progress("Testing"):
            return {name: self.evaluate(name, TESTS) for name in steps(list(self.event_gains))}

    def evaluate(self, name: str, methods: Sequence[str], compared: bool = False) -> Evaluation:
        """On the ranked earthquakes, by those of these methods that are in its standard set."""
        by_rows = self.leaderboard.by_rows  # which are the baseline's
        model, reference = (
            self.forecasts[name],
            self.baseline_model if compared or by_rows else None,
        )
        lowest = max(self.min_magnitude, model.domain.magnitudes[0])
        limits = self.scope.model_dump(exclude_defaults=True) | {"shared_bins": compared}
        span = model.domain.period.within(self.window)
        limits |= {} if model.domain.goes_on or not span else vars(span)
        try:
            inputs = inputs_from(
                model,
                self.catalog,
                reference,
                limits | ({} if by_rows else {"min_magnitude": lowest}),
            )
            chosen = [c.as_request() for c in choose(None, inputs)[0] if c.method.name in methods]
            return Evaluation.of(inputs, chosen, self.seed)
        except InputError as error:
            said = [f"{name} has no {'gain map' if compared else 'tests'}: {error}."]
            return Evaluation(
                name, [], self.scope, self.seed, Tally(used=0, excluded={}), said, {}, {}
            )

    @property
    def subtitle(self) -> str:
        return f"Baseline: {self.baseline}; {self.window}, M ≥ {self.min_magnitude:g}"


def uniform_like(forecast: AnyForecast) -> AnyForecast:
    """The same expected counts and magnitudes, spread evenly over the area."""

    def flat(member: Forecast) -> Forecast:
        tested = np.ones(member.rates.shape, bool) if member.covered is None else member.covered
        areas = member.grid.areas()[:, None] * tested
        by_magnitude = (member.rates * tested).sum(axis=0)
        # A bin that it gives no rate would decide every comparison by one earthquake.
        law = 10 ** (member.magnitudes[0] - member.magnitudes) * max(by_magnitude.sum(), 1e-6)
        by_magnitude = np.where(by_magnitude > 0, by_magnitude, law / 10)
        rates = areas * by_magnitude / np.maximum(areas.sum(axis=0), 1e-300)
        more: dict[str, Any] = {"covered": member.covered, "depth": member.depth, "name": UNIFORM}
        return Forecast(member.grid, member.magnitudes, rates, member.window, **more)

    return map_members(forecast, flat, UNIFORM)


def widest(forecasts: Sequence[AnyForecast]) -> AnyForecast:
    """The first of those that cover the most time and area."""

    def extent(forecast: AnyForecast) -> float:
        area = forecast.grid.areas()[forecast.member(0).covered_cells].sum()
        return float(f"{area * sum(window.days for window in forecast.windows):.6g}")

    return max(forecasts, key=extent)


@with_options(Scope, omit=ONLY_FOR_EVALUATIONS)
def compare(
    forecasts: Iterable[ModelLike] | Mapping[str, ModelLike],
    catalog: CatalogLike,
    baseline: ModelLike | None = None,
    *,
    alpha: float = 0.05,
    score: ProperScore | None = None,
    seed: int | None = None,
    **scope: Unpack[WindowKeywords],
) -> Ranking:
    """Rank models of any kinds by their gain per earthquake, and say which beats which.

    The baseline gives the bins. By default it is the widest forecast, spread evenly over its area.
    A `score` ranks in place of the gain. Windows that overlap are by default ranked by poisson, and
    simulated catalogs by ranked_probability. With a fit or a table of likelihoods among them, all
    count by their rates at the earthquakes, where every one has some. `seed` is for the tests
    in its table and its report. With a forecast of counts among them, all are scored on the rows
    of the baseline, which is then by default the first such.

    >>> import quakescore as q
    >>> forecast, catalog, other = q.example()
    >>> q.compare({"right": forecast, "too smooth": other}, catalog).summary
    'right beats every other.'
    """
    if unknown := set(ONLY_FOR_EVALUATIONS) & set(scope):
        raise InputError(f"{min(unknown)} is for an evaluation; regrid the baseline to limit this")
    check_ranking(alpha, score)
    seed = resolve_seed(seed)
    named = named_models(forecasts, scope)
    events, base = as_catalog(catalog), None if baseline is None else as_model(baseline, scope)
    every = [*filter(None, [base]), *named.values()]
    if rows := next((each for each in every if rules_class(each) is not Rules), None):
        base, asked = _on_rows(base or rows, rows, events), [{"method": GAIN, "alpha": alpha}]
        rules = rules_class(base).of(base, Scope.parse(scope), asked, 0, score)
        for each in named.values():
            rules.first_window(each, base, True)  # refuses one that has none of the rows
        return replace(_ranked(named, events, base, rules, scope), forecasts=named, seed=seed)
    if not any(each.without_bins for each in every):
        binned = {name: with_rates(each) for name, each in named.items()}
        ranking = _by_bins(
            binned, events, with_rates(base) if base else None, alpha, score, dict(scope)
        )
        return replace(ranking, forecasts=named, seed=seed)
    if score:
        raise InputError(
            "a score ranks forecasts with bins; a fit or a table is ranked by its gain"
        )
    at_events = gains_at_events(list(named.values()), base, events, Scope.parse(scope))
    gains, items = dict(zip(named, at_events.gains, strict=True)), []
    for (name, model), notes in zip(named.items(), at_events.notes, strict=True):
        items.append(standing := _standing(name, model is base, ScorePlan(notes=notes, coverage=1)))
        standing.fill(gains[name].gain(events, alpha))
    board = _board(items, at_events.window, None)
    pairs = compare_all(board, gains, events, alpha)
    name = base.name if base else UNIFORM
    limits = at_events.window, at_events.min_magnitude
    return Ranking(
        board, pairs, name, *limits, events, gains, named, base, Scope.parse(scope), seed
    )


def check_ranking(alpha: float, score: ProperScore | None) -> None:
    parse({"method": GAIN, "alpha": alpha})
    if score not in (None, *TITLES):
        raise InputError(f"score must be one of {', '.join(TITLES)}")


def _by_bins(
    named: Mapping[str, AnyForecast],
    catalog: Catalog,
    baseline: AnyForecast | None,
    alpha: float,
    score: ProperScore | None,
    scope: dict[str, Any],
) -> Ranking:
    baseline = baseline or uniform_like(widest(list(named.values())))
    every = [baseline, *named.values()]
    score = score or ("ranked_probability" if any(each.simulated for each in every) else None)
    if overlapping := next((each for each in every if each.overlapping), None):
        windows = [] if baseline.overlapping else as_spans(overlapping.windows)
        scope = {"overlapping": True, "windows": windows or None} | scope
    rules = Rules.of(baseline, Scope.parse(scope), [{"method": GAIN, "alpha": alpha}], 0, score)
    return _ranked(named, catalog, baseline, rules, scope)


def _on_rows(baseline: Model, rows: Model, catalog: Catalog) -> Model:
    return rows if baseline is rows else CountOptions().forecast(baseline, catalog, rows)


def _ranked(
    named: Mapping[str, Model],
    catalog: Catalog,
    baseline: Model,
    rules: Rules,
    scope: Mapping[str, Any],
) -> Ranking:
    items, gains, kept = [], {}, dict[str, Any]()
    for name, forecast in steps(list(named.items())):
        try:
            scored = score_of(rules, forecast, baseline, catalog, rules.window, kept)
        except InputError as error:
            raise error.within(name) from None
        kept, gains[name] = {k: v for k, v in scored.sums.items() if WHOLE in k}, scored.event_gains
        items.append(standing := _standing(name, forecast is baseline, scored.plan))
        standing.add_notes(scored.inputs.warnings if scored.inputs else [])
        standing.fill(scored.gains.filled)
        standing.set_score(scored.gains.by_score)
    board = _board(items, rules.window, rules.score)
    pairs = compare_all(board, gains, catalog, rules.gain_alpha)
    limits = rules.window, rules.min_magnitude
    return Ranking(
        board, pairs, baseline.name, *limits, catalog, gains, {}, baseline, Scope.parse(scope)
    )


def _standing(name: str, is_baseline: bool, plan: ScorePlan) -> Standing:
    return Standing(
        name=name, entry_id=name, forecast_id=name, prospective=False, status="successful",
        baseline=is_baseline, **plan.model_dump(),
    )  # fmt: skip


def _board(items: list[Standing], window: Window, score: RankingScore | None) -> Leaderboard:
    return Leaderboard(
        items=ranked(items, partial_too=True), revision_id=None, catalog_id=None,
        scored_until=window.end, missing="baseline", score=score, status="successful",
    )  # fmt: skip


def named_models(
    given: Iterable[ModelLike] | Mapping[str, ModelLike], scope: Mapping[str, Any]
) -> dict[str, Model]:
    if isinstance(given, Mapping):
        named = {name: as_model(each, scope) for name, each in given.items()}
    else:
        named = _by_name([as_model(each, scope) for each in given])
    if not named:
        raise InputError("there is no forecast to compare")
    return named


def _by_name(forecasts: Sequence[Model]) -> dict[str, Model]:
    """Those that share a name are numbered."""
    names = [each.name for each in forecasts]
    by_name: dict[str, Model] = {}
    for name, forecast in zip(names, forecasts, strict=True):
        numbered = (f"{name} {number}" for number in itertools.count(1))
        free = next(each for each in numbered if each not in by_name and each not in names)
        by_name[name if names.count(name) == 1 else free] = forecast
    return by_name
