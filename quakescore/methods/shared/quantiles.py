"""The CSEP tests on one scale, for a chart of them all."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from quakescore.methods.registry import METHODS


@dataclass(frozen=True)
class Position:
    """Where the observed catalog lies among the forecast's own, and the range that passes."""

    quantile: float
    low: float
    high: float


def position_of(entry: Mapping[str, Any]) -> Position | None:
    """Of an evaluation's entry for a consistency test, with its `options`."""
    numbers = entry.get("numbers") or {}
    if METHODS[entry["method"]].family != "consistency":
        return None
    alpha, rejects = entry["options"]["alpha"], numbers.get("rejects", "low")
    quantile = numbers.get("quantile")
    if numbers.get("delta2") is not None:
        # Counts tie, so each tail has its own chance.
        quantile = min(numbers["delta2"], max(1 - numbers["delta1"], 0.5))
        rejects = "both"
    if quantile is None:
        return None
    alpha /= 1 + (rejects == "both")
    return Position(quantile, alpha * (rejects != "high"), 1 - alpha * (rejects != "low"))
