"""Several forecasts against one catalog, with no server: the leaderboard and the pairs."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import with_rates
from quakescore.data.forecast import Forecast
from quakescore.data.series import AnyForecast, map_members
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.experiments.comparisons import Comparisons, compare_all
from quakescore.experiments.event_gains import EventGains
from quakescore.experiments.rules import GAIN, Rules
from quakescore.experiments.scoring import WHOLE, Score
from quakescore.experiments.standings import Leaderboard, Standing, ranked
from quakescore.scope.scope import Scope, as_spans
from quakescore.statistics.proper_scores import TITLES, ProperScore
from quakescore.support.notebook_methods import NotebookMethods
from quakescore.support.progress import steps
from quakescore.support.signatures import with_options

UNIFORM = "uniform"


@dataclass(frozen=True, repr=False)
class Ranking(NotebookMethods):
    """Forecasts on the same earthquakes. Where one has no rates, the baseline's stand in."""

    leaderboard: Leaderboard
    comparisons: Comparisons
    baseline: str
    window: Window
    min_magnitude: float
    catalog: Catalog
    event_gains: dict[str, EventGains]

    def __repr__(self) -> str:
        return f"Ranking({self.leaderboard!r}, {self.comparisons!r})"

    @property
    def summary(self) -> str:
        leader, level = self.comparisons.leader_id, self.comparisons.level_with_leader
        if leader is None:
            return "With no earthquake, nothing is ranked."
        if level:
            return f"{leader} leads, but these earthquakes cannot tell it from {', '.join(level)}."
        own = [p for p in self.comparisons.items if leader in (p.entry_id, p.reference_entry_id)]
        if not all(pair.settled for pair in own):
            return f"{leader} leads every other; that is not yet settled."
        return f"{leader} beats every other." if own else f"{leader} is alone."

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


@with_options(Scope, omit=("shared_bins", "region", "skip_incomplete"))
def compare(
    forecasts: Sequence[AnyForecast] | Mapping[str, AnyForecast],
    catalog: Catalog,
    baseline: AnyForecast | None = None,
    *,
    alpha: float = 0.05,
    score: ProperScore | None = None,
    **scope: Any,
) -> Ranking:
    """Rank forecasts by their gain per earthquake, and say which beats which.

    The baseline gives the bins. By default it is the widest forecast, spread evenly over its area.
    A `score` ranks in place of the gain. Windows that overlap are by default ranked by poisson, and
    simulated catalogs by ranked_probability.
    """
    named = dict(forecasts) if isinstance(forecasts, Mapping) else _by_name(forecasts)
    for each in (*named.values(), baseline):
        with_rates(each)
    if not named:
        raise InputError("there is no forecast to compare")
    if unknown := {"shared_bins", "region", "skip_incomplete"} & set(scope):
        raise InputError(f"{min(unknown)} is for an evaluation; regrid the baseline to limit this")
    baseline = baseline or uniform_like(widest(list(named.values())))
    if score not in (None, *TITLES):
        raise InputError(f"score must be one of {', '.join(TITLES)}")
    every = [baseline, *named.values()]
    score = score or ("ranked_probability" if any(each.simulated for each in every) else None)
    if overlapping := next((each for each in every if each.overlapping), None):
        windows = [] if baseline.overlapping else as_spans(overlapping.windows)
        scope = {"overlapping": True, "windows": windows or None} | scope
    rules = Rules.of(baseline, Scope.parse(scope), [{"method": GAIN, "alpha": alpha}], 0, score)
    items, gains, kept = [], {}, dict[str, Any]()
    for name, forecast in steps(list(named.items())):
        try:
            found = Score.of(rules, forecast, baseline, catalog, rules.window, kept)
        except InputError as error:
            raise error.within(name) from None
        kept, gains[name] = {k: v for k, v in found.sums.items() if WHOLE in k}, found.event_gains
        own = Standing(
            name=name, entry_id=name, forecast_id=name, prospective=False, status="successful",
            baseline=forecast is baseline, **found.plan.model_dump(),
        )  # fmt: skip
        own.notes += found.inputs.warnings if found.inputs else []
        own.fill(found.gains.filled)
        own.set_score(found.gains.by_score)
        items.append(own)
    board = Leaderboard(
        items=ranked(items, partial_too=True), revision_id=None, catalog_id=None,
        scored_until=rules.window.end, missing="baseline", score=rules.score, status="successful",
    )  # fmt: skip
    pairs = compare_all(board, gains, catalog, alpha)
    return Ranking(board, pairs, baseline.name, rules.window, rules.min_magnitude, catalog, gains)


def _by_name(forecasts: Sequence[AnyForecast]) -> dict[str, AnyForecast]:
    """Those that share a name are numbered."""
    names = [each.name for each in forecasts]
    by_name: dict[str, AnyForecast] = {}
    for name, forecast in zip(names, forecasts, strict=True):
        numbered = (f"{name} {number}" for number in itertools.count(1))
        free = next(each for each in numbered if each not in by_name and each not in names)
        by_name[name if names.count(name) == 1 else free] = forecast
    return by_name
