"""What an evaluation's verdicts come to, in plain words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from quakescore.methods.registry import METHODS
from quakescore.support.wording import count

Entry = Mapping[str, Any]  # a result as JSON, or its entry in an evaluation


@dataclass(frozen=True)
class Conclusion:
    question: str
    answer: str
    tone: Literal["good", "bad", "open"]
    reasons: list[Entry]
    note: str = ""


def conclusions(results: Sequence[Entry]) -> list[Conclusion]:
    """One for each question that some finished test speaks to."""
    tests: list[Entry] = []
    comparisons: list[Entry] = []
    diagnostics: list[Entry] = []
    for result in results:
        if not result.get("verdict"):
            continue
        method = METHODS[result["method"]]
        if method.judges == "pair":
            comparisons.append(result)
        elif method.judges == "forecast":
            is_test = method.family in ("consistency", "through_time")
            (tests if is_test else diagnostics).append(result)
    holds = _passed("Does the forecast hold?", tests, "consistency test", "No", "Yes")
    where = _passed(
        "Do the residuals show where it is wrong?", diagnostics, "diagnostic", "Yes", "No"
    )
    if holds and where and (holds.tone, where.tone) == ("good", "bad"):
        answer = "In part: no consistency test rejects it, but the residuals do."
        holds = replace(holds, answer=answer, tone="open")
    return [each for each in (holds, _compared(comparisons), where) if each]


def _passed(
    question: str, results: list[Entry], noun: str, bad: str, good: str
) -> Conclusion | None:
    if not results:
        return None
    decided = [each for each in results if each["verdict"] != "undetermined"]
    rejected = [each for each in decided if each["verdict"] == "rejected"]
    open_ones = len(results) - len(decided)
    note = f"{open_ones} could not decide." if open_ones else ""
    if not decided:
        return Conclusion(question, f"Unknown: no {noun} could decide.", "open", results[:1])
    if not rejected:
        which = (
            f"the {noun} does not reject it"
            if len(decided) == 1
            else f"none of {count(len(decided), noun)} rejects it"
        )
        return Conclusion(
            question, f"{good}, so far: {which}.", "good", [], f"A pass is no proof. {note}"
        )
    if len(rejected) == 1 < len(decided):
        note = f"Among several tests, one can reject by chance. {note}"
    verb = "rejects" if len(rejected) == 1 else "reject"
    answer = f"{bad}: {len(rejected)} of {count(len(decided), noun)} {verb} it."
    return Conclusion(question, answer, "bad", rejected[:3], note)


def _compared(results: list[Entry]) -> Conclusion | None:
    if not results:
        return None
    lead = max(results, key=lambda each: METHODS[each["method"]].precedence)
    others = {each["verdict"] for each in results} - {lead["verdict"], "undetermined"}
    note = f"Another comparison finds it {' or '.join(sorted(others))}." if others else ""
    question = "Does it beat the reference?"
    if lead["verdict"] == "undetermined":
        return Conclusion(
            question, "These earthquakes do not tell them apart.", "open", [lead], note
        )
    if lead["verdict"] == "better":
        return Conclusion(question, "Yes: it is better.", "good", [lead], note)
    return Conclusion(question, "No: it is worse.", "bad", [lead], note)
