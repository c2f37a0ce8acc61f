"""The one place where models are cut to the same period, magnitudes, region and depths.

A model of a wider region or of smaller magnitudes pays for earthquakes that nobody counts, and so
loses to itself. Having the same earthquakes does not show that, as the rest may have been quiet.
What cannot be cut is refused.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from quakescore.data import regions
from quakescore.data.grid import Grid
from quakescore.data.model import Domain, Layer
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.scope.scope import Scope
from quakescore.support import edges
from quakescore.support.arrays import Floats, Ints
from quakescore.support.wording import place

ROLES = ("forecast", "reference")
REGRID = "regrid puts one on the other's cells"
AREA = 0.02  # the share by which cells and a polygon may differ


@dataclass(frozen=True)
class CommonDomain:
    window: Window
    magnitudes: Floats  # lower edges; only one, unless every model has bins
    depth: Layer | None
    cells: Grid | None  # None if no model has rates in space
    warnings: list[str]  # of what could not be checked

    @property
    def limits(self) -> dict[str, datetime | float | None]:
        """As a scope states them."""
        return {
            "start": self.window.start,
            "end": self.window.end,
            "max_depth": self.depth[1] if self.depth and self.depth[1] > 0 else None,
        }


def common_domain(domains: Sequence[Domain], scope: Scope) -> CommonDomain:
    """What the scope leaves open is the first one's."""
    window = _window(domains, scope)
    if all(each.binned for each in domains):
        magnitudes, cells = _shared_magnitudes(domains, scope.min_magnitude), _cells(domains[0])
        for theirs in map(_cells, domains[1:]):
            cells = cells if theirs == cells else cells.take(_shared_cells(cells, theirs))
        return CommonDomain(window, magnitudes, _depth(domains, scope.max_depth), cells, [])
    threshold = _threshold(domains, scope.min_magnitude)
    in_space = [each for each in domains if each.cells]
    fixed = [each for each in domains if not each.cells]
    # A fit that has a depth limit gives it to a forecast that states none.
    limits = (each.depth[1] for each in in_space if each.depth and not each.binned)
    depth = _depth(in_space, scope.max_depth or next(limits, None)) if in_space else None
    if not fixed:
        return CommonDomain(window, np.array([threshold]), depth, _covered(in_space, threshold), [])
    # A table cannot be cut, and so the others must fill its region.
    binned = [each for each in domains if each.binned]
    within = _covered(binned, threshold, fixed[0].region) if binned else None
    unchecked = []
    for other in (each for each in domains if each is not fixed[0]):
        unchecked += _check_same_region(fixed[0], other, within if other.binned else None)
    return CommonDomain(window, np.array([threshold]), depth, within, unchecked)


def _cells(domain: Domain) -> Grid:
    assert domain.cells is not None
    return domain.cells


def _called(domains: Sequence[Domain]) -> list[str]:
    if len(domains) <= len(ROLES):
        return [f"the {role}" for role in ROLES[: len(domains)]]
    return [each.name for each in domains]


def _window(domains: Sequence[Domain], scope: Scope) -> Window:
    whole = domains[0].period
    if scope.windows:
        whole = Window(scope.windows[0].start, max(span.end for span in scope.windows))
    window = Window(scope.start or whole.start, scope.end or whole.end)
    all_binned = all(each.binned for each in domains)
    for index, (name, domain) in enumerate(zip(_called(domains), domains, strict=True)):
        # A series that serves as the reference is simply compared where it has forecasts.
        is_lenient = scope.allow_outside_period or (index and domain.windowed and all_binned)
        if not (domain.period.covers(window) or domain.goes_on or (domain.binned and is_lenient)):
            raise InputError(
                f"the window {window} is not within {name}'s period, {domain.period}; shorten it"
                + ", or set allow_outside_period" * domain.binned
            )
    return window


def _shared_magnitudes(domains: Sequence[Domain], lowest: float | None) -> Floats:
    first = domains[0].magnitudes
    if lowest is not None and edges.edge_at(lowest, first) is None:
        hint = "extrapolate it first" if lowest < first[0] else "its rates cannot be split"
        nearest = ", ".join(f"{m:g}" for m in np.sort(first[np.argsort(abs(first - lowest))[:2]]))
        raise InputError(
            f"min_magnitude {lowest:g} is not a bin edge of the forecast "
            f"(nearest: {nearest}); {hint}"
        )
    low = max(first[0] if lowest is None else lowest, *(each.magnitudes[0] for each in domains))
    top = min(each.magnitudes[-1] for each in domains)
    shared = []
    for name, domain in zip(_called(domains), domains, strict=True):
        start, last = (edges.edge_at(edge, domain.magnitudes) for edge in (low, top))
        if start is None or last is None or last < start:
            edge = low if start is None else top
            raise InputError(
                f"the magnitude bins do not coincide: {name} has no bin that starts at {edge:g}"
            )
        shared.append(domain.magnitudes[start : last + 1])
        if len(shared[0]) != len(shared[-1]) or np.abs(shared[0] - shared[-1]).max() > 1e-6:
            raise InputError(
                f"the magnitude bins from {low:g} to {top:g} do not coincide; regrid merges bins"
            )
    return shared[0]


def _threshold(domains: Sequence[Domain], asked: float | None) -> float:
    """That of the models without bins. Those with bins must have an edge there."""
    fixed = [each for each in domains if not each.binned]
    lead, threshold = fixed[0], float(fixed[0].magnitudes[0])
    if asked is not None and abs(asked - threshold) > 1e-6:
        raise InputError(f"{lead.name} is judged at its own min_magnitude, {threshold:g}")
    cuts = set()
    for other in (each for each in domains if each is not lead):
        under = other.magnitudes[other.magnitudes <= threshold + lead.slack[1] + 1e-6]
        edge = float(max(under, default=other.magnitudes[0]))
        lower, higher = (other, lead) if edge < threshold else (lead, other)
        if abs(edge - threshold) > max(higher.slack[0], lower.slack[1]) + 1e-6:
            raise InputError(
                f"{other.name} is of magnitudes from {edge:g} and {lead.name} from {threshold:g}; "
                "both need the same min_magnitude"
                + f", and there is no magnitude bin that starts at {threshold:g}"
                * other.binned
            )
        cuts |= {round(edge, 6)} if other.binned else set()
    if len(cuts) > 1:
        raise InputError(f"the magnitude bins at {threshold:g} do not coincide")
    return cuts.pop() if cuts else threshold


def _covered(
    domains: Sequence[Domain], threshold: float, region: regions.Region | None = None
) -> Grid:
    """The cells that all have rates for in full. Bins cannot be split, and so give them."""
    binned = [each for each in domains if each.binned]
    cells = _cells((binned or domains)[0])
    for other in map(_cells, binned[1:]):
        cells = cells.take(_shared_cells(cells, other))
    whole = regions.holds(region or regions.GLOBAL, *cells.centres)
    for domain in domains:
        assert domain.covers is not None
        whole &= domain.covers(cells, threshold)
    if not whole.any():
        raise InputError("no unmasked cell lies wholly in the regions of all the models")
    return cells.take(whole)


def _check_same_region(table: Domain, other: Domain, cells: Grid | None) -> list[str]:
    """Refuses what is known to differ. `cells` are what the other has been cut to."""
    area = float(cells.areas().sum()) if cells else other.area_km2
    if not (table.area_km2 and area):
        unknown, known = (other, table) if table.area_km2 else (table, other)
        return [
            f"{unknown.name} states no region, and is taken to cover just that of {known.name}. "
            "If either is wider, it loses for that alone; give region to have this checked."
        ]
    if abs(math.log(table.area_km2 / area)) > AREA:
        raise InputError(
            f"{table.name} covers {table.area_km2:,.0f} km² and {other.name} {area:,.0f} km²; "
            "both need the same region"
        )
    if table.region and other.region and regions.share_in(other.region, table.region) < 1 - AREA:
        raise InputError(f"{table.name} and {other.name} lie apart; both need the same region")
    return []


def _shared_cells(ours: Grid, theirs: Grid) -> Ints:
    match, same = theirs.locate_cells(ours)
    mine = np.flatnonzero(match >= 0)
    if len(unlike := mine[~same[mine]]):
        where = place(*(axis[unlike[0]] for axis in ours.centres))
        raise InputError(
            f"the two forecasts' cells do not coincide, for instance at {where}; {REGRID}"
        )
    rest = np.ones(len(ours), bool)
    rest[mine] = False
    try:  # cells can also overlap without holding each other's centres
        Grid.from_bounds(*map(np.concatenate, zip(theirs.sides, (s[rest] for s in ours.sides))))  # noqa: B905
    except InputError:
        raise InputError(
            f"the two forecasts' cells overlap but do not coincide; {REGRID}"
        ) from None
    if not len(mine):
        raise InputError("the forecast and the reference share no cell")
    return mine


def _depth(domains: Sequence[Domain], max_depth: float | None) -> Layer | None:
    given = None if max_depth is None else (0.0, max_depth)
    layers = [each.depth or (given if each.binned else None) for each in domains]
    if layers[0] and max_depth is not None and abs(layers[0][1] - max_depth) > 1e-6:
        raise InputError(
            f"max_depth is {max_depth:g} km, but the forecast's rates are for depths to "
            f"{layers[0][1]:g} km and cannot be split"
        )
    if len(set(layers)) > 1:
        stated = ("none" if each is None else f"{each[0]:g} to {each[1]:g} km" for each in layers)
        pairs = zip(_called(domains), stated, strict=True)
        listed = ", ".join(f"{name.removeprefix('the ')} {layer}" for name, layer in pairs)
        hint = "; give max_depth for the one that states none" if None in layers else ""
        raise InputError(f"the depth layers do not coincide: {listed}{hint}")
    return layers[0]
