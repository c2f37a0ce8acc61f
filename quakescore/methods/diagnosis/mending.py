"""A forecast with a diagnosis's advice applied."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import ValidationError

from quakescore.data import regions
from quakescore.data.forecast import Forecast
from quakescore.data.series import AnyForecast, map_members, with_rates
from quakescore.errors import InputError, explain
from quakescore.methods.diagnosis.diagnosis import Diagnosis
from quakescore.methods.diagnosis.findings import Finding
from quakescore.methods.diagnosis.smoothing import Smoothing
from quakescore.processes.aftershock_laws import MagnitudeBins
from quakescore.releases import advised_without_shrinking
from quakescore.scope.scope import Scope
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, frozen
from quakescore.support.wording import MAX_NAME


def diagnosis_in(given: Any) -> Diagnosis:
    results = (
        given.get("results") if isinstance(given, Mapping) else getattr(given, "results", None)
    )
    listed = list(results.values()) if isinstance(results, Mapping) else results or [given]
    diagnoses = [
        each
        for each in listed
        if isinstance(each, Diagnosis)
        or (isinstance(each, Mapping) and each.get("method") == "diagnosis")
    ]
    if len(diagnoses) != 1:
        raise InputError(f"mend needs one result of the method diagnosis, and got {len(diagnoses)}")
    try:
        return Diagnosis.model_validate(diagnoses[0])
    except ValidationError as error:
        raise explain(error, "diagnosis") from None


def mended(
    forecast: AnyForecast, diagnosis: Diagnosis, name: str | None
) -> tuple[AnyForecast, list[str]]:
    """The new forecast, and what its maker should know."""
    with_rates(forecast)
    if not diagnosis.findings:
        return forecast, []
    if advised_without_shrinking(diagnosis.version):
        raise InputError(
            f"this diagnosis is from an earlier release, {diagnosis.version}; run it again"
        )
    if not (changes := [each for each in diagnosis.findings if each.advised is not None]):
        return forecast, ["The diagnosis has no change to expect a gain of, so none is made."]
    notes = ["Simulated catalogs count by their mean rate."] * forecast.simulated
    tested = diagnosis.inputs.get("forecast") or diagnosis.inputs["fit"]
    if tested.sha256 != forecast.sha256:
        notes.append(f"The diagnosis is of {tested.name}, whose rates differ from these.")
    name = name or f"{forecast.name}, mended"[-MAX_NAME:]
    mending = Mending(forecast, Scope.parse(diagnosis.scope), changes, name)
    return map_members(forecast, mending.of, name), notes


@dataclass(frozen=True)
class Mending:
    """Each change takes the rates of the tested region's cells, with 0 in masked bins."""

    forecast: AnyForecast
    scope: Scope
    changes: list[Finding]
    name: str

    @cached_property
    def cells(self) -> Bools:
        grid, region = self.forecast.grid, self.scope.region
        inside = regions.holds(region or regions.GLOBAL, *grid.centres)
        if not inside.any():
            raise InputError("the forecast has no cell in the region of the diagnosis")
        return inside

    @cached_property
    def areas(self) -> Floats:
        return self.forecast.grid.areas()[self.cells]

    @cached_property
    def tested(self) -> Bools:
        """The magnitude bins whose total is kept; all, if the forecast ends under them."""
        tested = edges.lifted(self.forecast.magnitudes) >= (self.scope.min_magnitude or 0)
        return tested | ~tested.any()

    @cached_property
    def smoothing(self) -> Smoothing:
        km = max(each.kernel_km or 0 for each in self.changes)
        return Smoothing.of(self.forecast.grid.take(self.cells), km)

    def of(self, member: Forecast) -> Forecast:
        covered = np.broadcast_to(
            True if member.covered is None else member.covered, member.rates.shape
        )[self.cells]
        changed = member.rates[self.cells] * covered
        for change in sorted(self.changes, key=lambda each: each.aspect == "zero rate"):
            assert change.advised is not None
            changed = CHANGES[change.aspect](self, changed, covered, change.advised, change)
        rates = np.array(member.rates)
        rates[self.cells] = np.where(covered, changed, rates[self.cells])
        return Forecast(
            member.grid,
            member.magnitudes,
            frozen(rates),
            member.window,
            covered=member.covered,
            depth=member.depth,
            name=self.name,
        )

    def by_cell(self, rates: Floats) -> Floats:
        return np.asarray(rates[:, self.tested].sum(axis=1))

    def with_total_kept(self, rates: Floats, factors: Floats) -> Floats:
        old = self.by_cell(rates)
        return rates * (factors * _ratio(old.sum(), old @ factors))[:, None]


def _ratio(above: Any, below: Any) -> Floats:
    """1 where there is nothing to divide by."""
    return np.where(below > 0, above / np.where(below > 0, below, 1), 1)


def _scaled(mending: Mending, rates: Floats, covered: Bools, factor: float, _: Finding) -> Floats:
    return rates * factor


def _with_b(mending: Mending, rates: Floats, covered: Bools, more: float, _: Finding) -> Floats:
    tilted = rates * 10 ** (-more * MagnitudeBins(mending.forecast.magnitudes).means)
    tilted *= _ratio(mending.by_cell(rates), mending.by_cell(tilted))[:, None]
    return np.where(mending.tested, tilted, rates)


def _sharpened(
    mending: Mending, rates: Floats, covered: Bools, power: float, finding: Finding
) -> Floats:
    if finding.kernel_km:
        return _smoothed(mending, rates, covered, 1 - power, finding)
    density = mending.by_cell(rates) / mending.areas
    return mending.with_total_kept(rates, _ratio(density, density.max()) ** (power - 1))


def _smoothed(mending: Mending, rates: Floats, covered: Bools, weight: float, _: Finding) -> Floats:
    old = mending.by_cell(rates)
    smooth = mending.smoothing.density(old, mending.areas * covered[:, mending.tested].any(axis=1))
    return mending.with_total_kept(rates, _ratio(smooth * mending.areas, old) ** weight)


def _with_zone(
    mending: Mending, rates: Floats, covered: Bools, factor: float, finding: Finding
) -> Floats:
    assert finding.zone is not None
    disc = finding.zone.model_dump(include=set(regions.Circle.model_fields))
    inside = regions.holds(disc, *mending.forecast.grid.centres)[mending.cells]
    return mending.with_total_kept(rates, np.where(inside, factor, 1))


def _with_floor(
    mending: Mending, rates: Floats, covered: Bools, share: float, _: Finding
) -> Floats:
    """A window that expects nothing gets its part of the whole forecast's floor."""
    law = -np.diff(10.0**-mending.forecast.magnitudes, append=0)
    uniform = np.outer(mending.areas, law) * covered
    total = mending.by_cell(rates).sum() or mending.forecast.expected_count / len(
        mending.forecast.windows
    )
    return (1 - share) * rates + share * uniform * _ratio(total, mending.by_cell(uniform).sum())


CHANGES: dict[str, Callable[[Mending, Floats, Bools, float, Finding], Floats]] = {
    "total": _scaled,
    "magnitudes": _with_b,
    "sharpness": _sharpened,
    "detail": _smoothed,
    "zone": _with_zone,
    "zero rate": _with_floor,
}
