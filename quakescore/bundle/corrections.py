"""What later releases have put right, so that an older bundle is not held against them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.event_types import listed
from quakescore.methods.registry import METHODS
from quakescore.releases import is_older


@dataclass(frozen=True)
class Correction:
    version: str  # the first that has it
    methods: tuple[str, ...]
    fields: tuple[str, ...]  # none for all
    what: str
    only_with: str = ""  # an option of the scope


CORRECTIONS = (
    Correction(
        "0.2.0",
        ("t_test", "binary_t_test"),
        ("verdict",),
        "the verdict comes from sequence_interval, which allows for aftershocks",
    ),
    Correction(
        "0.2.0",
        ("super_thinning", "thinning", "superposition", "rescaling", "calibration_test"),
        ("verdict", "p_value", "rejection_share", "realisation_lower", "realisation_upper"),
        "the verdict and p_value come from all the random repeats, and not from the first",
    ),
    Correction(
        "0.4.0",
        ("t_test", "binary_t_test"),
        ("verdict", "sequence_interval", "sequences", "sequence_shares"),
        "sequence_interval is not symmetric and allows for a sequence that has not come yet, and "
        "the aftershocks of an earthquake before the window are one sequence",
    ),
    Correction(
        "0.4.0",
        ("over_time",),
        ("verdict", "assumes_independence", "statistic", "p_value"),
        "the verdict is the T-test's, and a cube of windows, such as 64, has all of its lags",
    ),
    Correction(
        "0.4.0",
        ("score_test",),
        ("verdict", "adjusted_p_value", "interval"),
        "the verdict on the Poisson score comes from the sequences, as the T-test's does",
    ),
    Correction(
        "0.4.0",
        ("sequences",),
        ("sequences", "largest_sequences", "points"),
        "the aftershocks of an earthquake before the window are one sequence",
    ),
    Correction(
        "0.4.0",
        ("diagnosis", "hot_spots"),
        (
            *("verdict", "p_value", "p_value_error", "sequences"),
            *("findings", "limits", "zones", "scale_km", "cells"),
        ),
        "earthquakes are linked to their history, the faults share the level otherwise, and advice "
        "is shrunk and tried forward in time",
    ),
    Correction(
        "0.4.0",
        ("calibration_test",),
        ("assumes_independence",),
        "a likelihood test of simulated catalogs' mean rate says that it assumes independence",
    ),
    Correction(
        "0.5.0",
        ("over_time",),
        ("statistic", "p_value"),
        "the Diebold-Mariano test is that of score_test, which allows for clustered earthquakes",
    ),
    Correction(
        "0.5.0",
        (),
        (),
        "what skip_incomplete leaves out is missing where it is hidden, and not spread over time",
        "skip_incomplete",
    ),
    Correction(
        "0.5.0",
        ("molchan",),
        ("verdict", "events", "area_skill", "alarm_share", "miss_rate", "sequences"),
        "an alarm is measured by the reference, if there is one, and not by its area",
    ),
)
EARTHQUAKES_THEN = ("earthquake", "eq", "le", "induced or triggered event", "")  # in 0.1.0
NO_EARTHQUAKES_NOW = (
    "duplicate",
    "lahar",
    "calving",
    "volcanic tremor",
    "tremor pulse",
    "pyroclastic flow",
)
# A stored result that is older than a field has it empty.
ADDED = {
    "0.2.0": (
        "assumes_independence",
        "null_model",
        "sequence_interval",
        "sequences",
        "sequence_shares",
        "median_l_function",
        "realisations",
    ),
    "0.3.0": (
        *("temporal", "spatial", "log_likelihoods"),
        *("score", "miscalibration", "discrimination", "uncertainty"),
        *("reliability.lower", "reliability.upper", "reliability.assumes_independence"),
    ),
    "0.4.0": ("settled", "events_needed", "clustered_rerun"),
    "0.5.0": ("approximations",),
}


def corrections_since(result: Mapping[str, Any]) -> list[Correction]:
    return [
        c
        for c in CORRECTIONS
        if is_older(result.get("version"), c.version)
        and (result.get("method") in c.methods or _has_times_under(result, c.only_with))
    ]


def _has_times_under(result: Mapping[str, Any], option: str) -> bool:
    """Whether it is of a method that looks at times, under this option of the scope."""
    family = getattr(METHODS.get(result.get("method", "")), "family", "")
    is_timed = family in ("residual_points", "second_order") or result.get("null_model")
    return bool(result.get("scope", {}).get(option) and is_timed)


def added_since(result: Mapping[str, Any]) -> list[str]:
    added = (
        name
        for version, names in ADDED.items()
        if is_older(result.get("version"), version)
        for name in names
    )
    return [name.removeprefix(f"{result.get('method')}.") for name in added]


def as_typed_then(
    catalog: Catalog, results: Sequence[Mapping[str, Any]]
) -> tuple[Catalog, list[str]]:
    """The catalog that these results saw, and what has been corrected about it."""
    kinds = [each.strip().lower().replace("_", " ") for each in catalog.type.tolist()]
    if any(is_older(each.get("version"), "0.2.0") for each in results):
        changed = catalog.is_earthquake & ~np.isin(kinds, EARTHQUAKES_THEN)
        then, what = "other event", "since 0.2.0, these are tested, and were left out"
    elif any(is_older(each.get("version"), "0.5.0") for each in results):
        changed = np.isin(kinds, NO_EARTHQUAKES_NOW)
        then, what = "earthquake", "since 0.5.0, these are left out, and were tested"
    else:
        return catalog, []
    if not changed.any():
        return catalog, []
    columns = {name: getattr(catalog, name) for name in COLUMNS}
    columns["type"] = np.where(changed, then, catalog.type)
    named: dict[str, Any] = {k: getattr(catalog, k) for k in ("name", "sha256", "complete_until")}
    said = f"{what}: {listed(catalog.type[changed].tolist())}. Evaluate again to count them"
    return Catalog(**columns, **named), [said + " rightly" * (then == "earthquake")]
