"""What a rejection under the Poisson null is worth, given that earthquakes come in sequences."""

from typing import Any

from quakescore.methods.options import NullOptions
from quakescore.methods.results import Approximation, ClusteredRerun

EVENTS, LEAST, MOST = 20_000, 119, 999  # the events to simulate in all, and the catalogs for that
REALISATIONS = 15
FREE_STEPS = 1e9  # the check may take this, and a third of the test's own work
UNCHECKED = "This assumes independent earthquakes, and sequences alone can cause it."
EXPLAINED = "Sequences alone would explain this: with the clustered null it does not stand."
GENERIC = (
    "This rejection rests on generic clustering. Where earthquakes cluster more, a right forecast "
    "is rejected too often. Send the catalog's earlier years too."
)
TOO_SLOW = Approximation(
    name="clustered_rerun",
    description="With inputs this large the test is not run again with the clustered null; "
    "null: clustered does that.",
)
STANDS = "It stands with the clustered null, so sequences do not explain it."


def in_words(rerun: ClusteredRerun | None, verdict: str) -> str:
    """A test that could not decide explains nothing. A comparison with no winner has decided."""
    if rerun is None or (verdict, rerun.verdict) == ("rejected", "undetermined"):
        return UNCHECKED
    return STANDS if rerun.verdict == verdict else EXPLAINED


def quick_clustered(options: NullOptions, events: float) -> NullOptions:
    """The same test, with just enough simulations of the clustered null."""
    affordable = int(min(max(EVENTS / max(events, 1), LEAST), MOST))
    fewer: dict[str, Any] = {"simulations": max(affordable, round(6 / options.alpha) - 1)}
    if hasattr(options, "realisations"):
        fewer["realisations"] = min(options.realisations, REALISATIONS)
    return options.model_copy(update={"null": "clustered", **fewer})
