from collections.abc import Sequence
from datetime import datetime
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.count_distribution import RANGE
from quakescore.data.count_forecast import CountRow
from quakescore.keywords import CatalogLike, ModelLike, TestKeywords
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.results import Result
from quakescore.methods.shared.count_inputs import CountInputs
from quakescore.methods.shared.needs import COUNTS
from quakescore.statistics.count_checks import CountChecks
from quakescore.support.records import Counts, Number, Numbers, Record
from quakescore.support.wording import count, number

BEYOND = "Some counts lie beyond the stated quantiles, where the tail is taken to be lognormal."
POISSON = (
    "A row with only a mean is taken as Poisson, so aftershocks of aftershocks count against it."
)
FAULTS = {
    ("bias", True): ("more earthquakes came than it forecast", "Raise its counts."),
    ("bias", False): ("fewer earthquakes came than it forecast", "Lower its counts."),
    ("spread", True): ("its ranges are too narrow", "Widen its ranges."),
    ("spread", False): ("its ranges are too wide", "Narrow its ranges."),
}


class CountRows(Record):
    """Columns with a row for each that was tested."""

    start: list[datetime]
    end: list[datetime]
    min_magnitude: Numbers
    observed: Counts
    low: Numbers = Field(description="Of the 95% range; null if only a probability is stated.")
    median: Numbers
    high: Numbers
    probability: Numbers = Field(description="Of one or more.")
    p_value: Numbers = Field(description="Two-sided, of this row alone.")
    log_score: Numbers
    ranked_probability_score: Numbers
    sequence: Counts


class CountTest(Result):
    rows: CountRows
    sequences: int = 0
    p_value: Number = Field(None, description="Of all rows together.")
    coverage: Number = Field(None, description="The share of counts within their 95% ranges.")
    log_score: Number = Field(None, description="Less the log probability; lower is better.")
    ranked_probability_score: Number = Field(
        None, description="Each is a mean of sequences' means."
    )
    calibration: Numbers | None = Field(
        None, description="The histogram of the counts' levels; flat for a right forecast."
    )


def count_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[TestKeywords],
) -> CountTest:
    """Do the observed counts agree with a forecast of counts?

    One verdict allows for nested windows and magnitudes. With four sequences or more, it also
    looks for counts that lean one way, and for ranges that are too narrow or too wide.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.count_test(q.counts(forecast, days=[30, 365], magnitudes=[3.95, 4.95]), catalog).verdict
    'consistent'
    """
    return _count_test(forecast, catalog, reference, seed=seed, **options)


@method("Count test", COUNTS, function=count_test, precedence=1)
def _count_test(inputs: CountInputs, options: TestOptions, rng: Generator) -> CountTest:
    found = inputs.outcomes
    laws, observed = [row.distribution for row in found.rows], found.observed
    checks, pairs = (
        CountChecks(laws, observed, found.sequence),
        list(zip(laws, observed, strict=True)),
    )
    ranges = np.array([[np.nan] * 3 if d.only_chance else d.quantile(RANGE) for d in laws])
    low, median, high = ranges.reshape(-1, 3).T
    rows = CountRows(
        start=[row.window.start for row in found.rows],
        end=[row.window.end for row in found.rows],
        min_magnitude=np.array([row.min_magnitude for row in found.rows]),
        observed=observed, low=low, median=median, high=high,
        probability=np.array([law.probability for law in laws]),
        p_value=checks.p_values if laws else np.zeros(0),
        log_score=np.array([-law.log_probability(y) for law, y in pairs]),
        ranked_probability_score=np.array([law.ranked_probability_score(y) for law, y in pairs]),
        sequence=found.sequence,
    )  # fmt: skip
    if not laws:
        return CountTest(verdict="undetermined", summary="No row can be tested.", rows=rows)
    p_value, ranged = min(checks.parts.values()), np.isfinite(low)
    inside = ((low <= observed) & (observed <= high))[ranged]
    summary = f"{inside.sum():,} of {len(inside):,} counts lie within their 95% ranges"
    if len(inside) == 1:
        summary = f"The count lies {'within' if inside[0] else 'outside'} its 95% range"
    elif not len(inside):
        summary = f"It states only the chance of an earthquake, for {count(len(laws), 'row')}"
    summary += f", in {found.sequences:,} sequences" * (found.sequences > 1)
    faults = [_fault(k, checks, found.rows) for k, p in checks.parts.items() if p < options.alpha]
    said = "; ".join(words for words, _ in faults) or "that is within chance"
    is_poisson = any(law.independent for law in laws)
    is_beyond = any(not d.only_chance and not d.counts[0] <= y <= d.counts[-1] for d, y in pairs)
    return CountTest(
        verdict="rejected" if faults else "consistent",
        summary=f"{summary}. Allowing for all rows (p = {p_value:.2g}), {said}.",
        advice=list(dict.fromkeys(advice for _, advice in faults)),
        warnings=[POISSON] * is_poisson + [BEYOND] * (is_beyond and not is_poisson),
        assumes_independence=is_poisson,
        rows=rows,
        sequences=found.sequences,
        p_value=p_value,
        coverage=inside.mean() if len(inside) else None,
        log_score=checks.weights @ rows.log_score,
        ranked_probability_score=checks.weights @ rows.ranked_probability_score,
        calibration=checks.histogram(),
    )


def _fault(name: str, checks: CountChecks, rows: Sequence[CountRow]) -> tuple[str, str]:
    """In words, and what to change."""
    if checks.z is not None and name != "extreme":
        return FAULTS[name, bool(checks.z[int(name == "spread")] > 0)]
    i = int(checks.p_values.argmin())
    law, is_high = checks.laws[i], bool(checks.tails[1, i] < checks.tails[0, i])
    stated = " to ".join(map(number, law.quantile(RANGE[::2])))
    stated = f"a chance of {law.probability:.2g}" if law.only_chance else stated
    came = f"{checks.observed[i]:,} of {rows[i]}, against {stated}"
    words = f"too {'many' if is_high else 'few'} came: {came}"
    if checks.z is not None:
        return (
            words,
            f"Allow for sequences that are far {'more' if is_high else 'less'} productive.",
        )
    return words, FAULTS["bias", is_high][1]
