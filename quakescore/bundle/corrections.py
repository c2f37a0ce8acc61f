"""What later releases have put right, so that an older bundle is not held against them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.event_types import listed
from quakescore.releases import is_older


@dataclass(frozen=True)
class Correction:
    version: str  # the first that has it
    methods: tuple[str, ...]
    fields: tuple[str, ...]
    what: str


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
)
EARTHQUAKES_THEN = ("earthquake", "eq", "le", "induced or triggered event", "")  # in 0.1.0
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
        if result.get("method") in c.methods and is_older(result.get("version"), c.version)
    ]


def added_since(result: Mapping[str, Any]) -> list[str]:
    added = (
        name
        for version, names in ADDED.items()
        if is_older(result.get("version"), version)
        for name in names
    )
    return [name.removeprefix(f"{result.get('method')}.") for name in added]


def as_typed_then(
    catalog: Catalog, results: Iterable[Mapping[str, Any]]
) -> tuple[Catalog, list[str]]:
    """The catalog that these results saw, and what has been corrected about it."""
    was = [
        each.strip().lower().replace("_", " ") in EARTHQUAKES_THEN for each in catalog.type.tolist()
    ]
    lost = catalog.is_earthquake & ~np.array(was, bool)
    if not lost.any() or not any(is_older(each.get("version"), "0.2.0") for each in results):
        return catalog, []
    columns = {name: getattr(catalog, name) for name in COLUMNS}
    columns["type"] = np.where(lost, "other event", catalog.type)
    named: dict[str, Any] = {k: getattr(catalog, k) for k in ("name", "sha256", "complete_until")}
    what = (
        f"since 0.2.0, these are tested, and were left out: {listed(catalog.type[lost].tolist())}"
    )
    return Catalog(**columns, **named), [f"{what}. Evaluate again to count them"]
