"""How what an earlier release stored differs from today's. No other science looks at a version."""

import re
from collections.abc import Mapping
from typing import Any


def is_older(version: object, than: str) -> bool:
    """False for what is no version."""
    was, then = (list(map(int, re.findall(r"\d+", str(each)))) for each in (version, than))
    return bool(was) and was < then


def knew_only_exact_sums(version: str) -> bool:
    """A fit of such a release keeps them, so that its results come out again."""
    return is_older(version, "0.3.0")


def advised_without_shrinking(version: str) -> bool:
    """A diagnosis of such a release has no changes that `mend` can make."""
    return is_older(version, "0.4.0")


def simulated_step_by_step(version: str) -> bool:
    """Such a release drew other random numbers for a long series."""
    return is_older(version, "0.2.0")


def deciding_interval(numbers: Mapping[str, Any]) -> tuple[float, float] | None:
    """The interval that a gain's verdict rests on. Results of 0.1.0 counted no sequences."""
    name = "sequence_interval" if numbers.get("sequences") else "count_aware_interval"
    return numbers.get(name)
