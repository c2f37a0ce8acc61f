"""What a method that divides by the intensity says of the places where that is zero or low."""

from quakescore.methods.results import named_events
from quakescore.processes.clustered_null import ClusteredNull
from quakescore.processes.intensity import Intensity
from quakescore.statistics.monte_carlo import Verdict
from quakescore.support.wording import count

QUIET_CELLS = (
    "Weights of 1/rate rest on the quietest cells, whose rate can be the aftershocks of rare, "
    "large earthquakes. So even with the clustered null this rejects up to a fifth of right "
    "forecasts."
)


def quiet_cell_warnings(model: Intensity, verdict: Verdict) -> list[str]:
    return [QUIET_CELLS] if verdict == "rejected" and isinstance(model.null, ClusteredNull) else []


def zero_rate_warnings(model: Intensity, cells: int, events: int) -> list[str]:
    """For a method that leaves out this many of the model's cells and events."""
    if not cells and not events:
        return []
    left_out = [count(n, noun) for n, noun in ((cells, "cell"), (events, "earthquake")) if n]
    named = named_events(model.events, model.observed.intensity == 0) if events else []
    first = f", first {named[0]}" if named else ""
    return [f"Left out, because the rate there is zero: {' and '.join(left_out)}{first}."]


def without_zero_rates(model: Intensity) -> tuple[Intensity, list[str]]:
    """The model where it is positive, and a warning if that leaves anything out."""
    positive = model.positive()
    cells = len(model.region) - len(positive.region)
    events = len(model.events) - len(positive.events)
    return positive, zero_rate_warnings(model, cells, events)
