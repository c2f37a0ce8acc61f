"""The centred L-function as a result, and what it says in words."""

from collections.abc import Callable
from typing import Literal

from pydantic import Field

from quakescore.methods.options import PlainDistanceOptions
from quakescore.statistics.envelope import Banded, Envelope, Ranges
from quakescore.statistics.monte_carlo import too_few
from quakescore.statistics.pair_sums import centered_l
from quakescore.support.arrays import Floats
from quakescore.support.records import Numbers

Scale = Literal["km", "degrees", "rescaled"]


class LFunction(Banded):
    """K and the centred L, sqrt(K/pi) - r. The bands are on the scale of the latter."""

    units: Scale
    r: Numbers
    k: Numbers | None = None
    centered_l: Numbers | None = None
    clustered: Ranges = Field([], description="Ranges of r over the global envelope.")
    regular: Ranges = Field([], description="Ranges of r under the global envelope.")


def l_function_of(k: Floats, envelope: Envelope, r: Floats, units: Scale) -> LFunction:
    return LFunction(
        units=units,
        r=r,
        k=k,
        centered_l=centered_l(k, r),
        clustered=envelope.above(r),
        regular=envelope.below(r),
        **envelope.fields(lambda band: centered_l(band, r)),
    )


def finding(
    envelope: Envelope,
    r: Floats,
    options: PlainDistanceOptions,
    than: str,
    densest: Callable[[float], str] | None = None,
    units: Scale | None = None,
) -> str:
    """What follows "The events" in a summary. `densest` names the most clustered place at an r."""
    units = units or options.units
    if envelope.verdict == "undetermined":
        return f"cannot be judged, as {too_few(envelope.simulations, options.alpha)}"
    p = f"(p = {envelope.p_value:.3g})"
    if envelope.verdict == "consistent":
        return (
            f"are neither more nor less clustered than {than}, out to {distance(r[-1], units)} {p}"
        )
    parts = []
    if above := envelope.above(r):
        near = f", most of all near {densest(above[0][1])}" if densest else ""
        parts.append(f"more clustered than {than} {_where(above, r, units)}{near}")
    if below := envelope.below(r):
        parts.append(f"less clustered than {than} {_where(below, r, units)}")
    return f"are {', and '.join(parts) or f'spaced otherwise than {than}'} {p}"


def distance(value: float, units: Scale) -> str:
    digits = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return digits + {"km": " km", "degrees": "°", "rescaled": " rescaled units"}[units]


def _where(ranges: Ranges, r: Floats, units: Scale) -> str:
    first, last = ranges[0][0], ranges[-1][1]
    if first == last:
        return f"at {distance(first, units)}"
    if len(ranges) > 1:
        return f"at some distances from {distance(first, units)} to {distance(last, units)}"
    if first <= r[r > 0][0] <= last / 5:
        return f"up to {distance(last, units)}"
    return f"from {distance(first, units)} to {distance(last, units)}"
