from typing import Any

from numpy.random import Generator
from pydantic import Field

from quakescore.methods.diagnosis import findings
from quakescore.methods.diagnosis.fault_statistics import (
    LEAST_SEQUENCES,
    ZONE_FAULTS,
    DiagnosisOptions,
    FaultStatistics,
    work,
)
from quakescore.methods.diagnosis.findings import Finding
from quakescore.methods.diagnosis.zones import find_zones, least_detectable
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.results import Event, Result, named_events, zero_rate_summary
from quakescore.statistics.monte_carlo import too_few
from quakescore.support.records import Number
from quakescore.support.wording import count, number


class Diagnosis(Result):
    events: int
    sequences: int
    p_value: Number = None
    p_value_error: Number = Field(None, description="About its standard error from the simulation.")
    findings: list[Finding] = Field([], description="The faults, by their gain.")
    limits: list[Finding] = Field([], description="What the catalog is too small to detect.")
    zero_rate_events: list[Event] = Field([], description="The first events of rate zero.")


@method("Diagnosis", work=work, precedence=1)
def diagnosis(inputs: AnyInputs, options: DiagnosisOptions, rng: Generator) -> Diagnosis:
    """Does the forecast hold for earthquakes that cluster, and if not, what should change?

    The count, the mean magnitude, the map's sharpness and detail, and the hottest and the coldest
    zone are each placed among catalogs of the clustered null. The least of their p-values is placed
    among those catalogs' own least, so that the whole has one level.
    """
    statistics, alpha = FaultStatistics.of(inputs, options, rng), options.alpha
    bins, test = statistics.null.bins, statistics.test()
    common: dict[str, Any] = {
        "events": len(bins.events),
        "sequences": statistics.sequences,
    }
    impossible = [] if bins.simulated else named_events(bins.events, bins.event_rates == 0)
    found = [_zero_rate(impossible)] if impossible else []
    limits: list[Finding] = []
    if bins.expected and test.can_reject(alpha):
        for each in findings.aspects(statistics, test, alpha):
            (found if each.fault else limits).append(each)
        zones = find_zones(statistics, test, alpha)
        found += map(findings.of_zone, zones)
        if not zones and len(statistics.maps.blocks) > 1:
            factor = least_detectable(statistics, test, alpha)
            limits.append(
                Finding(
                    aspect="zone",
                    statement=findings.zone_limit(factor, statistics.discs.radius.max()),
                    quantity="Least factor on a zone that would be found",
                    size=factor,
                    p_value=min(map(test.p_value, ZONE_FAULTS)),
                )
            )
    elif not found:
        reason = too_few(test.size - 1, alpha) if bins.expected else "No earthquake is expected"
        summary = f"{reason}, so there is no diagnosis."
        return Diagnosis(verdict="undetermined", summary=summary, **common)

    found.sort(key=lambda each: (each.aspect != "zero rate", -(each.gain or 0)))
    p_value = 0.0 if impossible else test.overall
    return Diagnosis(
        **_judged(found, limits, p_value, **common),
        warnings=[] if impossible else findings.near_the_level(test, alpha),
        advice=_advice(found),
        p_value=p_value,
        p_value_error=0 if impossible else test.error,
        findings=found,
        limits=limits,
        zero_rate_events=impossible,
        **common,
    )


def _apart_from_zones(found: list[Finding]) -> tuple[list[Finding], int]:
    """Too smooth a map is too low at its peaks, so zones that gain less may be that fault."""
    faults = [each.fault for each in found]
    first = faults.index("too smooth") + 1 if "too smooth" in faults else len(found)
    kept = found[:first] + [each for each in found[first:] if not each.zone]
    return kept, len(found) - len(kept)


def _advice(found: list[Finding]) -> list[str]:
    kept, zones = _apart_from_zones(found)
    again = f" Then test again: that may also mend {count(zones, 'wrong zone')}."
    return [each.advice + again * (each.fault == "too smooth" and zones > 0) for each in kept]


def _zero_rate(events: list[Event]) -> Finding:
    return Finding(
        aspect="zero rate",
        fault="zero rate",
        statement=f"{zero_rate_summary(events)}.",
        quantity="Rate",
        size=0,
        p_value=0,
        change="Give every bin a rate above zero, or mask it.",
    )


def _judged(
    found: list[Finding], limits: list[Finding], p_value: float, events: int, sequences: int
) -> dict[str, Any]:
    p = f"(p = {number(p_value, 2)})"
    if found := _apart_from_zones(found)[0]:
        faults = " ".join(each.statement for each in found[:3])
        more = f" It has {count(len(found) - 3, 'more fault')}." if len(found) > 3 else ""
        return {"verdict": "rejected", "summary": f"The forecast does not hold {p}. {faults}{more}"}
    if sequences < LEAST_SEQUENCES:
        seen = count(sequences, "sequence") if sequences else "no earthquake"
        summary = f"With {seen} little can be judged, and nothing is found wrong {p}."
        return {"verdict": "undetermined", "summary": f"{summary} {limits[0].statement}"}
    seen = f"{count(events, 'earthquake')} in {count(sequences, 'sequence')}"
    return {"verdict": "consistent", "summary": f"{seen} show no fault {p}. {limits[0].statement}"}
