# Written by `python -m scripts.stubs`; do not edit.

import collections.abc
import datetime
import numpy
import os
import quakescore.data.catalog
import quakescore.data.event_likelihoods
import quakescore.data.extrapolation
import quakescore.data.forecast
import quakescore.data.grid
import quakescore.data.series
import quakescore.evaluation
import quakescore.experiments.ranking
import quakescore.methods.branching.background_stationarity
import quakescore.methods.branching.declustering
import quakescore.methods.branching.reconstruction
import quakescore.methods.cell_residuals.blocks
import quakescore.methods.cell_residuals.deviance_residuals
import quakescore.methods.cell_residuals.voronoi_residuals
import quakescore.methods.comparison.binary_t_test
import quakescore.methods.comparison.information_gain
import quakescore.methods.comparison.r_test
import quakescore.methods.comparison.score_test
import quakescore.methods.comparison.w_test
import quakescore.methods.consistency.likelihood_tests
import quakescore.methods.consistency.n_test
import quakescore.methods.diagnosis.diagnosis
import quakescore.methods.diagnosis.hot_spots
import quakescore.methods.diagnosis.sequences
import quakescore.methods.residual_points.cumulative_residuals
import quakescore.methods.residual_points.rescaling
import quakescore.methods.residual_points.separability
import quakescore.methods.residual_points.super_thinning
import quakescore.methods.residual_points.superposition
import quakescore.methods.residual_points.thinning
import quakescore.methods.second_order.autocorrelation
import quakescore.methods.second_order.correlation_dimension
import quakescore.methods.second_order.local_l
import quakescore.methods.second_order.periodogram
import quakescore.methods.second_order.rescaled_range
import quakescore.methods.second_order.ripley_l
import quakescore.methods.second_order.weighted_l
import quakescore.methods.shared.simulated_test
import quakescore.methods.skill.molchan
import quakescore.methods.skill.murphy
import quakescore.methods.skill.reliability
import quakescore.methods.skill.roc
import quakescore.methods.skill.scores
import quakescore.methods.studies.power
import quakescore.methods.through_time.calibration_test
import quakescore.methods.through_time.over_time
import quakescore.models.etas.fit
import quakescore.models.fit
import quakescore.models.kernel.fit
import quakescore.processes.aftershock_laws
import quakescore.scope.scope
import quakescore.seismicity.completeness
import quakescore.seismicity.sequences
import typing
from quakescore import bundle as bundle
from quakescore import client as client
from quakescore import errors as errors
from quakescore import figures as figures
from quakescore import report as report
from quakescore.public import Catalog as Catalog
from quakescore.public import DerivationWarning as DerivationWarning
from quakescore.public import Evaluation as Evaluation
from quakescore.public import EventLikelihoods as EventLikelihoods
from quakescore.public import EventServiceError as EventServiceError
from quakescore.public import Fit as Fit
from quakescore.public import FitWarning as FitWarning
from quakescore.public import Forecast as Forecast
from quakescore.public import Grid as Grid
from quakescore.public import InputError as InputError
from quakescore.public import METHODS as METHODS
from quakescore.public import ReadWarning as ReadWarning
from quakescore.public import Result as Result
from quakescore.public import Series as Series
from quakescore.public import SimulatedCatalogs as SimulatedCatalogs
from quakescore.public import Window as Window
from quakescore.public import Zone as Zone
from quakescore.public import __version__ as __version__
from quakescore.public import read_fit as read_fit
from quakescore.public import region as region

def compare(
    forecasts: collections.abc.Sequence[quakescore.data.forecast.Forecast | quakescore.data.series.Series] | collections.abc.Mapping[str, quakescore.data.forecast.Forecast | quakescore.data.series.Series] | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    baseline: quakescore.data.forecast.Forecast | quakescore.data.series.Series | None | typing.Any = None,
    *,
    alpha: float = 0.05,
    score: typing.Literal['poisson', 'quadratic', 'ranked_probability'] | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    overlapping: bool = False,
) -> quakescore.experiments.ranking.Ranking:
    """Rank forecasts by their gain per earthquake, and say which beats which.

    The baseline gives the bins. By default it is the widest forecast, spread evenly over its area.
    A `score` ranks in place of the gain. Windows that overlap are by default ranked by poisson, and
    simulated catalogs by ranked_probability.

    Options:
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        overlapping: Allow `windows` to overlap."""

def completeness(
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    *,
    magnitude_step: float = 0.1,
    min_magnitude: float | None = None,
) -> quakescore.seismicity.completeness.Completeness:
    """From which magnitude the catalog has all earthquakes, by three methods, and its b-value.

    Options:
        magnitude_step: Magnitudes are rounded to this.
        min_magnitude: For the b-values. Default: `stability`."""

def custom_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    *,
    statistic: collections.abc.Callable[[quakescore.data.catalog.Catalog], float],
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.shared.simulated_test.SimulatedTest:
    """Is `statistic` of the tested earthquakes unusual among the forecast's own catalogs?

    The p-value is two-sided. A catalog for which `statistic` gives NaN is left out. The observed
    earthquakes are passed as the simulated ones are: with no depths, ids or types.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def evaluate(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    methods: collections.abc.Sequence[str | collections.abc.Mapping[str, typing.Any]] | None = None,
    seed: int | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.evaluation.Evaluation:
    """Run `methods`, by default the standard set, with the same numbers as the service gives.

    Each method is a name, or a mapping of `method`, perhaps `key`, and its options.

    Options:
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def event_likelihoods(
    fit: quakescore.models.fit.Fit | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    *,
    start: str | datetime.date | str | datetime.date | datetime.datetime | numpy.datetime64 | numpy.datetime64 | None = None,
    end: str | datetime.date | str | datetime.date | datetime.datetime | numpy.datetime64 | numpy.datetime64 | None = None,
) -> quakescore.data.event_likelihoods.EventLikelihoods:
    """The table of the fit's likelihoods, each given the events before. Default: its own period."""

def extrapolate(
    forecast: quakescore.data.extrapolation.F | typing.Any,
    min_magnitude: float,
    *,
    b_value: float = 1.0,
    corner_magnitude: float | None = None,
    zones: collections.abc.Sequence[quakescore.data.extrapolation.Zone] = (),
    name: str | None = None,
) -> quakescore.data.extrapolation.F:
    """Add bins under a forecast's own, down to `min_magnitude`.

    Each cell's total is extended by the tapered Gutenberg-Richter survival function

        S(m) = 10^(-b (m - m0)) exp(10^(1.5 (m0 - mc)) - 10^(1.5 (m - mc)))

    with m0 the old lower edge and mc the corner magnitude (no taper without one). A later zone wins
    over an earlier one. New bins are masked where the cell's lowest bin is."""

def fetch_catalog(
    source: str,
    start: str | datetime.date | str | datetime.date | datetime.datetime | numpy.datetime64 | numpy.datetime64,
    end: str | datetime.date | str | datetime.date | datetime.datetime | numpy.datetime64 | numpy.datetime64,
    *,
    name: str | None = None,
    bbox: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    min_magnitude: float | None = None,
    max_magnitude: float | None = None,
) -> quakescore.data.catalog.Catalog:
    """A catalog from an FDSN event service. It is whole, or `EventServiceError` is raised.

    `source` is usgs, geonet, ingv, emsc, isc, ncedc, scedc or sed, or the address of another.

    Options:
        bbox: West, south, east, north. Across 180: 170 to 190."""

def find_sequences(
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    threshold: float = 1e-05,
    history: quakescore.data.catalog.Catalog | None = None,
) -> quakescore.seismicity.sequences.Sequences:
    """The sequences of a catalog's events, by nearest-neighbour links under `threshold`.

    The aftershocks of an earlier earthquake in `history` are one sequence."""

def fit_etas(
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    *,
    region: typing.Any = None,
    name: str | None = None,
    bbox: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    polygon: collections.abc.Sequence[collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    history_start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_magnitude: float | None = None,
    magnitude_step: float | None = None,
    max_depth: float | None = None,
    model: typing.Literal['etas'] = 'etas',
    spatial: typing.Literal['power', 'power_tied', 'gaussian', 'power_fixed'] = 'power',
    background: typing.Literal['declustered', 'smoothed', 'anisotropic', 'uniform'] = 'declustered',
    neighbours: int = 5,
    min_bandwidth: float = 0.05,
    background_magnitude: float | None = None,
    magnitude_classes: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    taper: bool = False,
    exact: bool = False,
) -> quakescore.models.etas.fit.EtasFit:
    """Fit ETAS by maximum likelihood.

    Options:
        name: Default: from the catalog's.
        bbox: West, south, east, north. Default: every event.
        polygon: Or pairs of longitude and latitude.
        history_start: Default: the first event.
        start: Of the targets. Default: history_start.
        end: Default: the day after the last event.
        min_magnitude: The threshold. Default: the smallest magnitude.
        max_magnitude: Of simulated events. Default: the largest, plus 0.5.
        magnitude_step: To which magnitudes are rounded. Default: detected.
        max_depth: In km.
        spatial: power_tied and gaussian have gamma = alpha, and power_fixed has gamma = 0.
        background: The shape of the background.
        neighbours: Declustered: sets each bandwidth.
        min_bandwidth: Declustered: in degrees.
        background_magnitude: Smoothed: of the events used. Default: the threshold, plus up to 1.
        magnitude_classes: Magnitudes at which a class of triggered events starts.
        taper: Multiply Omori's law by exp(-t/tau), and fit tau.
        exact: Sum every pair in every step, however many events."""

def fit_kernel(
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    *,
    region: typing.Any = None,
    name: str | None = None,
    bbox: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    polygon: collections.abc.Sequence[collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    history_start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_magnitude: float | None = None,
    magnitude_step: float | None = None,
    max_depth: float | None = None,
    model: typing.Literal['kernel'] = 'kernel',
    bandwidth: typing.Literal['fixed', 'variable'] | None = None,
    neighbours: int | None = None,
    leave_out: bool = True,
) -> quakescore.models.kernel.fit.KernelFit:
    """Smooth a catalog in space and time.

    Options:
        name: Default: from the catalog's.
        bbox: West, south, east, north. Default: every event.
        polygon: Or pairs of longitude and latitude.
        history_start: Default: the first event.
        start: Of the targets. Default: history_start.
        end: Default: the day after the last event.
        min_magnitude: The threshold. Default: the smallest magnitude.
        max_magnitude: Of simulated events. Default: the largest, plus 0.5.
        magnitude_step: To which magnitudes are rounded. Default: detected.
        max_depth: In km.
        bandwidth: Silverman's, or one per event. Default: fixed, unless neighbours is given.
        neighbours: Variable: sets each bandwidth. Default: 10.
        leave_out: At a fitted event, leave out its own kernel."""

def forecast_from(
    fit: quakescore.models.fit.Fit | typing.Any,
    catalog: quakescore.data.catalog.Catalog | None | typing.Any = None,
    *,
    grid_of: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.data.grid.Grid | None | typing.Any = None,
    name: str | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64,
    end: str | datetime.date | datetime.datetime | numpy.datetime64,
    step_days: float | None = None,
    kind: typing.Literal['gridded', 'series', 'catalogs'] = 'gridded',
    cell_size: float | None = None,
    simulations: int | None = None,
    seed: int | None = None,
) -> quakescore.data.forecast.Forecast | quakescore.data.series.Series:
    """A forecast from `start` to `end`, or with `step_days` a series.

    Each window is given the events of `catalog` before it, or else those that were fitted.
    `grid_of` lends its bins; a region's cells lend only themselves.

    Options:
        name: Default: from the fit's.
        start: Of the forecast's period.
        end: Of that period.
        step_days: Makes a series of windows this long; 1 is next-day.
        kind: series is gridded with step_days of 1; catalogs keeps each cascade.
        cell_size: In degrees. Default: 0.1.
        simulations: To a window. Default: enough for a smooth mean.
        seed: Default: drawn."""

def mainshocks(
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    windows: typing.Literal['gardner_knopoff', 'gruenthal', 'uhrhammer', 'nearest_neighbour'] = 'gardner_knopoff',
    *,
    name: str | None = None,
) -> quakescore.data.catalog.Catalog:
    """The catalog's mainshocks, for testing a forecast of mainshocks alone.

    From the largest earthquake down, each takes those within its distance and its time, before and
    after. With `nearest_neighbour`, the largest of each linked sequence is kept."""

def mend(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | typing.Any,
    diagnosis: typing.Any,
    *,
    name: str | None = None,
) -> quakescore.data.forecast.Forecast | quakescore.data.series.Series:
    """The forecast with the changes that a diagnosis advises. With no finding it is unchanged.

    `diagnosis` is that result, an evaluation that holds one, or the JSON of either. The changes
    are made in the tested region, in all of the forecast's windows. Only b is left alone under the
    tested magnitude."""

def mix(
    forecasts: collections.abc.Sequence[quakescore.data.forecast.Forecast | quakescore.data.series.Series] | quakescore.data.forecast.Forecast | quakescore.data.series.Series | typing.Any,
    weights: collections.abc.Sequence[float] | float | None = None,
    *,
    name: str | None = None,
) -> quakescore.data.forecast.Forecast | quakescore.data.series.Series:
    """The weighted sum of forecasts on the same bins and windows. One forecast is scaled.

    The weights need not add up to 1; by default they give the mean. What any masks is masked."""

def read_catalog(
    file: str | os.PathLike[str] | bytes | typing.IO[bytes] | typing.Any,
    *,
    name: str | None = None,
    format: str | None = None,
    latitude_first: bool = False,
    date_order: typing.Literal['ymd', 'dmy', 'mdy'] | None = None,
    time_zone: str | None = None,
    encoding: str | None = None,
    complete_until: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    depth_unit: typing.Literal['km', 'm'] | None = None,
    columns: str | collections.abc.Mapping[str, str | int] = {},
) -> quakescore.data.catalog.Catalog:
    """A catalog from a path, bytes, an open binary file, a data frame, ObsPy or pyCSEP.

    Options:
        name: Default: from the file.
        format: Default: detected from the content.
        latitude_first: For a file without a header.
        date_order: For 01/02/2024.
        time_zone: Of times that state none: Asia/Tokyo or +09:00. Default: UTC.
        encoding: Such as shift_jis. Default: detected.
        complete_until: No event before this is missing.
        depth_unit: Default: from the file.
        columns: Which column holds what, by header or by number from 1: as JSON, or as time=Origin,magnitude=ML. One of longitude, latitude, depth, magnitude, id, type, status, updated, time, date, year, month, day, hour, minute, second."""

def read_forecast(
    file: str | os.PathLike[str] | bytes | typing.IO[bytes] | typing.Any,
    *,
    region: str | os.PathLike[str] | bytes | typing.IO[bytes] | quakescore.data.grid.Grid | collections.abc.Mapping[str, typing.Any] | None = None,
    grid_of: quakescore.data.forecast.Forecast | quakescore.data.series.Series | None | typing.Any = None,
    name: str | None = None,
    format: str | None = None,
    latitude_first: bool = False,
    date_order: typing.Literal['ymd', 'dmy', 'mdy'] | None = None,
    time_zone: str | None = None,
    encoding: str | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    catalog_count: int | None = None,
    cell_size: float | None = None,
    shared: bool = False,
    overlapping: bool = False,
    area_km2: float | None = None,
) -> quakescore.data.forecast.Forecast | quakescore.data.series.Series | typing.Any:
    """A forecast from a path, bytes, an open binary file, a data frame or pyCSEP.

    Simulated catalogs need a `region`, or `grid_of`. That is a grid, a name such as
    nz_csep_region, GeoJSON, or a file of that, of cell centres or of a polygon's corners.
    A table of likelihoods per event gives `EventLikelihoods`.

    Options:
        name: Default: from the file.
        format: Default: detected from the content.
        latitude_first: For a file without a header.
        date_order: For 01/02/2024.
        time_zone: Of times that state none: Asia/Tokyo or +09:00. Default: UTC.
        encoding: Such as shift_jis. Default: detected.
        start: Start of the forecast's period.
        end: End of the forecast's period.
        min_magnitude: For a file that states no magnitudes.
        catalog_count: Of simulated catalogs. Default: the last id plus one.
        cell_size: In degrees, if the cells' centres do not show it.
        shared: Use start, end and min_magnitude only if the file does not state its own.
        overlapping: Allow a series' windows to overlap, as weeks issued daily do.
        area_km2: For likelihoods per event. Default: their region's."""

def regrid(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | typing.Any,
    grid: typing.Any = None,
    magnitudes: collections.abc.Sequence[float] | None = None,
    *,
    name: str | None = None,
) -> quakescore.data.forecast.Forecast | quakescore.data.series.Series:
    """The forecast on other cells, among which each rate is shared by area on the sphere.

    `grid` is a grid, a forecast whose cells to use, or a region. A cell that the forecast covers
    only in part is masked. `magnitudes` are the lower edges to keep, which merges the bins between."""

def simulate(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    catalog: quakescore.data.catalog.Catalog | None | typing.Any = None,
    *,
    fit: quakescore.models.fit.Fit | None | typing.Any = None,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    name: str | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    seed: int | None = None,
) -> quakescore.data.catalog.Catalog:
    """A synthetic catalog from a forecast or a fit.

    For a fit, events before `start` trigger: those of `catalog`, or else those that were fitted.
    For a forecast, `null` says whether its earthquakes cluster, and `catalog` is the history that
    their clustering is learned from. Of simulated catalogs, it is one at random.

    Options:
        name: Default: from the fit's.
        start: Default: the fit's start.
        end: Default: the fit's end.
        seed: Default: drawn."""

def diagnosis(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['clustered'] = 'clustered',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    max_simulations: int = 15999,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.diagnosis.diagnosis.Diagnosis:
    """Does the forecast hold for earthquakes that cluster, and if not, what should change?

    The count, the mean magnitude, the map's sharpness and detail, and the hottest and the coldest
    zone are each placed among catalogs of the clustered null. The least of their p-values is placed
    among those catalogs' own least, so that the whole has one level.

    Options:
        alpha: Level of the test.
        null: This test has no other null.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        max_simulations: The most, while the verdict is in doubt. Default: simulations, if given.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def hot_spots(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['clustered'] = 'clustered',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    max_simulations: int = 15999,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.diagnosis.hot_spots.HotSpots:
    """Which zones have too many or too few earthquakes, for the number in the whole region?

    Discs of several radii are scanned, with each sequence counted once. With o that count and e the
    disc's share of all N, a disc scores o log(o/e) + (N - o) log((N - o)/(N - e)) (Kulldorff 1997).
    The highest scores are placed among the clustered null's own, so one level holds for the map.

    Options:
        alpha: Level of the test.
        null: This test has no other null.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        max_simulations: The most, while the verdict is in doubt. Default: simulations, if given.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def sequences(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    threshold: float = 1e-05,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.diagnosis.sequences.CatalogSequences:
    """Which of the tested earthquakes belong together?

    Each is linked to the earlier one with the least eta = years x (km + 0.5)^1.6 x 10^(-m), if that
    is under the threshold (Zaliapin and Ben-Zion 2013). A sequence is a linked set. The aftershocks
    of an earthquake before the window are one sequence.

    Options:
        threshold: The largest eta of a link.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def binary_cl_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Are the bins that had any earthquake consistent with the forecast?

    The log-likelihood of whether each bin had an event, with p = 1 - exp(-r). Simulations draw the
    observed number of distinct bins (Bayona et al. 2022).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def binary_s_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    rescaled: bool = False,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Are the cells that had any earthquake consistent with the forecast?

    The log-likelihood of whether each cell had an event, with p = 1 - exp(-r). A cluster counts
    once. Simulations draw the observed number of distinct cells (Bayona et al. 2022).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        rescaled: Scale the rates to the number of active cells.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def brier(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Is the Brier score as good as those of the forecast's own catalogs?

    The score is -2 mean((p - y)^2), where p = 1 - exp(-r) and y says whether a bin had an event.
    Simulations draw the observed number of distinct bins, and a low quantile rejects.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def cl_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Given their number, are the earthquakes' places and magnitudes consistent with the forecast?

    The L-test with simulations that have the observed count. The rates are not rescaled (Werner et
    al. 2011).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def l_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Is the catalog as likely as the catalogs that the forecast itself would make?

    The log-likelihood sum(n log r - r - log n!) over all bins is placed among those of simulated
    catalogs, and a low quantile rejects (Schorlemmer et al. 2007).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def m_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Are the earthquakes' magnitudes consistent with the forecast?

    The log-likelihood of the rates summed over space and rescaled to the observed count (Zechar et
    al. 2010). For simulated catalogs, sum((log10(c + 1) - log10(u + 1))^2) of a catalog's and the
    pooled counts, both scaled to the observed count; there a high value rejects.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def mll_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Do the observed and the simulated magnitudes come from one multinomial distribution?

    With L the multinomial log-likelihood of counts at their own shares, the statistic is
    2 (L(u + c) - L(u) - L(c)). One is added to each observed count c, and in proportion to each
    pooled count u (Serafini et al. 2024). It is high for too many large earthquakes and low for
    too few, so both tails reject.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def n_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    variance: float | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.n_test.NTest:
    """Is the number of earthquakes consistent with the forecast?

    delta1 = P(N >= n) and delta2 = P(N <= n), and either rejects under alpha/2 (Zechar et al.
    2010). N is Poisson, or negative binomial given a variance, or the count of a simulated
    catalog: the forecast's own, or the clustered null's.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        variance: Makes N negative binomial.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def pl_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Are the earthquakes' number and places like those of the simulated catalogs?

    With mean cell rates mu, sum(n log mu) - sum(mu) is placed among the catalogs' own values, and a
    low quantile rejects (Savran et al. 2020).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def resampled_m_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Are the magnitudes like a sample of as many from the forecast's pooled magnitudes?

    The M-test of simulated catalogs, but among samples of the observed size, so that a wrong count
    does not bias it (Serafini et al. 2024). A high value rejects.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def s_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.consistency.likelihood_tests.LikelihoodTest:
    """Are the earthquakes' places consistent with the forecast?

    The log-likelihood of the rates summed over magnitude and rescaled to the observed count (Zechar
    et al. 2010). For simulated catalogs, the mean over events of log(mu/sum(mu)), among the
    catalogs that are not empty (Savran et al. 2020).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def binary_t_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.comparison.binary_t_test.BinaryTTest:
    """How much information per active bin does the forecast gain over the reference?

    The T-test with each bin that had any earthquake counted once (Bayona et al. 2022).

    Options:
        alpha: Level of the test.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def r_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 10000,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.comparison.r_test.RTest:
    """Does the catalog reject one of two forecasts in favour of the other?

    The difference of the log-likelihoods is placed among catalogs simulated from the forecast, and
    its negative among catalogs simulated from the reference (Schorlemmer et al. 2007).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def score_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    score: typing.Literal['poisson', 'quadratic', 'ranked_probability'] | None = None,
    lag: int | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.comparison.score_test.ScoreTest:
    """Does the forecast have a better score than the reference, window after window?

    A score is summed over the cells. With d the T windows' differences and g_k their
    autocovariances, z = sqrt(T) mean(d)/sqrt(g_0 + 2 (g_1 + ... + g_lag)) (Brehmer et al. 2025).
    The Poisson score's verdict and interval come from the sequences, as the T-test's do.

    Options:
        alpha: Level of the test.
        score: Default: poisson, or for simulated catalogs ranked_probability.
        lag: In windows. Default: the overlap, plus the cube root of their number.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def t_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    part: typing.Literal['total', 'temporal', 'spatial'] = 'total',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.comparison.information_gain.TTest:
    """How much information per earthquake does the forecast gain over the reference?

    With x the log rate ratios at the N events, g = (sum(x) - difference of expected counts)/N
    (Rhoades et al. 2011). The verdict comes from the empirical likelihood of the sequences' sums,
    which allows for aftershocks, for N being random, and for a sequence that has not come yet.

    Options:
        alpha: Level of the test.
        part: Of likelihoods per event: the gain in time alone, or in space alone.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def w_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.comparison.w_test.WTest:
    """Does the typical earthquake favour the forecast or the reference?

    Wilcoxon's signed-rank test of the gains x - (difference of expected counts)/N: two-sided, by
    the normal approximation, corrected for ties but not for continuity (Rhoades et al. 2011).

    Options:
        alpha: Level of the test.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def molchan(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    units: typing.Literal['km', 'degrees'] = 'km',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.skill.molchan.Molchan:
    """How many earthquakes are missed by an alarm over the highest rates, against its size?

    Cells join the alarm in order of intensity, equal ones together. The area skill is the area
    above the curve (Zechar and Jordan 2008).

    Options:
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def murphy(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    thresholds: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.skill.murphy.Murphy:
    """For whom is the forecast better: those who act on low rates, or on high ones?

    Someone who acts where a cell's expected count x is over a threshold loses |y - threshold| if
    that lies between x and the observed y (Ehm et al. 2016). This is summed over the cells and
    averaged over the windows. Every proper score of the mean is a weighted area under the curve.

    Options:
        thresholds: Expected counts of a cell. Default: 15 to a decade, wherever a score shows.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def reliability(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    score: typing.Literal['poisson', 'quadratic'] = 'poisson',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.skill.reliability.Reliability:
    """Do cells with a given expected count have that many earthquakes, on average?

    The cells' counts are fitted by a non-decreasing function r of their expected counts x (isotonic
    regression). For a calibrated forecast it follows the diagonal. With S a score summed over cells
    and averaged over windows, the miscalibration is S(x) - S(r), the uncertainty S(mean count), and
    the discrimination that less S(r) (Brehmer et al. 2025).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        score: The one that is taken apart.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def roc(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    units: typing.Literal['km', 'degrees'] = 'km',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.skill.roc.Roc:
    """How well does the forecast tell the cells that had earthquakes from those that had none?

    Cells join the alarm in order of intensity, equal ones together. The area skill is the area
    under the curve.

    Options:
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def scores(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    k: int | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.skill.scores.Scores:
    """What are the forecast's log-likelihood, information criteria and gain over a uniform one?

    AIC = -2 log L + 2k and BIC = -2 log L + k log n. The uniform forecast has the same expected
    count in each magnitude bin, spread evenly over the tested area and time.

    Options:
        k: Parameters fitted to this catalog. Default: 0, or a fit's.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def calibration_test(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    test: typing.Literal['n_test', 'l_test', 'cl_test', 's_test', 'm_test', 'pl_test'] = 'n_test',
    randomise: bool = True,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.through_time.calibration_test.Calibration:
    """Are a test's quantiles uniform over the windows, as they are for a calibrated forecast?

    Each window is tested alone, and the Kolmogorov-Smirnov test compares the quantiles with the
    uniform distribution (Savran et al. 2020).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        test: The test whose quantiles are gathered.
        randomise: Spread ties at random, as uniformity requires.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def over_time(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    parts: int = 20,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.through_time.over_time.OverTime:
    """When was the forecast too low or too high, and when did it gain on the reference?

    Counts, log-likelihoods and gains for each window, and their running sums. With a reference, the
    verdict is the T-test's, and the Diebold-Mariano test of the windows' gains stands beside it.

    Options:
        alpha: Level of the test.
        parts: Equal windows, into which a single period is cut.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def deviance_residuals(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    coarsen: int = 1,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.cell_residuals.deviance_residuals.DevianceResiduals:
    """In which cells does the forecast do better or worse than the reference?

    The residual is (n log mu1 - mu1) - (n log mu2 - mu2), so positive favours the forecast and the
    total is the log-likelihood ratio over cells (Clements et al. 2011).

    Options:
        coarsen: Merge blocks of this many cells a side.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def pearson_residuals(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    coarsen: int = 1,
    scale: typing.Literal['count', 'intensity'] = 'count',
    units: typing.Literal['km', 'degrees'] = 'km',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.cell_residuals.blocks.CellResiduals:
    """In which cells is the count furthest from the forecast, in standard deviations?

    The residual is (n - mu)/sqrt(mu). On the intensity scale of Clements et al. (2011) it is that
    times the root of the cell's area.

    Options:
        coarsen: Merge blocks of this many cells a side.
        scale: count has variance 1; intensity is that times the root of the area.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def raw_residuals(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    coarsen: int = 1,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.cell_residuals.blocks.CellResiduals:
    """In which cells were there more or fewer earthquakes than forecast?

    The residual is n - mu: the count less the expected count (Baddeley et al. 2005).

    Options:
        coarsen: Merge blocks of this many cells a side.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def voronoi_residuals(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 199,
    units: typing.Literal['km', 'degrees'] = 'km',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.cell_residuals.voronoi_residuals.VoronoiResiduals:
    """Where is the forecast too high or too low, in tiles that adapt to the earthquakes?

    The residual is the count less the expected count in each Voronoi tile, clipped to the region
    (Bray et al. 2014). The test asks whether the tiles' places among simulated tiles are uniform.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def autocorrelation(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    time_bins: int = 128,
    lags: int = 15,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.second_order.autocorrelation.Autocorrelation:
    """Does a spell with more earthquakes than forecast tend to be followed by another?

    The autocorrelation of counts in time bins, each event weighted by 1/lambda(t) (Adelfio and
    Schoenberg 2009), among catalogs simulated from the forecast.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        time_bins: Equal bins in the window.
        lags: In time bins; at most half of them.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def correlation_dimension(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    r: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    edge_correction: typing.Literal['ripley', 'none'] = 'ripley',
    time_integrated: bool = False,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.second_order.correlation_dimension.CorrelationDimension:
    """Do the weighted earthquakes fill space and time evenly across scales?

    The slope of the log correlation integral against log distance. Weighted by 1/lambda, it is
    about 2 in space and 1 in time for a right model (Adelfio and Schoenberg 2009).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        r: Increasing distances. Default: up to a tenth of the root of the area.
        edge_correction: How pairs near the border are weighted.
        time_integrated: Use a series' average over time.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def local_l(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    r: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    edge_correction: typing.Literal['ripley', 'none'] = 'ripley',
    time_integrated: bool = False,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.second_order.local_l.LocalL:
    """Where is the clustering that the forecast does not explain?

    Each earthquake's part of the weighted K at the last of `r`. The largest part is placed among
    the largest parts of simulated catalogs, so the p-values allow for looking everywhere.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        r: Increasing distances. Default: up to a tenth of the root of the area.
        edge_correction: How pairs near the border are weighted.
        time_integrated: Use a series' average over time.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def periodogram(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    frequencies: int = 200,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.second_order.periodogram.Periodogram:
    """At what periods do the earthquakes' times vary more than the forecast does?

    With w = 1/lambda(t), the power is |sum(w exp(-2 pi i f t)) - integral of exp(-2 pi i f t)|^2
    over sum(w^2) (after Adelfio and Schoenberg 2009). The highest peak and the mean are each
    placed among simulated catalogs, and share the level.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        frequencies: Multiples of one per window.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def rescaled_range(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    time_bins: int = 128,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.second_order.rescaled_range.RescaledRange:
    """Do excesses and deficits of earthquakes persist over long spans of time?

    Hurst's R/S of counts in time bins, each event weighted by 1/lambda(t): the range of the running
    sum over its standard deviation, averaged over blocks of each length.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        time_bins: Equal bins in the window.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def ripley_l(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    r: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    edge_correction: typing.Literal['ripley', 'none'] = 'ripley',
    time_integrated: bool = False,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.second_order.ripley_l.RipleyL:
    """At what distances are the earthquakes more clustered than uniform points?

    K(r) = A/(N (N - 1)) times the sum over ordered pairs within r of e_ij (Ripley 1977). The
    forecast gives only the region, so the verdict is on uniformity and not on the forecast.

    Options:
        alpha: Level of the test.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        r: Increasing distances. Default: up to a tenth of the root of the area.
        edge_correction: How pairs near the border are weighted.
        time_integrated: Use a series' average over time.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def weighted_l(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    r: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    edge_correction: typing.Literal['ripley', 'none'] = 'ripley',
    time_integrated: bool = False,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.second_order.weighted_l.WeightedL:
    """At what distances are the earthquakes more or less clustered than forecast?

    K(r) = (1/A) sum over ordered pairs within r of e_ij / (lambda_i lambda_j), whose mean under the
    forecast is pi r^2 (Baddeley et al. 2000). The verdict comes from a global envelope of catalogs
    simulated from the forecast.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        r: Increasing distances. Default: up to a tenth of the root of the area.
        edge_correction: How pairs near the border are weighted.
        time_integrated: Use a series' average over time.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def cumulative_residuals(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.residual_points.cumulative_residuals.CumulativeResiduals:
    """Along time, longitude and latitude, where do the earthquakes run ahead of the forecast?

    The running sum of 1/lambda estimates the volume passed (Stoyan and Grabarnik 1991). Each curve
    is that sum less the volume, as a share of the whole.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def rescaling(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    r: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    edge_correction: typing.Literal['ripley', 'none'] = 'ripley',
    time_integrated: bool = False,
    against_rate: bool = False,
    realisations: int = 100,
    axis: typing.Literal['longitude', 'latitude', 'time', 'magnitude'] = 'longitude',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.residual_points.rescaling.Rescaling:
    """Are the earthquakes uniform once one axis is stretched by the forecast's rate along it?

    The coordinate is replaced by the integral of the intensity up to it (Meyer 1971; Schoenberg
    2003), which leaves an irregular boundary. Time and magnitude are rescaled in their own plane.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        r: Increasing distances. Default: up to a tenth of the root of the area.
        edge_correction: How pairs near the border are weighted.
        time_integrated: Use a series' average over time.
        against_rate: Divide K by the squared rate, as Clements et al. (2011) do.
        realisations: Times to repeat the random step.
        axis: The coordinate that is stretched.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def separability(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    classes: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    max_lag: float = 2,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.residual_points.separability.Separability:
    """Do the earthquakes of some magnitudes cluster in time more than the forecast allows?

    Times are rescaled by each magnitude class's own rate. With k1 the pairs within a lag and k2
    their mean for as many uniform times, the curve is (k1 - k2)/sqrt(k2) (Schoenberg 2003).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        classes: Lower bin edges of the magnitude classes. Default: quartiles of the forecast.
        max_lag: In expected events.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def super_thinning(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    r: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    edge_correction: typing.Literal['ripley', 'none'] = 'ripley',
    time_integrated: bool = False,
    against_rate: bool = False,
    realisations: int = 100,
    rate: float | typing.Literal['most_powerful'] | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.residual_points.super_thinning.SuperThinning:
    """Where is the forecast too low or too high, seen as clusters and gaps in a uniform pattern?

    Each earthquake is kept with probability min(1, k/lambda), and points are added at the rate
    max(0, k - lambda). If the forecast is right, the result is uniform with rate k (Clements et al.
    2011).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        r: Increasing distances. Default: up to a tenth of the root of the area.
        edge_correction: How pairs near the border are weighted.
        time_integrated: Use a series' average over time.
        against_rate: Divide K by the squared rate, as Clements et al. (2011) do.
        realisations: Times to repeat the random step.
        rate: k, per unit area. Default: the expected count over the area. most_powerful: the k that best tells the reference from the forecast.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def superposition(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    r: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    edge_correction: typing.Literal['ripley', 'none'] = 'ripley',
    time_integrated: bool = False,
    against_rate: bool = False,
    realisations: int = 100,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.residual_points.superposition.Superposition:
    """Are the earthquakes uniform once points fill up the forecast's quiet places?

    Points are added at the rate max(lambda) - lambda, and every earthquake is kept (Brémaud 1981).

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        r: Increasing distances. Default: up to a tenth of the root of the area.
        edge_correction: How pairs near the border are weighted.
        time_integrated: Use a series' average over time.
        against_rate: Divide K by the squared rate, as Clements et al. (2011) do.
        realisations: Times to repeat the random step.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def thinning(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    units: typing.Literal['km', 'degrees'] = 'km',
    r: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    edge_correction: typing.Literal['ripley', 'none'] = 'ripley',
    time_integrated: bool = False,
    against_rate: bool = False,
    realisations: int = 100,
    keep: float | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.residual_points.thinning.Thinning:
    """Are the earthquakes uniform once those in the forecast's active places are thinned out?

    Each is kept with probability min(lambda)/lambda (Schoenberg 2003). With `keep`, it is kept with
    probability keep/(lambda sum(1/lambda)), capped at 1. That is not quite uniform, so it is judged
    among catalogs that are simulated from the forecast and thinned in the same way.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        r: Increasing distances. Default: up to a tenth of the root of the area.
        edge_correction: How pairs near the border are weighted.
        time_integrated: Use a series' average over time.
        against_rate: Divide K by the squared rate, as Clements et al. (2011) do.
        realisations: Times to repeat the random step.
        keep: Keep about this many earthquakes.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def background_stationarity(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    simulations: int = 999,
    subregions: collections.abc.Sequence[collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.branching.background_stationarity.BackgroundStationarity:
    """Does the background keep a steady rate, in the whole region and in its parts?

    S(t) is the running sum of the background probabilities (Zhuang et al. 2004). Its departure
    from a straight line to S(T), over the root of S(T), is placed among simulated cascades.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        simulations: Catalogs to simulate.
        subregions: Boxes, beside the whole region. Default: its quarters.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def declustering(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.branching.declustering.Declustering:
    """Which earthquakes are background, and which earlier one triggered each of the others?

    An event is background with probability mu/lambda, and the child of event i with that event's
    share of lambda. The clustering coefficient is 1 - mu/Lambda (Zhuang et al. 2004).

    Options:
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def reconstruction(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    magnitude_step: float = 0.25,
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.branching.reconstruction.Reconstruction:
    """Do distance, productivity and scale follow the model's curves?

    Each is estimated anew from all pairs, weighted by the probability that the first triggered the
    second (Zhuang et al. 2004). The distance is standardised by the root of the parent's s.

    Options:
        magnitude_step: Width of the parents' bins.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""

def power(
    forecast: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | typing.Any,
    catalog: quakescore.data.catalog.Catalog | typing.Any,
    reference: quakescore.data.forecast.Forecast | quakescore.data.series.Series | quakescore.models.fit.Fit | quakescore.data.event_likelihoods.EventLikelihoods | None | typing.Any = None,
    *,
    seed: int | None = None,
    alpha: float = 0.05,
    null: typing.Literal['poisson', 'clustered'] = 'poisson',
    clustering: quakescore.processes.aftershock_laws.Clustering | collections.abc.Mapping[str, typing.Any] | None = None,
    rerun_clustered: bool = True,
    catalogs: int = 100,
    simulations: int = 199,
    methods: collections.abc.Sequence[str | dict[str, typing.Any]] | numpy.ndarray[typing.Any, typing.Any] = ['n_test', 'l_test', 'cl_test', 's_test', 'weighted_l'],
    multiples: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0],
    units: typing.Literal['km', 'degrees'] = 'km',
    start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
    min_magnitude: float | None = None,
    max_depth: float | None = None,
    allow_outside_period: bool = False,
    windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
    shared_bins: bool = False,
    region: str | dict[str, typing.Any] | None = None,
    skip_incomplete: bool = False,
    overlapping: bool = False,
) -> quakescore.methods.studies.power.Power:
    """If the reference were right, how often would each test reject the forecast?

    Catalogs are simulated from the reference, and from the forecast for the false-alarm rate. The
    observed catalog plays no part.

    Options:
        alpha: Level of the test.
        null: poisson: earthquakes are independent. clustered: in sequences.
        clustering: The clustered null's parameters. Default: from the catalog's history.
        rerun_clustered: If the Poisson null rejects, try the clustered null too.
        catalogs: To simulate from each forecast.
        simulations: For each test of each catalog.
        methods: Tests to try: names, or objects with method, key and options.
        multiples: Super-thinning's k, over the mean intensity.
        units: km: true areas and great circles. degrees: the flat plane of the papers.
        start: Start of the test window.
        end: End of the test window, itself left out.
        min_magnitude: A lower edge of a magnitude bin.
        max_depth: Depth limit in km, for a forecast that states none.
        allow_outside_period: Test outside the forecast's period, at the same rate per day.
        windows: Test only these parts of the window.
        shared_bins: Run every method on the bins that the reference also covers.
        region: Test only the cells whose centres are in this: a name, GeoJSON or a circle.
        skip_incomplete: Leave out the events and the rates that large earthquakes hide for a while.
        overlapping: Allow `windows` to overlap."""
