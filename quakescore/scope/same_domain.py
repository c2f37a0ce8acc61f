"""Two models are compared at the earthquakes only if they expect the same kind of earthquake.

A model of a wider region or of smaller magnitudes pays for earthquakes that nobody counts, and so
loses to itself. Having the same earthquakes does not show that, as the rest may have been quiet.
"""

import math

from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.errors import InputError

AREA = 0.02  # the share by which cells and a polygon may differ
ROUNDING = 0.051  # a threshold of 4.0 is one of 3.95, where magnitudes come in tenths


def check_same_domain(first: EventLikelihoods, second: EventLikelihoods) -> list[str]:
    """Refuses what is known to differ. Gives a warning for what cannot be known."""
    lower, higher = sorted((first, second), key=lambda table: table.min_magnitude)
    if higher.min_magnitude - lower.min_magnitude > ROUNDING + _doubt(higher):
        raise InputError(
            f"{lower.name} is of magnitudes from {lower.min_magnitude:g} and {higher.name} from "
            f"{higher.min_magnitude:g}; both need the same min_magnitude"
        )
    if not (first.area_km2 and second.area_km2):
        unknown, other = (second, first) if first.area_km2 else (first, second)
        return [
            f"{unknown.name} states no region, and is taken to cover just that of {other.name}. "
            "If either is wider, it loses for that alone; give region to have this checked."
        ]
    if abs(math.log(first.area_km2 / second.area_km2)) > AREA:
        raise InputError(
            f"{first.name} covers {first.area_km2:,.0f} km² and {second.name} "
            f"{second.area_km2:,.0f} km²; both need the same region"
        )
    return []


def _doubt(table: EventLikelihoods) -> float:
    """A threshold that was read off the least earthquake is too high by up to this, with b = 1."""
    rated = table.events.magnitude[table.is_rated]
    return 3 / len(rated) if abs(table.min_magnitude - rated.min()) < 1e-6 else 0.0
