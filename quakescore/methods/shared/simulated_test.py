"""The result of a test that places a statistic among those of simulated catalogs."""

from typing import Literal

from pydantic import Field

from quakescore.methods.results import (
    Judgement,
    Result,
)
from quakescore.statistics.monte_carlo import Distribution, Rank, judge, too_few
from quakescore.support.records import Number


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
    simulated: Distribution | None = Field(
        None,
        description="A histogram and quantiles of the simulated values, and how many were "
        "infinite. With the clustered null, each outer bar also holds the half per "
        "cent beyond it.",
    )


class RankFields(Judgement, total=False):
    statistic: str
    rejects: Literal["low", "high", "both"]
    observed: float
    quantile: float
    quantile_error: float
    tied: float
    p_value: float
    simulated: Distribution


def one_sided(rank: Rank, alpha: float, statistic: str, high: bool = False) -> RankFields:
    """The fields of a `SimulatedTest` that rejects low values, or high ones."""
    if not len(rank.values):
        summary = f"No simulated catalog has a {statistic}."
        return {"statistic": statistic, "verdict": "undetermined", "summary": summary}
    tied = (rank.under + rank.over) / len(rank.values) - 1
    verdict = judge(rank.p_value(high), alpha, len(rank.values))
    odd = "higher" if high else "lower"
    finding = {
        "rejected": f"is {odd} than the forecast explains",
        "consistent": f"is no {odd} than the forecast explains",
        "undetermined": f"cannot be judged, as {too_few(len(rank.values), alpha)}",
    }[verdict]
    if verdict == "consistent" and rank.p_value(not high) <= alpha / 2:
        other = "low" if high else "high"
        finding = f"is unusually {other}, but this test rejects only {odd} values"
    if verdict == "consistent" and tied == 1:
        verdict, finding = "undetermined", "is the same for every simulated catalog"
    return {
        "tied": tied,
        "verdict": verdict,
        "summary": f"The {statistic} {finding} (quantile {rank.quantile:.3g}).",
        "statistic": statistic,
        "rejects": "high" if high else "low",
        "observed": rank.observed,
        "quantile": rank.quantile,
        "quantile_error": rank.quantile_error,
        "p_value": rank.p_value(high),
        "simulated": rank.distribution,
    }


def two_sided(rank: Rank, alpha: float, statistic: str) -> RankFields:
    high = rank.p_value(high=True) < rank.p_value()
    p_value = min(2 * rank.p_value(high), 1)
    return one_sided(rank, alpha / 2, statistic, high) | {"rejects": "both", "p_value": p_value}
