"""Comparing a stored result with the same one made again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from quakescore.bundle.corrections import added_since, corrections_since

ROUND_OFF = 1e-9  # processors differ in the last digits of log, exp and long sums
WORDS = ("summary", "warnings", "advice", "version")  # which a later release may put otherwise


@dataclass
class Match:
    """How one result came out the second time."""

    key: str
    numbers: int = 0
    rounded: int = 0  # that differ only by round-off
    differences: list[str] = field(default_factory=list)
    corrected: list[str] = field(default_factory=list)  # by later releases; no differences
    skipped: str | None = None  # why there was nothing to match


def compare(key: str, stored: Any, fresh: Any) -> Match:
    match = Match(key)
    if fresh.get("status") == "failed":
        return Match(key, differences=[f"it failed: {fresh['error']['detail']}"])
    passed_over = {*WORDS, *added_since(stored)}
    for correction in corrections_since(stored):
        fields = correction.fields or [k for k in stored if k not in passed_over]
        changed = [k for k in fields if k in stored and stored[k] != fresh.get(k)]
        if not correction.fields and not changed:
            continue
        passed_over.update(changed)
        single = [k for k in changed if not isinstance(stored[k], list | dict)]
        details = "".join(f"; {k} was {stored[k]}, and is {fresh.get(k)}" for k in single)
        match.corrected.append(f"since {correction.version}, {correction.what}{details}")
    kept = {k: v for k, v in stored.items() if k not in passed_over}
    for place, was, now, scale in _leaves("", kept, fresh, 0):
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
