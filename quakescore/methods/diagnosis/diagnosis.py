import math
from collections import defaultdict
from typing import Any, Unpack

from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, DiagnosisKeywords, ModelLike
from quakescore.methods.diagnosis import findings
from quakescore.methods.diagnosis.fault_statistics import (
    LEAST_SEQUENCES,
    ZONE_FAULTS,
    DiagnosisOptions,
    FaultStatistics,
    work,
)
from quakescore.methods.diagnosis.findings import Finding, Findings, rounded
from quakescore.methods.diagnosis.zones import find_zones, least_detectable
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.results import Event, Judgement, Result, named_events, zero_rate_summary
from quakescore.scope.binned import Binned
from quakescore.statistics.monte_carlo import too_few
from quakescore.support.progress import stage
from quakescore.support.records import Number
from quakescore.support.wording import count, number

OF_THE_MAP = ("zero rate", "sharpness", "detail", "zone")


class Diagnosis(Result):
    events: int
    sequences: int
    p_value: Number = None
    p_value_error: Number = Field(None, description="About its standard error from the simulation.")
    findings: list[Finding] = Field([], description="The faults, by their gain.")
    limits: list[Finding] = Field([], description="What the catalog is too small to detect.")
    zero_rate_events: list[Event] = Field([], description="The first events of rate zero.")


def diagnosis(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[DiagnosisKeywords],
) -> Diagnosis:
    """Does the forecast hold for earthquakes that cluster, and if not, what should change?

    The count, the mean magnitude, the map's sharpness and detail, and the hottest and the coldest
    zone are each placed among catalogs of the clustered null. The least of their p-values is placed
    among those catalogs' own least, so that the whole has one level.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.diagnosis(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _diagnosis(forecast, catalog, reference, seed=seed, **options)


@method("Diagnosis", function=diagnosis, work=work, precedence=1)
def _diagnosis(inputs: AnyInputs, options: DiagnosisOptions, rng: Generator) -> Diagnosis:
    with stage(0, 0.7):
        statistics, alpha = FaultStatistics.of(inputs, options, rng), options.alpha
    bins, test = statistics.null.bins, statistics.test()
    common: dict[str, Any] = {
        "events": len(bins.events),
        "sequences": statistics.sequences,
    }
    impossible = [] if bins.simulated else named_events(bins.events, bins.event_rates == 0)
    faults = [_zero_rate(impossible, bins)] if impossible else []
    limits: list[Finding] = []
    if bins.expected and test.can_reject(alpha):
        worded = Findings(statistics, test, alpha)
        with stage(0.7, 1):
            for each in worded.aspects(rng.spawn(1)[0]):
                (faults if each.fault else limits).append(each)
        zones = find_zones(statistics, test, alpha)
        faults += map(worded.of_zone, zones)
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
    elif not faults:
        reason = too_few(test.size - 1, alpha) if bins.expected else "No earthquake is expected"
        summary = f"{reason}, so there is no diagnosis."
        return Diagnosis(verdict="undetermined", summary=summary, **common)

    faults.sort(
        key=lambda each: (each.aspect != "zero rate", each.advised is None, -(each.gain or 0))
    )
    faults, aside = _one_change_of_the_map(faults)
    p_value = 0.0 if impossible else test.overall
    return Diagnosis(
        **_judged(faults, limits, p_value, **common),
        warnings=[] if impossible else findings.near_the_level(test, alpha),
        advice=_advice(faults, len(aside)),
        approximations=statistics.approximations(options, test),
        p_value=p_value,
        p_value_error=0 if impossible else test.error,
        options={"simulations": statistics.simulations},
        findings=faults + aside,
        limits=limits,
        zero_rate_events=impossible,
        **common,
    )


def _one_change_of_the_map(faults: list[Finding]) -> tuple[list[Finding], list[Finding]]:
    """Too smooth a map is also too low at its peaks, and to mend both would mend it twice.

    So only the kind whose one change gains most is advised, and no factor mends a zero.
    The others are given second.
    """
    gains = defaultdict[str, float](float)
    for each in faults:
        if each.aspect in OF_THE_MAP:
            gain = math.inf if each.aspect == "zero rate" else each.gain or 0
            gains[each.aspect] = max(gains[each.aspect], gain)
    others = gains.keys() - {max(gains, key=gains.__getitem__, default="")}
    kept = [each for each in faults if each.aspect not in others]
    return kept, [each.set_aside() for each in faults if each.aspect in others]


def _advice(faults: list[Finding], aside: int) -> list[str]:
    advice = [each.advice for each in faults]
    mended = (i for i, each in enumerate(faults) if each.aspect in OF_THE_MAP and each.advised)
    if aside and (first := next(mended, None)) is not None:
        advice[first] += f" Then test again: that may also mend {count(aside, 'other fault')}."
    return advice


def _zero_rate(events: list[Event], bins: Binned) -> Finding:
    """Half of the share of the earthquakes that the forecast left out."""
    share = rounded((bins.event_rates == 0).mean() / 2) if bins.expected else None
    how = (
        f": move a share of {number(share)} of the total to a uniform map with b = 1"
        if share
        else ""
    )
    return Finding(
        aspect="zero rate",
        fault="zero rate",
        statement=f"{zero_rate_summary(events)}.",
        quantity="Rate",
        size=0,
        p_value=0,
        change=f"Give every bin a rate above zero{how}. Or mask what is not forecast.",
        advised=share,
    )


def _judged(
    faults: list[Finding], limits: list[Finding], p_value: float, events: int, sequences: int
) -> Judgement:
    p = f"(p = {number(p_value, 2)})"
    if faults:
        stated = " ".join(each.statement for each in faults[:3])
        more = f" It has {count(len(faults) - 3, 'more fault')}." if len(faults) > 3 else ""
        return {"verdict": "rejected", "summary": f"The forecast does not hold {p}. {stated}{more}"}
    if sequences < LEAST_SEQUENCES:
        seen = count(sequences, "sequence") if sequences else "no earthquake"
        summary = f"With {seen} little can be judged, and nothing is found wrong {p}."
        return {"verdict": "undetermined", "summary": f"{summary} {limits[0].statement}"}
    seen = f"{count(events, 'earthquake')} in {count(sequences, 'sequence')}"
    return {"verdict": "consistent", "summary": f"{seen} show no fault {p}. {limits[0].statement}"}
