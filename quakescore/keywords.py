"""What functions accept as `**options`, for editors and type checkers.

Defaults, limits and meanings are in the `Options` class of the same name, which gives other types:
a date for text, say. A test keeps the names of the two equal.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

When = str | date | np.datetime64
Numbers = Sequence[float] | NDArray[Any]
# Each may also be a path, a data frame or another library's object.
ModelLike = str | PathLike[str] | Any
CatalogLike = ModelLike


class WindowKeywords(TypedDict, total=False):
    start: When | None
    end: When | None
    min_magnitude: float | None
    max_depth: float | None
    allow_outside_period: bool
    windows: Sequence[Any] | NDArray[Any] | None
    overlapping: bool


class ScopeKeywords(WindowKeywords, total=False):
    shared_bins: bool
    region: Any
    skip_incomplete: bool


class SettingKeywords(TypedDict, total=False):
    min_magnitude: float
    start: When
    end: When
    step_days: float | None
    max_depth: float | None
    refit_days: float
    cell_size: float | None
    seed: int | None


class UnnamedReadKeywords(TypedDict, total=False):
    format: str | None
    latitude_first: bool
    date_order: Literal["ymd", "dmy", "mdy"] | None
    time_zone: str | None
    encoding: str | None


class EntryKeywords(UnnamedReadKeywords, total=False):
    start: When | None
    end: When | None
    min_magnitude: float | None
    catalog_count: int | None
    cell_size: float | None
    shared: bool
    overlapping: bool
    area_km2: float | None
    corners: bool
    columns: str | Mapping[str, str | int]


class ForecastKeywords(EntryKeywords, total=False):
    name: str | None


class CatalogKeywords(UnnamedReadKeywords, total=False):
    name: str | None
    complete_until: When | None
    depth_unit: Literal["km", "m"] | None
    magnitude_types: str | None
    columns: str | Mapping[str, str | int]


class QueryKeywords(TypedDict, total=False):
    magnitude_types: str | None
    bbox: Numbers | None
    min_magnitude: float | None
    max_magnitude: float | None


class FitKeywords(TypedDict, total=False):
    name: str | None
    bbox: Numbers | None
    polygon: Sequence[Any] | NDArray[Any] | None
    history_start: When | None
    start: When | None
    end: When | None
    min_magnitude: float | None
    max_magnitude: float | None
    magnitude_step: float | None
    max_depth: float | None


class EtasKeywords(FitKeywords, total=False):
    spatial: Literal["power", "power_tied", "gaussian", "power_fixed"]
    background: Literal["declustered", "smoothed", "anisotropic", "uniform"] | ModelLike
    fixed: str | Mapping[str, float] | None
    neighbours: int | None
    min_bandwidth: float
    background_magnitude: float | None
    magnitude_classes: Numbers | None
    taper: bool
    exact: bool


class KernelKeywords(FitKeywords, total=False):
    bandwidth: Literal["fixed", "variable"] | None
    neighbours: int | None
    leave_out: bool


class AnyFitKeywords(EtasKeywords, KernelKeywords, total=False):
    pass


class SyntheticKeywords(TypedDict, total=False):
    name: str | None
    start: When | None
    end: When | None
    seed: int | None


class ForecastingKeywords(TypedDict, total=False):
    name: str | None
    start: When
    end: When
    step_days: float | None
    kind: Literal["gridded", "series", "catalogs"]
    cell_size: float | None
    simulations: int | None
    seed: int | None


class CompletenessKeywords(TypedDict, total=False):
    magnitude_step: float
    min_magnitude: float | None


class ExperimentKeywords(TypedDict, total=False):
    publish: bool
    description: str
    source: str | None
    region: Any
    cell_size: float
    house_entries: Sequence[str]
    history_years: float
    refresh_hours: float
    delay_hours: float
    start: When | None
    end: When | None
    step_days: float | None
    window_days: float | None
    overlapping: bool
    score: Literal["poisson", "quadratic", "ranked_probability"] | None
    windows: Sequence[Any] | NDArray[Any] | None
    min_magnitude: float | None
    max_depth: float | None
    allow_outside_period: bool
    deadline: When | None
    max_entries: int | None
    seed: int | None


class EvaluationKeywords(ScopeKeywords, total=False):
    name: str | None
    seed: int | None


class TestKeywords(ScopeKeywords, total=False):
    alpha: float


class NullKeywords(TestKeywords, total=False):
    null: Literal["poisson", "clustered"]
    clustering: BaseModel | Mapping[str, Any] | None
    rerun_clustered: bool


class DiagnosisKeywords(NullKeywords, total=False):
    simulations: int
    max_simulations: int


class SequenceKeywords(ScopeKeywords, total=False):
    threshold: float


class SimulationKeywords(NullKeywords, total=False):
    simulations: int


class BinarySKeywords(SimulationKeywords, total=False):
    rescaled: bool


class NTestKeywords(SimulationKeywords, total=False):
    variance: float | None


class ScoreTestKeywords(TestKeywords, total=False):
    score: Literal["poisson", "quadratic", "ranked_probability"] | None
    lag: int | None


class TTestKeywords(TestKeywords, total=False):
    part: Literal["total", "temporal", "spatial"]


class AlarmKeywords(ScopeKeywords, total=False):
    units: Literal["km", "degrees"]


class MolchanKeywords(AlarmKeywords, TestKeywords, total=False):
    pass


class MurphyKeywords(ScopeKeywords, total=False):
    thresholds: Numbers | None


class CurveKeywords(NullKeywords, total=False):
    simulations: int


class ReliabilityKeywords(CurveKeywords, total=False):
    score: Literal["poisson", "quadratic"]


class ScoreKeywords(ScopeKeywords, total=False):
    k: int | None


class CalibrationKeywords(CurveKeywords, total=False):
    test: Literal["n_test", "l_test", "cl_test", "s_test", "m_test", "pl_test"]
    randomise: bool


class OverTimeKeywords(TestKeywords, total=False):
    parts: int


class CellKeywords(ScopeKeywords, total=False):
    coarsen: int


class PearsonKeywords(CellKeywords, total=False):
    scale: Literal["count", "intensity"]
    units: Literal["km", "degrees"]


class VoronoiKeywords(NullKeywords, total=False):
    simulations: int
    units: Literal["km", "degrees"]


class TimeKeywords(CurveKeywords, total=False):
    time_bins: int


class AutocorrelationKeywords(TimeKeywords, total=False):
    lags: int


class PlainDistanceKeywords(TestKeywords, total=False):
    simulations: int
    units: Literal["km", "degrees"]
    r: Numbers | None
    edge_correction: Literal["ripley", "none"]
    time_integrated: bool


class DistanceKeywords(PlainDistanceKeywords, NullKeywords, total=False):
    pass


class PeriodogramKeywords(CurveKeywords, total=False):
    frequencies: int


class CumulativeKeywords(CurveKeywords, total=False):
    units: Literal["km", "degrees"]


class UniformityKeywords(DistanceKeywords, total=False):
    against_rate: bool


class RandomUniformityKeywords(UniformityKeywords, total=False):
    realisations: int


class RescalingKeywords(RandomUniformityKeywords, total=False):
    axis: Literal["longitude", "latitude", "time", "magnitude"]


class SeparabilityKeywords(CurveKeywords, total=False):
    classes: Numbers | None
    max_lag: float


class SuperThinningKeywords(RandomUniformityKeywords, total=False):
    rate: float | Literal["most_powerful"] | None


class ThinningKeywords(RandomUniformityKeywords, total=False):
    keep: float | None


class StationarityKeywords(CurveKeywords, total=False):
    subregions: Sequence[Any] | NDArray[Any] | None


class ReconstructionKeywords(ScopeKeywords, total=False):
    magnitude_step: float


class PowerKeywords(NullKeywords, total=False):
    catalogs: int
    simulations: int
    methods: Sequence[Any] | NDArray[Any]
    multiples: Numbers
    units: Literal["km", "degrees"]


class RowKeywords(TypedDict, total=False):
    name: str | None
    days: Numbers | float
    magnitudes: Numbers | float
    start: When | None
    region: Any


class CountKeywords(RowKeywords, total=False):
    end: When | None
    simulations: int
    seed: int | None


class AftershockKeywords(RowKeywords, total=False):
    regime: str | None
    model: Literal["etas", "reasenberg_jones"]
    update: bool
    completeness: float | None
