"""What an evaluation's verdicts come to, in plain words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from quakescore.methods.method import Judged
from quakescore.methods.registry import METHODS
from quakescore.methods.results import shown_verdict
from quakescore.releases import deciding_interval
from quakescore.scope.catalog_coverage import ENDS_EARLY, ends_early
from quakescore.support.wording import count

Entry = Mapping[str, Any]  # a result as JSON, or its entry in an evaluation
HOLDS, CHANGE, BEATS = (
    "Does the forecast hold?",
    "What should change?",
    "Does it beat the reference?",
)
MOST_ADVICE = 3  # in a headline
AS_PUBLISHED = ("r_test", "w_test")
NO_ANSWER = (*AS_PUBLISHED, "molchan")  # each of two forecasts can have skill beyond the other
SECTIONS = {
    "CSEP tests": "A dot is the observed catalog's quantile among the forecast's own; in an orange "
    "end it rejects. Open a row for its figure.",
    "Other methods": "",
    "Comparisons as published": "These are here to compare with papers. They name a winner too "
    "readily where earthquakes cluster, so they play no part in the answer above.",
}
ANSWERS: dict[str | None, tuple[str, Literal["good", "bad", "open"]]] = {
    "better": ("Yes: it is better.", "good"),
    "leads": ("It leads, but that is not yet settled.", "good"),
    "undetermined": ("These earthquakes do not tell them apart.", "open"),
    "trails": ("It trails, but that is not yet settled.", "bad"),
    "worse": ("No: it is worse.", "bad"),
}


@dataclass(frozen=True)
class Conclusion:
    question: str
    answer: str
    tone: Literal["good", "bad", "open"]
    reasons: list[Entry] = field(default_factory=list)
    note: str = ""
    advice: list[str] = field(default_factory=list)


def conclusions(results: Sequence[Entry], warnings: Sequence[str] = ()) -> list[Conclusion]:
    """One for each question that some finished test speaks to, unless the catalog is too short."""
    if why := ends_early(warnings):
        return [Conclusion("Can the forecast be tested?", ENDS_EARLY, "open", note=why)]

    def judging(what: Judged) -> list[Entry]:
        """By precedence."""
        own = [r for r in results if r.get("verdict") and METHODS[r["method"]].judges == what]
        return sorted(own, key=_precedence, reverse=True)

    found, tests, comparisons = [], judging("forecast"), judging("pair")
    if tests and _precedence(tests[0]) > 0:
        found += _diagnosed(tests[0], tests[1:])
    elif tests:
        found.append(_counted([each for each in tests if _precedence(each) == 0]))
    return [*found, _compared(comparisons)] if comparisons else found


def sections(results: Sequence[Entry]) -> list[tuple[str, str, list[Entry]]]:
    """The results under their headings, each with its note."""

    def place(method: str) -> int:
        return 2 if method in AS_PUBLISHED else METHODS[method].family != "consistency"

    return [
        (*section, own)
        for i, section in enumerate(SECTIONS.items())
        if (own := [each for each in results if place(each["method"]) == i])
    ]


def said_in_conclusions(results: Sequence[Entry], warnings: Sequence[str] = ()) -> set[str]:
    """The keys whose summaries stand in the conclusions, and the advice and warnings that do."""
    if not (found := conclusions(results, warnings)):
        return {each["key"] for each in results[:1]}
    told = {k for each in found for r in each.reasons for k in (r["key"], *r.get("warnings", ()))}
    return told | {advice for each in found for advice in each.advice}


def notes_of(evaluation: Entry) -> dict[str, list[str]]:
    """Each warning once, with the keys of its results; the evaluation's own have none."""
    notes: dict[str, list[str]] = {note: [] for note in evaluation["warnings"]}
    for result in evaluation["results"]:
        for note in result.get("warnings", ()):
            if note not in evaluation["warnings"]:
                notes.setdefault(note, []).append(result["key"])
    return notes


def _precedence(result: Entry) -> int:
    return METHODS[result["method"]].precedence


def _diagnosed(lead: Entry, others: list[Entry]) -> list[Conclusion]:
    """One test has one level, so the others do not change its answer."""
    if lead["verdict"] == "rejected":
        if not (advice := lead["advice"]):  # as when it is sealed
            return [Conclusion(HOLDS, "No.", "bad", [lead])]
        rest = "The diagnosis below has the rest." if len(advice) > MOST_ADVICE else ""
        return [
            Conclusion(HOLDS, "No.", "bad", [lead]),
            Conclusion(
                CHANGE,
                f"It has {count(len(advice), 'fault')} to mend.",
                "bad",
                note=rest,
                advice=advice[:MOST_ADVICE],
            ),
        ]
    rejecting = [each for each in others if each["verdict"] == "rejected"]
    note = ""
    if rejecting:
        note = (
            f"Taken alone, {count(len(rejecting), 'test')} below would reject it. That does not "
            "change the answer: among several tests, one often fails by chance"
        )
        poisson = any(each.get("assumes_independence") for each in rejecting)
        note += ", and those marked * make no allowance for aftershocks." if poisson else "."
    if lead["verdict"] == "undetermined":
        return [Conclusion(HOLDS, "These earthquakes cannot tell.", "open", [lead], note)]
    change = Conclusion(CHANGE, "No change is called for.", "good")
    if zones := [each for each in rejecting if each["method"] == "hot_spots"]:
        doubt = "Among all the faults that the diagnosis looks for, one such zone could be chance."
        change = Conclusion(CHANGE, "Nothing for certain, but watch a zone.", "open", zones, doubt)
    return [
        Conclusion(HOLDS, "Yes, as far as these earthquakes show.", "good", [lead], note),
        change,
    ]


def _counted(tests: list[Entry]) -> Conclusion:
    """Without a test of the whole."""
    decided = [each for each in tests if each["verdict"] != "undetermined"]
    rejected = [each for each in decided if each["verdict"] == "rejected"]
    note = "For one verdict that allows for aftershocks, run the diagnosis."
    if not decided:
        return Conclusion(HOLDS, "Unknown: no test could decide.", "open", tests[:1], note)
    if not rejected:
        answer = f"Yes, so far: 0 of {count(len(decided), 'test')} reject it."
        return Conclusion(HOLDS, answer, "good", [], f"A pass is no proof. {note}")
    share = (
        f"{len(rejected)} of {count(len(decided), 'test')} reject{'s' * (len(rejected) == 1)} it"
    )
    # Results of 0.1.0 do not say, and all of them assumed it.
    if all(each.get("assumes_independence") is not False for each in rejected):
        return Conclusion(
            HOLDS, f"Not if earthquakes are independent: {share}.", "open", rejected[:3], note
        )
    return Conclusion(HOLDS, f"No: {share}.", "bad", rejected[:3], note)


def _compared(results: list[Entry]) -> Conclusion:
    results = sorted(results, key=lambda each: each["method"] in NO_ANSWER)
    lead = next(
        (each for each in results if _precedence(each) > 0 and _has_level(each)), results[0]
    )
    if lead["method"] in NO_ANSWER:
        return Conclusion(BEATS, "Unknown: that takes the T-test.", "open", [lead])
    others = {each["verdict"] for each in results if each["method"] not in NO_ANSWER}
    others -= {lead["verdict"], "undetermined"}
    note = f"Another comparison below finds it {' or '.join(sorted(others))}." if others else ""
    return Conclusion(BEATS, *ANSWERS[shown_verdict(lead)], [lead], note)


def _has_level(result: Entry) -> bool:
    """Whether a comparison had enough to test."""
    numbers = result.get("numbers") or result
    return (
        bool(deciding_interval(numbers))
        or numbers.get("adjusted_p_value") is not None
        or result["verdict"] != "undetermined"
    )
