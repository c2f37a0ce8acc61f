"""Where an observed value lies among simulated ones."""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field

from quakescore.arrays import Floats
from quakescore.fields import Counts, Number, Numbers, Record
from quakescore.methods.results import Result, Verdict
from quakescore.wording import count

LEVELS = (0.005, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.995)
BARS = 60
TIES = 1e-11


class Distribution(Record):
    """Simulated values in brief. Infinite ones stand beside the histogram."""

    edges: Numbers
    counts: Counts
    minus_infinity: int
    plus_infinity: int
    quantiles: dict[str, Number]

    @classmethod
    def of_counts(cls, values: Floats) -> Self:
        """With bars that hold whole numbers."""
        width = np.ptp(values) // BARS + 1
        return cls.of(values, np.arange(values.min() - 0.5, values.max() + width, width))

    @property
    def size(self) -> int:
        return int(self.counts.sum()) + self.minus_infinity + self.plus_infinity

    @classmethod
    def of(cls, values: Floats, edges: Floats | None = None) -> Self:
        ordered = np.sort(values)
        finite = ordered[np.isfinite(ordered)]
        low, high = (finite[0], finite[-1]) if len(finite) else (0.0, 0.0)
        if high - low <= 1e-9 * max(abs(low), 1):
            pad = max(abs(low) * 1e-6, 0.5)
            low, high = low - pad, high + pad
        edges = np.linspace(low, high, BARS + 1) if edges is None else edges
        below = np.searchsorted(finite, edges[:-1])
        at = [min(math.ceil(level * len(ordered)), len(ordered)) - 1 for level in LEVELS]
        return cls(
            edges=edges,
            counts=np.diff(below, append=len(finite)),
            minus_infinity=int(np.isneginf(ordered).sum()),
            plus_infinity=int(np.isposinf(ordered).sum()),
            quantiles=dict(zip(map(str, LEVELS), ordered[at].tolist(), strict=True)),
        )


class SimulatedTest(Result):
    """A statistic of the observed catalog among those of simulated catalogs."""

    statistic: str = Field(description="What `observed` is, in words.")
    rejects: Literal["low", "high", "both"] = "low"
    observed: Number = None
    quantile: Number = Field(None, description="Share of simulations at or under `observed`.")
    quantile_error: Number = Field(None, description="Standard error from the simulation.")
    tied: Number = Field(None, description="Share of simulations that equal `observed`.")
    p_value: Number = None
    events: int
    simulated: Distribution | None = None


@dataclass(frozen=True)
class Rank:
    """How many simulated values are at or under, and at or over, the observed one."""

    observed: float
    values: Floats
    under: int
    over: int

    @classmethod
    def of(cls, observed: float, values: Floats, scale: float = 0.0) -> Self:
        """`scale` is the size of the terms that were summed, if that is above the result's."""
        tie = TIES * max(abs(observed), scale) if math.isfinite(observed) else 0.0
        under = (values <= observed + tie).sum()
        over = (values >= observed - tie).sum()
        return cls(observed, values, int(under), int(over))

    @property
    def quantile(self) -> float:
        return self.under / len(self.values)

    @property
    def quantile_error(self) -> float:
        # Laplace's estimate of the share, so that a quantile of 0 does not look exact.
        share = (self.under + 1) / (len(self.values) + 2)
        return math.sqrt(share * (1 - share) / len(self.values))

    def p_value(self, high: bool = False) -> float:
        return ((self.over if high else self.under) + 1) / (len(self.values) + 1)

    def fields(self, alpha: float, statistic: str, high: bool = False) -> dict[str, Any]:
        """The fields of a `SimulatedTest` that rejects low values, or high ones."""
        if not len(self.values):
            summary = f"No simulated catalog has a {statistic}."
            return {"statistic": statistic, "verdict": "undetermined", "summary": summary}
        tied = (self.under + self.over) / len(self.values) - 1
        verdict = judge(self.p_value(high), alpha, len(self.values))
        odd = "higher" if high else "lower"
        finding = {
            "rejected": f"is {odd} than the forecast explains",
            "consistent": f"is no {odd} than the forecast explains",
            "undetermined": f"cannot be judged, as {too_few(len(self.values), alpha)}",
        }[verdict]
        if verdict == "consistent" and self.p_value(not high) <= alpha / 2:
            other = "low" if high else "high"
            finding = f"is unusually {other}, but this test rejects only {odd} values"
        if verdict == "consistent" and tied == 1:
            verdict, finding = "undetermined", "is the same for every simulated catalog"
        return {
            "tied": tied,
            "verdict": verdict,
            "summary": f"The {statistic} {finding} (quantile {self.quantile:.3g}).",
            "statistic": statistic,
            "rejects": "high" if high else "low",
            "observed": self.observed,
            "quantile": self.quantile,
            "quantile_error": self.quantile_error,
            "p_value": self.p_value(high),
            "simulated": Distribution.of(self.values),
        }

    def two_sided_fields(self, alpha: float, statistic: str) -> dict[str, Any]:
        high = self.p_value(high=True) < self.p_value()
        p_value = min(2 * self.p_value(high), 1)
        return self.fields(alpha / 2, statistic, high) | {"rejects": "both", "p_value": p_value}


def judge(p_value: float, alpha: float, simulations: int) -> Verdict:
    """A test that could not have rejected has not been passed."""
    if alpha * (simulations + 1) < 1 - 1e-12:
        return "undetermined"
    return "rejected" if p_value <= alpha else "consistent"


def too_few(simulations: int, alpha: float) -> str:
    return f"{count(simulations, 'simulation')} cannot reject at the level {alpha:g}"
