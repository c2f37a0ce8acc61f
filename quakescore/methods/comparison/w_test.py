from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy.special import ndtr

from quakescore.keywords import CatalogLike, ModelLike, TestKeywords
from quakescore.methods.comparison.log_ratios import (
    Comparison,
    decided_by_zeros,
    event_ratios,
    shared_fields,
)
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.shared.needs import REFERENCE
from quakescore.statistics.monte_carlo import Verdict
from quakescore.statistics.sequence_test import ROUND_OFF
from quakescore.support.records import Number, Numbers


class WTest(Comparison):
    p_value: Number = None
    z: Number = Field(None, description="Above 0 favours the forecast.")
    gains: Numbers | None = Field(None, description="Of each earthquake, in time order.")


def w_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[TestKeywords],
) -> WTest:
    """Does the typical earthquake favour the forecast or the reference?

    Wilcoxon's signed-rank test of the gains x - (difference of expected counts)/N: two-sided, by
    the normal approximation, corrected for ties but not for continuity (Rhoades et al. 2011).

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> q.w_test(forecast, catalog, reference).verdict
    'better'
    """
    return _w_test(forecast, catalog, reference, seed=seed, **options)


@method("W-test", REFERENCE, function=w_test, precedence=-1, independent=True)
def _w_test(inputs: Inputs, options: TestOptions, rng: Generator) -> WTest:
    forecast, reference = inputs.pair
    fields, x = shared_fields(inputs.compared), event_ratios(inputs)
    if decided := decided_by_zeros(inputs.pair):
        return WTest(**fields, **decided)
    gains = x - (forecast.expected - reference.expected) / max(len(x), 1)
    signed = gains[np.abs(gains) > ROUND_OFF]
    if not (n := len(signed)):
        return WTest(
            verdict="undetermined", summary="No earthquake favours either forecast.", **fields
        )

    sizes, size = np.unique(np.abs(signed), return_inverse=True)
    apart = np.diff(sizes, prepend=sizes[0]) > ROUND_OFF  # or else tied
    group = np.cumsum(apart, dtype=int)[size]
    ties = np.bincount(group)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[group]
    variance = (n * (n + 1) * (2 * n + 1) - (ties**3.0 - ties).sum() / 2) / 24
    z = (ranks[signed > 0].sum() - n * (n + 1) / 4) / np.sqrt(variance)
    p_value = 2 * ndtr(-abs(z))
    verdict: Verdict = "undetermined" if p_value > options.alpha else "better" if z > 0 else "worse"
    who = {"better": "the forecast", "worse": "the reference"}.get(verdict, "neither forecast")
    if n < 10:
        fields["warnings"].append("With under 10 earthquakes the normal approximation is poor.")
    summary = (
        f"The earthquakes' gains favour {who} (p = {p_value:.3g}), but this test takes their "
        "number as fixed, which overstates the evidence when the expected counts differ."
    )
    return WTest(verdict=verdict, summary=summary, p_value=p_value, z=z, gains=gains, **fields)
