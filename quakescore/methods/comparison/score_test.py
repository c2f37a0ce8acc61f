from datetime import datetime
from typing import TypedDict, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy.special import ndtr

from quakescore.data.catalog import Catalog
from quakescore.data.window import utc
from quakescore.keywords import CatalogLike, ModelLike, ScoreTestKeywords
from quakescore.methods.comparison.lead import Lead, lead_of, what_it_needs, won
from quakescore.methods.comparison.log_ratios import Comparison, shared_fields
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.shared.needs import REFERENCE
from quakescore.methods.shared.window_counts import WindowScores
from quakescore.statistics.monte_carlo import Verdict
from quakescore.statistics.proper_scores import TITLES, ProperScore
from quakescore.support.records import Counts, Number, Numbers
from quakescore.support.wording import count, number


class ScoreTestOptions(TestOptions):
    score: ProperScore | None = Field(
        None, description="Default: poisson, or for simulated catalogs ranked_probability."
    )
    lag: int | None = Field(
        None,
        ge=0,
        le=10_000,
        description="In windows. Default: the overlap, plus the cube root of their number.",
    )


class ScoreTest(Comparison, Lead):
    curve_axis = "start"

    windows: int
    score: Number = Field(description="The mean over the windows. Lower is better.")
    reference_score: Number
    lag: int
    z: Number = Field(None, description="Positive favours the forecast.")
    p_value: Number = Field(None, description="Two-sided, with z taken as normal.")
    one_sided_p_value: Number = Field(None, description="Small if the forecast is better.")
    adjusted_p_value: Number = Field(
        None, description="Allows for rare, clustered earthquakes. Gives the verdict."
    )
    interval: tuple[float, float] | None = Field(None, description="Of reference_score - score.")
    start: list[datetime]
    end: list[datetime]
    observed: Counts
    scores: Numbers
    reference_scores: Numbers


class ScoreFields(TypedDict, total=False):
    windows: int
    score: float
    reference_score: float
    lag: int
    verdict: Verdict
    settled: bool
    events_needed: int | None
    summary: str
    warnings: list[str]
    z: float
    p_value: float
    one_sided_p_value: float
    adjusted_p_value: float | None
    interval: tuple[float, float] | None


def score_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[ScoreTestKeywords],
) -> ScoreTest:
    """Does the forecast have a better score than the reference, window after window?

    A score is summed over the cells. With d the T windows' differences and g_k their
    autocovariances, z = sqrt(T) mean(d)/sqrt(g_0 + 2 (g_1 + ... + g_lag)) (Brehmer et al. 2025).
    The Poisson score's verdict and interval come from the sequences, as the T-test's do.

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example("series")
    >>> q.score_test(forecast, catalog, reference).verdict
    'better'
    """
    return _score_test(forecast, catalog, reference, seed=seed, **options)


@method("Score test", REFERENCE, function=score_test, precedence=2, every_window=True)
def _score_test(inputs: Inputs, options: ScoreTestOptions, rng: Generator) -> ScoreTest:
    simulated = [side.simulated for side in inputs.pair]
    score = options.score or ("ranked_probability" if any(simulated) else "poisson")
    by_window = WindowScores.of(inputs.by_window(compared=True), score)
    fields = compared(by_window, inputs.catalog, simulated, score, options.alpha, options.lag)
    shared = shared_fields(inputs.compared)
    fields["warnings"] = shared["warnings"] + fields["warnings"]
    return ScoreTest(
        events=len(np.unique(by_window.rows)),
        bins=shared["bins"],
        zero_rate_events=shared["zero_rate_events"],
        **fields,
        options={"score": score},
        start=list(map(utc, by_window.start)),
        end=list(map(utc, by_window.end)),
        observed=by_window.events,
        scores=by_window.scores[0],
        reference_scores=by_window.scores[1],
    )


def compared(
    by_window: WindowScores,
    catalog: Catalog,
    simulated: list[bool],
    score: ProperScore,
    alpha: float,
    lag: int | None = None,
) -> ScoreFields:
    """The fields of a `ScoreTest` that follow from the two rows of scores."""
    windows, means = len(by_window.key), by_window.scores.mean(axis=1)
    lag = by_window.lag if lag is None else lag
    warnings: list[str] = []
    fields: ScoreFields = {
        "windows": windows,
        "score": means[0],
        "reference_score": means[1],
        "lag": lag,
    }
    fields |= {"verdict": "undetermined", "settled": False, "warnings": warnings}
    if (infinite := np.isinf(means)).any():
        if infinite.all() or (infinite & simulated).any():
            summary = "An earthquake has a rate of zero, so the Poisson score cannot rank these; "
            return fields | {"summary": f"{summary}ranked_probability can."}
        who = "forecast" if infinite[0] else "reference"
        verdict: Verdict = "worse" if infinite[0] else "better"
        summary = f"The {who} gave an earthquake a rate of zero, and the other did not."
        return fields | {"verdict": verdict, "settled": True, "summary": summary}

    summary = (
        f"The mean {TITLES[score]} score of {count(windows, 'window')} is {number(means[0], 4)} "
        f"against the reference's {number(means[1], 4)}, and lower is better"
    )
    if test := by_window.test(lag):
        fields |= {"z": test.z, "p_value": test.p_value, "one_sided_p_value": ndtr(-test.z)}
        if lag < by_window.overlap:
            warnings.append(
                f"Each window overlaps {by_window.overlap} later ones, "
                f"so a lag of {lag} overstates z."
            )
        if test.tapered:
            warnings.append(
                "The autocovariances gave no variance, so they have Bartlett's weights."
            )
    if score == "poisson" and len(by_window.rows):
        by_sequence = by_window.poisson_test(by_window.sequences(catalog))
        lead, finding = lead_of(by_sequence, alpha)
        p_value, interval = by_sequence.p_value, by_sequence.interval(alpha)
        summary += ("" if p_value is None else f" (p = {p_value:.2g})") + finding
        fields |= {"summary": summary, "adjusted_p_value": p_value, "interval": interval}
        return {**fields, **lead}
    if test is None:
        reason = "the differences do not vary"
        if lag > windows - 2:
            reason = f"it takes {lag + 2} windows; the option windows can cut a period"
        return fields | {"summary": f"{summary}. There is no test, as {reason}."}
    if (p_value := test.adjusted_p_value) is None:
        summary += f" (z = {test.z:.2f}). Too few windows had earthquakes to test that."
    elif p_value <= alpha:
        verdict, settled = "better" if test.z > 0 else "worse", test.is_settled(alpha)
        fields |= {"verdict": verdict, "settled": settled}
        summary += f" (z = {test.z:.2f}, p = {p_value:.2g}), so {won(verdict, settled)}"
    else:
        summary += f". Neither is shown to be better (z = {test.z:.2f}, p = {p_value:.2g})."
        fields["events_needed"] = needed = test.events_needed(alpha)
        summary += what_it_needs(needed)
    return fields | {
        "summary": summary,
        "adjusted_p_value": p_value,
        "interval": test.interval(alpha),
    }
