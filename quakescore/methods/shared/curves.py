"""Results that are one curve, or several under one global test."""

import numpy as np
from pydantic import Field

from quakescore.methods.options import CurveOptions
from quakescore.methods.results import Judgement, Result
from quakescore.statistics.envelope import Curve, Envelope
from quakescore.statistics.monte_carlo import too_few
from quakescore.support.arrays import Floats
from quakescore.support.records import Number
from quakescore.support.wording import count


class Curves(Result):
    events: int
    p_value: Number = Field(None, description="Of all the curves together.")
    curves: list[Curve] = Field(default_factory=list)


def too_few_events(events: int, least: int, expected: float) -> Judgement | None:
    if not expected:
        return {"verdict": "undetermined", "summary": "The forecast's rate is zero everywhere."}
    if events < least:
        summary = f"This needs at least {count(least, 'earthquake')}, and there are {events}."
        return {"verdict": "undetermined", "summary": summary}
    return None


def summary(envelope: Envelope, options: CurveOptions, passed: str, failed: str) -> str:
    if envelope.verdict == "undetermined":
        return f"{too_few(envelope.simulations, options.alpha)}."
    return f"{passed if envelope.verdict == 'consistent' else failed} (p = {envelope.p_value:.3g})."


def log_slopes(x: Floats, rows: Floats) -> Floats:
    """Of log y against log x by least squares, where y is positive. NaN with under two points."""
    used = rows > 0
    u, v = np.log(x) * used, np.log(np.where(used, rows, 1))
    n = used.sum(axis=1)
    spread = n * (u * u).sum(axis=1) - u.sum(axis=1) ** 2
    covariance = n * (u * v).sum(axis=1) - u.sum(axis=1) * v.sum(axis=1)
    return covariance / np.where(n > 1, spread, np.nan)
