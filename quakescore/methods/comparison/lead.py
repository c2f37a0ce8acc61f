"""Who leads, whether that is settled, and what it would take to tell."""

from typing import TypedDict

from pydantic import Field

from quakescore.methods.results import UNSETTLED
from quakescore.statistics.monte_carlo import Verdict
from quakescore.statistics.sequence_test import SequenceTest
from quakescore.support.records import Record
from quakescore.support.wording import count

SETTLED = "Whether the verdict would hold up however often one had looked."
NEEDED = "If undetermined: about how many more earthquakes a gain of this size would need."
TOO_MANY = 10**7  # more earthquakes than any catalog has


class Lead(Record):
    settled: bool | None = Field(None, description=SETTLED)
    events_needed: int | None = Field(None, description=NEEDED)


class LeadFields(TypedDict):
    verdict: Verdict
    settled: bool
    events_needed: int | None


def lead_of(test: SequenceTest, alpha: float, per: str = "earthquake") -> tuple[LeadFields, str]:
    """The verdict and the fields of a `Lead`, and the end of a sentence that states them."""
    if test.p_value is not None and test.p_value < alpha:
        verdict: Verdict = "better" if test.total > 0 else "worse"
        settled = test.is_settled(alpha)
        return LeadFields(
            verdict=verdict, settled=settled, events_needed=None
        ), f", so {won(verdict, settled)}"
    needed, words = test.events_needed(alpha), ", so neither forecast is shown to be better."
    if not test.is_possible:
        words = f", but {count(len(test.sizes), 'sequence')} cannot give it an interval."
    fields = LeadFields(verdict="undetermined", settled=False, events_needed=needed)
    return fields, words + what_it_needs(needed, per)


def what_it_needs(needed: int | None, per: str = "earthquake") -> str:
    if needed is None:
        return ""
    more = count(min(needed, TOO_MANY), f"more {per}")
    return f" A gain of this size needs {'about' if needed < TOO_MANY else 'over'} {more}."


def won(verdict: str, settled: bool) -> str:
    if settled:
        return f"the forecast is {verdict}, and that is settled."
    return f"the forecast {UNSETTLED[verdict]}; that is not yet settled."
