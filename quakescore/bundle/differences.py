"""Comparing a stored result with the same one made again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

ROUND_OFF = 1e-9  # processors differ in the last digits of log, exp and long sums
WORDS = ("summary", "warnings", "version")  # which a later release may put otherwise


@dataclass
class Match:
    """How one result came out the second time."""

    key: str
    numbers: int = 0
    rounded: int = 0  # that differ only by round-off
    differences: list[str] = field(default_factory=list)
    skipped: str | None = None  # why there was nothing to match


def compare(key: str, stored: Any, fresh: Any) -> Match:
    match = Match(key)
    if fresh.get("status") == "failed":
        return Match(key, differences=[f"it failed: {fresh['error']['detail']}"])
    for place, was, now, scale in _leaves(
        "", {k: v for k, v in stored.items() if k not in WORDS}, fresh, 0
    ):
        numbers = all(isinstance(each, int | float) for each in (was, now))
        match.numbers += isinstance(was, int | float)
        if (
            was != now
            and numbers
            and math.isclose(was, now, rel_tol=ROUND_OFF, abs_tol=1e-14 * scale)
        ):
            match.rounded += 1
        elif was != now:
            match.differences.append(f"{place} was {str(was)[:60]}, and is {str(now)[:60]}")
    return match


def _leaves(place: str, was: Any, now: Any, scale: float) -> Iterator[tuple[str, Any, Any, float]]:
    """Each stored value beside the new one, and the size of the largest in its list."""
    if isinstance(was, dict) and isinstance(now, dict):
        for name, value in was.items():
            yield from _leaves(f"{place}.{name}".lstrip("."), value, now.get(name), 0)
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        scale = max((abs(each) for each in was if isinstance(each, float)), default=0)
        for index, pair in enumerate(zip(was, now, strict=True)):
            yield from _leaves(f"{place}[{index}]", *pair, scale)
    else:
        yield place, was, now, scale
