"""Making forecasts and catalogs from others, given as objects, paths or frames."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, ValuesView
from typing import Any, Unpack

from quakescore.data import extrapolation, regions
from quakescore.data.catalog import Catalog
from quakescore.data.extrapolation import Zone
from quakescore.data.grid import Grid
from quakescore.data.mixing import mixed
from quakescore.data.regridding import DerivationWarning, regridded
from quakescore.data.series import AnyForecast, with_rates
from quakescore.errors import InputError
from quakescore.experiments.ranking import named_models
from quakescore.formats.arguments import as_catalog
from quakescore.formats.objects import is_pycsep_forecast
from quakescore.keywords import CatalogLike, CompletenessKeywords, ModelLike
from quakescore.methods.diagnosis.mending import diagnosis_in, mended
from quakescore.models.kinds import as_model
from quakescore.seismicity import completeness as magnitudes_of
from quakescore.seismicity import mainshocks as declustering
from quakescore.seismicity import sequences
from quakescore.seismicity.completeness import Completeness, CompletenessOptions
from quakescore.seismicity.mainshocks import Windows
from quakescore.seismicity.sequences import THRESHOLD, Sequences
from quakescore.support.docstrings import with_options
from quakescore.support.warning import warn
from quakescore.support.wording import quoted


def _forecast(given: Any, options: Mapping[str, Any] | None = None) -> AnyForecast:
    return with_rates(as_model(given, options or {}))


def _said(made: AnyForecast, notes: list[str]) -> AnyForecast:
    for note in notes:
        warn(note, DerivationWarning)
    return made


def mix(
    forecasts: Iterable[ModelLike] | Mapping[str, ModelLike] | ModelLike,
    weights: Sequence[float] | Mapping[str, float] | float | None = None,
    *,
    name: str | None = None,
) -> AnyForecast:
    """The weighted sum of forecasts on the same bins and windows. One forecast is scaled.

    The weights need not add up to 1; by default they give the mean. Those by name, as `fit_weights`
    gives them, pick their forecasts. What any masks is masked.

    >>> import quakescore as q
    >>> forecast, catalog, other = q.example()
    >>> round(q.mix([forecast, other], [0.25, 0.25]).expected_count)
    130
    """
    is_list = isinstance(forecasts, list | tuple | Iterator | Mapping | ValuesView)
    is_list &= not hasattr(forecasts, "read") and not is_pycsep_forecast(forecasts)
    listed: Any = forecasts if is_list else [forecasts]
    named = named_models(listed, {}) if listed else {}
    if isinstance(weights, Mapping):
        if unknown := set(weights) - set(named):
            raise InputError(
                f"no forecast is named {quoted(min(unknown))}; there are {', '.join(named)}"
            )
        named, weights = {k: named[k] for k in weights}, list(weights.values())
    return _said(*mixed(list(map(with_rates, named.values())), weights, name))


def regrid(
    forecast: ModelLike,
    grid: Any = None,
    magnitudes: Sequence[float] | None = None,
    *,
    name: str | None = None,
) -> AnyForecast:
    """The forecast on other cells, among which each rate is shared by area on the sphere.

    `grid` is a grid, a forecast whose cells to use, or a region. A cell that the forecast covers
    only in part is masked. `magnitudes` are the lower edges to keep, which merges the bins between.

    >>> import quakescore as q
    >>> q.regrid(q.example().forecast, magnitudes=[3.95, 4.95]).magnitudes.tolist()
    [3.95, 4.95]
    """
    if not isinstance(grid, Grid | None):
        grid = grid.grid if isinstance(grid, AnyForecast) else regions.region(grid)
    return _said(*regridded(_forecast(forecast), grid, magnitudes, name))


def extrapolate(
    forecast: ModelLike,
    min_magnitude: float,
    *,
    b_value: float = 1.0,
    corner_magnitude: float | None = None,
    zones: Sequence[Zone] = (),
    name: str | None = None,
) -> AnyForecast:
    """Add bins under a forecast's own, down to `min_magnitude`.

    They follow Gutenberg and Richter's law, tapered if there is a `corner_magnitude`. `zones` have
    b-values of their own, and a later one wins.

    >>> import quakescore as q
    >>> round(q.extrapolate(q.example().forecast, 2.95).expected_count)
    2600
    """
    law: Any = {"b_value": b_value, "corner_magnitude": corner_magnitude, "zones": zones}
    extended: Any = _forecast(forecast)
    return extrapolation.extrapolate(extended, min_magnitude, name=name, **law)


def mend(forecast: ModelLike, diagnosis: Any, *, name: str | None = None) -> AnyForecast:
    """The forecast with the changes that a diagnosis advises. With no finding it is unchanged.

    `diagnosis` is that result, an evaluation that holds one, or the JSON of either. The changes
    are made in the tested region, in all of the forecast's windows. Only b is left alone under the
    tested magnitude.

    >>> import quakescore as q
    >>> _, catalog, too_smooth = q.example()
    >>> mended = q.mend(too_smooth, q.diagnosis(too_smooth, catalog, simulations=199, seed=1))
    >>> q.t_test(mended, catalog, too_smooth).verdict
    'better'
    """
    return _said(*mended(_forecast(forecast), diagnosis_in(diagnosis), name))


@with_options(CompletenessOptions)
def completeness(catalog: CatalogLike, **options: Unpack[CompletenessKeywords]) -> Completeness:
    """From which magnitude the catalog has all earthquakes, by three methods, and its b-value.

    >>> import quakescore as q
    >>> round(q.completeness(q.example().catalog).b_value, 1)
    1.0
    """
    return magnitudes_of.completeness(as_catalog(catalog), **options)


def mainshocks(
    catalog: CatalogLike, windows: Windows = "gardner_knopoff", *, name: str | None = None
) -> Catalog:
    """The catalog's mainshocks, for testing a forecast of mainshocks alone.

    From the largest earthquake down, each takes those within its distance and its time, before and
    after. With `nearest_neighbour`, the largest of each linked sequence is kept.

    >>> import quakescore as q
    >>> catalog = q.example().catalog
    >>> len(q.mainshocks(catalog)) < len(catalog)
    True
    """
    return declustering.mainshocks(as_catalog(catalog), windows, name=name)


def find_sequences(
    catalog: CatalogLike, threshold: float = THRESHOLD, history: CatalogLike | None = None
) -> Sequences:
    """The sequences of a catalog's events, by nearest-neighbour links under `threshold`.

    The aftershocks of an earlier earthquake in `history` are one sequence.

    >>> import quakescore as q
    >>> catalog = q.example().catalog
    >>> len(q.find_sequences(catalog).label) == len(catalog)
    True
    """
    earlier = None if history is None else as_catalog(history)
    return sequences.find_sequences(as_catalog(catalog), threshold, earlier)
