# Written by `python -m scripts.stubs`; do not edit.

import collections.abc
import datetime
import httpx
import numpy
import os
import quakescore.client.connection
import quakescore.client.experiments
import quakescore.evaluation
import quakescore.experiments.comparisons
import quakescore.experiments.standings
import quakescore.methods.results
import quakescore.models.fit
import quakescore.scope.scope
import quakescore.seismicity.completeness
import typing
from quakescore.client.connection import File as File
from quakescore.client.connection import Ref as Ref
from quakescore.client.connection import Resource as Resource
from quakescore.client.connection import ServiceError as ServiceError

class StandingItem(dict[str, typing.Any]):
    """A standing. Its fields are typed attributes, and its keys hold them as the API gives them."""

    rank: int | None
    prospective_rank: int | None
    name: str
    entry_id: str
    forecast_id: str
    information_gain: float | None
    interval: tuple[float, float] | None
    score: float | None
    score_gain: float | None
    score_interval: tuple[float, float] | None
    verdict: typing.Literal['consistent', 'rejected', 'better', 'worse', 'undetermined'] | None
    settled: bool | None
    events_needed: int | None
    events: int | None
    prospective: bool
    baseline: bool
    owner: str | None
    owner_name: str | None
    entries_made: int
    entries_withdrawn: int
    partial: bool
    coverage: float | None
    status: typing.Literal['accepted', 'running', 'successful', 'failed', 'dismissed']
    notes: list[str]
    evaluation_id: str | None
    tests: dict[str, quakescore.experiments.standings.Consistency]

class Client:
    """`key` defaults to QUAKESCORE_KEY. A request is tried up to `retries` more times."""

    url: str
    retries: int

    def __enter__(
        self,
    ) -> typing.Self:
        ...

    def __exit__(
        self,
        *_: object,
    ) -> None:
        ...

    def __init__(
        self,
        url: str = 'http://127.0.0.1:8000',
        key: str | None = None,
        *,
        retries: int = 6,
        timeout: float = 600,
    ) -> None:
        ...

    def close(
        self,
    ) -> None:
        ...

    def comparisons(
        self,
        experiment: quakescore.client.connection.Resource | str,
    ) -> quakescore.experiments.comparisons.Comparisons:
        """Each pair of entries, and those that cannot be told from the leader."""

    def completeness(
        self,
        catalog: quakescore.client.connection.Resource | str,
    ) -> quakescore.seismicity.completeness.Completeness:
        ...

    def create(
        self,
        path: str,
        body: typing.Any,
    ) -> quakescore.client.connection.Resource:
        ...

    def create_experiment(
        self,
        name: str,
        baseline: quakescore.client.connection.Resource | str,
        catalog: quakescore.client.connection.Resource | str | None = None,
        *,
        methods: collections.abc.Sequence[str | collections.abc.Mapping[str, typing.Any]] | None = None,
        description: str = '',
        source: str | None = None,
        refresh_hours: float = 24,
        delay_hours: float = 0,
        start: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
        end: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
        step_days: float | None = None,
        window_days: float | None = None,
        overlapping: bool = False,
        score: typing.Literal['poisson', 'quadratic', 'ranked_probability'] | None = None,
        windows: collections.abc.Sequence[quakescore.scope.scope.Span | collections.abc.Sequence[str | datetime.date | datetime.datetime | numpy.datetime64] | collections.abc.Mapping[str, str | datetime.date | datetime.datetime | numpy.datetime64]] | numpy.ndarray[typing.Any, typing.Any] | None = None,
        min_magnitude: float | None = None,
        max_depth: float | None = None,
        allow_outside_period: bool = False,
        deadline: str | datetime.date | datetime.datetime | numpy.datetime64 | None = None,
        max_entries: int | None = None,
        seed: int | None = None,
    ) -> quakescore.client.connection.Resource:
        """Fix an experiment's rules. It needs a `catalog`, or a `source` to import from.

        Options:
            description: Shown on its page.
            source: An event service to import revisions from.
            refresh_hours: Hours between imports.
            delay_hours: An import ends this long before the present.
            start: Default: the baseline's.
            end: Default: the baseline's.
            step_days: Cuts that into windows.
            window_days: Their length, if it is not step_days.
            overlapping: Allow windows, and entries, that overlap.
            score: Rank by this. Default: the information gain; with overlap, poisson.
            windows: Or pairs of a start and an end; they may leave gaps.
            min_magnitude: A bin edge of the baseline.
            max_depth: In km, if the baseline states none.
            allow_outside_period: Score gridded forecasts outside their period, at the same rate per day.
            deadline: For entries, which are sealed until then.
            max_entries: The most that one key may make, counting withdrawn ones.
            seed: Default: drawn."""

    def delete(
        self,
        resource: quakescore.client.connection.Resource,
    ) -> None:
        """Cancels what is unfinished, and deletes anything else."""

    def download(
        self,
        resource: quakescore.client.connection.Resource,
        part: str,
    ) -> bytes:
        """Such as `report`, `bundle` or `results/l_test.pdf` of an evaluation."""

    def enter(
        self,
        experiment: quakescore.client.connection.Resource | str,
        forecast: quakescore.client.connection.Resource | str | os.PathLike[str] | bytes,
        name: str | None = None,
        *,
        grid_of: quakescore.client.connection.Resource | str | None = None,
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
    ) -> quakescore.client.connection.Resource:
        """Enter a stored forecast, or a file, which is then private. The options read a file.

        Options:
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

    def evaluate(
        self,
        forecast: quakescore.client.connection.Resource | str,
        catalog: quakescore.client.connection.Resource | str,
        reference: quakescore.client.connection.Resource | str | None = None,
        *,
        methods: collections.abc.Sequence[str | collections.abc.Mapping[str, typing.Any]] | None = None,
        progress: bool = True,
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
        name: str | None = None,
        seed: int | None = None,
    ) -> quakescore.evaluation.Evaluation:
        """Submit an evaluation, and wait for its results.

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

    def extend(
        self,
        entry: quakescore.client.connection.Resource,
        forecast: quakescore.client.connection.Resource | str | os.PathLike[str] | bytes,
        *,
        grid_of: quakescore.client.connection.Resource | str | None = None,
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
    ) -> quakescore.client.connection.Resource:
        """Add further windows to an entry, as a next-day model does each day.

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

    def fit(
        self,
        catalog: quakescore.client.connection.Resource | str,
        *,
        model: typing.Literal['etas', 'kernel'] = 'etas',
        progress: bool = True,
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
        bandwidth: typing.Literal['fixed', 'variable'] | None = None,
        neighbours: int = 5,
        leave_out: bool = True,
        spatial: typing.Literal['power', 'power_tied', 'gaussian', 'power_fixed'] = 'power',
        background: typing.Literal['declustered', 'smoothed', 'anisotropic', 'uniform'] = 'declustered',
        min_bandwidth: float = 0.05,
        background_magnitude: float | None = None,
        magnitude_classes: collections.abc.Sequence[float] | numpy.ndarray[typing.Any, typing.Any] | None = None,
        taper: bool = False,
        exact: bool = False,
    ) -> quakescore.client.connection.Resource:
        """Fit a model, and wait for it. Each model takes only its own options.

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
            neighbours: Declustered: sets each bandwidth.
            leave_out: At a fitted event, leave out its own kernel.
            spatial: power_tied and gaussian have gamma = alpha, and power_fixed has gamma = 0.
            background: The shape of the background.
            min_bandwidth: Declustered: in degrees.
            background_magnitude: Smoothed: of the events used. Default: the threshold, plus up to 1.
            magnitude_classes: Magnitudes at which a class of triggered events starts.
            taper: Multiply Omori's law by exp(-t/tau), and fit tau.
            exact: Sum every pair in every step, however many events."""

    def forecast_from(
        self,
        fit: quakescore.client.connection.Resource | str,
        *,
        catalog_id: quakescore.client.connection.Resource | str | None = None,
        grid_of: quakescore.client.connection.Resource | str | None = None,
        progress: bool = True,
        name: str | None = None,
        start: str | datetime.date | datetime.datetime | numpy.datetime64,
        end: str | datetime.date | datetime.datetime | numpy.datetime64,
        step_days: float | None = None,
        kind: typing.Literal['gridded', 'series', 'catalogs'] = 'gridded',
        cell_size: float | None = None,
        simulations: int | None = None,
        seed: int | None = None,
    ) -> quakescore.client.connection.Resource:
        """Make a forecast from a fit, and wait for it. The events of `catalog_id` trigger.

        Options:
            name: Default: from the fit's.
            start: Of the forecast's period.
            end: Of that period.
            step_days: Makes a series of windows this long; 1 is next-day.
            kind: series is gridded with step_days of 1; catalogs keeps each cascade.
            cell_size: In degrees. Default: 0.1.
            simulations: To a window. Default: enough for a smooth mean.
            seed: Default: drawn."""

    def get(
        self,
        path: str,
        **query: typing.Any,
    ) -> quakescore.client.connection.Resource:
        ...

    def items(
        self,
        path: str,
        **query: typing.Any,
    ) -> list[quakescore.client.connection.Resource]:
        """Every item of a list, such as `forecasts`, newest first."""

    def leaderboard(
        self,
        experiment: quakescore.client.connection.Resource | str,
        *,
        missing: typing.Literal['baseline'] | None = None,
    ) -> quakescore.client.experiments.Standings:
        """The standings, once every entry is scored. With `missing`, partial ones rank too."""

    def mainshocks(
        self,
        catalog: quakescore.client.connection.Resource | str,
        windows: typing.Literal['gardner_knopoff', 'gruenthal', 'uhrhammer', 'nearest_neighbour'] = 'gardner_knopoff',
        *,
        name: str | None = None,
    ) -> quakescore.client.connection.Resource:
        """A new catalog without the foreshocks and aftershocks."""

    def mend(
        self,
        forecast: quakescore.client.connection.Resource | str,
        evaluation: quakescore.client.connection.Resource | str,
        key: str = 'diagnosis',
        *,
        name: str | None = None,
    ) -> quakescore.client.connection.Resource:
        """A new forecast with the changes that an evaluation's diagnosis advises."""

    def mix(
        self,
        forecasts: collections.abc.Sequence[quakescore.client.connection.Resource | str],
        weights: collections.abc.Sequence[float] | None = None,
        *,
        name: str | None = None,
    ) -> quakescore.client.connection.Resource:
        """A new forecast that is their weighted sum."""

    def model(
        self,
        fit: quakescore.client.connection.Resource,
    ) -> quakescore.models.fit.Fit:
        """A finished fit, for use without the service."""

    def regrid(
        self,
        forecast: quakescore.client.connection.Resource | str,
        region: typing.Any = None,
        *,
        cell_size: float = 0.1,
        grid_of: quakescore.client.connection.Resource | str | None = None,
        magnitudes: collections.abc.Sequence[float] | None = None,
        name: str | None = None,
    ) -> quakescore.client.connection.Resource:
        """A new forecast on the cells of a region or of another forecast, or with merged bins."""

    def request(
        self,
        method: str,
        path: str,
        body: typing.Any = None,
        **query: typing.Any,
    ) -> httpx.Response:
        """Any route, by its path after /v1/."""

    def result(
        self,
        evaluation: quakescore.client.connection.Resource,
        key: str,
    ) -> quakescore.methods.results.Result:
        """Of the same type as the function of that method gives."""

    def results(
        self,
        evaluation: quakescore.client.connection.Resource,
        *,
        progress: bool = True,
    ) -> quakescore.evaluation.Evaluation:
        """Wait, and give what `quakescore.evaluate` would."""

    def submit(
        self,
        forecast: quakescore.client.connection.Resource | str,
        catalog: quakescore.client.connection.Resource | str,
        reference: quakescore.client.connection.Resource | str | None = None,
        *,
        methods: collections.abc.Sequence[str | collections.abc.Mapping[str, typing.Any]] | None = None,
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
        name: str | None = None,
        seed: int | None = None,
    ) -> quakescore.client.connection.Resource:
        """Start an evaluation, and do not wait. The forecast and the reference may be fits.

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

    def upload_catalog(
        self,
        file: str | os.PathLike[str] | bytes | typing.Any,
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
    ) -> quakescore.client.connection.Resource:
        """Store a catalog.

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

    def upload_forecast(
        self,
        file: str | os.PathLike[str] | bytes | typing.Any,
        *,
        region: str | os.PathLike[str] | bytes | collections.abc.Mapping[str, typing.Any] | None = None,
        grid_of: quakescore.client.connection.Resource | str | None = None,
        private: bool = False,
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
    ) -> quakescore.client.connection.Resource:
        """Store a forecast. Simulated catalogs need a `region`, or `grid_of`.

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

    def wait(
        self,
        job: quakescore.client.connection.Resource,
        *,
        progress: bool = True,
        timeout: float | None = None,
    ) -> quakescore.client.connection.Resource:
        """Until an evaluation, a fit or another job has ended. A terminal shows a progress bar."""
