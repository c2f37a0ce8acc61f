"""Signs that the tested events are not the ones that the forecast counts."""

from collections.abc import Sequence

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.event_types import is_known, listed
from quakescore.data.model import Layer
from quakescore.data.window import Window, short, utc
from quakescore.scope.selection import Tally
from quakescore.support.wording import count, quoted

ENDS_EARLY = "The catalog ends before most of the test window."  # starts the warning, as a headline
EFFECT = "missing events would look like overprediction"


def coverage_warnings(catalog: Catalog, window: Window, lowest: float, tally: Tally) -> list[str]:
    warnings = []
    until = catalog.complete_until
    if until is not None and until < window.end:
        warnings.append(
            f"{ENDS_EARLY} "
            * (until < window.start + (window.end - window.start) / 2)
            + f"The catalog is complete only until {short(until)}, and the window ends "
            f"{short(window.end)}: {EFFECT}."
        )
    if not len(catalog):
        return [*warnings, "The catalog has no events."]

    first, last = window.days_to(catalog.time[[0, -1]])
    quiet = long_quiet(last - first, len(catalog), window)
    if until is None and (last < 0 or window.days - last > quiet):
        warnings.append(
            f"{ENDS_EARLY} "
            * bool(last < window.days / 2)
            + f"The catalog's last event is on {utc(catalog.time[-1]).date()}, well before the "
            f"window ends, {short(window.end)}: {EFFECT}. Shorten the window, or state "
            "complete_until."
        )
    if first > min(quiet, window.days):
        warnings.append(
            f"The catalog's first event is on {utc(catalog.time[0]).date()}, well after the window "
            f"starts, {short(window.start)}: {EFFECT}."
        )
    smallest = catalog.magnitude.min()
    # With b = 1, n events all lie d above the threshold with chance 10^(-n d).
    if smallest - lowest > 0.1 + 1e-6 and len(catalog) * (smallest - lowest) > 4:
        warnings.append(
            f"The catalog's smallest magnitude is {smallest:g}, and the test starts at "
            f"{lowest:g}: {EFFECT}."
        )
    if not tally.used and tally.excluded.get("outside_region"):
        warnings.append(
            "No event is in the forecast's region. If some should be, check the order and the "
            "signs of longitude and latitude in both files."
        )
    return warnings


def ends_early(warnings: Sequence[str]) -> str | None:
    """The rest of that warning, if it is among these."""
    rests = (each.removeprefix(ENDS_EARLY).strip() for each in warnings if ENDS_EARLY in each)
    return next(rests, None)


def event_warnings(tested: Catalog, other_types: list[str], layer: Layer | None) -> list[str]:
    """What was left out for its type, and what was let in for want of a depth."""
    warnings = [f"Left out, as no earthquakes: {listed(other_types)}."] if other_types else []
    if unknown := [kind for kind in tested.type.tolist() if kind and not is_known(kind)]:
        warnings.append(
            f"Tested as earthquakes, though their type is not known: {listed(unknown)}."
        )
    if layer and (missing := int(np.isnan(tested.depth).sum())):
        unused = (
            ", ".join(map(quoted, tested.unused_columns[:30])) if missing == len(tested) else ""
        )
        hint = (
            f" If a column holds depths, name it in columns; unused are {unused}." if unused else ""
        )
        warnings.append(
            f"{count(missing, 'earthquake')} without a depth counted as in the layer.{hint}"
        )
    return warnings


def long_quiet(span: float, events: int, window: Window) -> float:
    """Days without an event that matter to the window and are unusual for the catalog."""
    usual = span / (events - 1) if events > 1 else window.days / 8
    return max(window.days / 10, 4 * usual)
