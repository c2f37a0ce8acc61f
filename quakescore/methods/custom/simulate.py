"""A synthetic catalog from any model."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

from numpy.random import default_rng
from pydantic import ValidationError

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.series import with_rates
from quakescore.errors import InputError, explain
from quakescore.formats.arguments import as_catalog
from quakescore.keywords import CatalogLike, ModelLike, SyntheticKeywords
from quakescore.methods.inputs import Inputs
from quakescore.methods.options import NullOptions
from quakescore.models.fit import Fit
from quakescore.models.forecasting import SimulationOptions
from quakescore.models.kinds import as_fit, as_model
from quakescore.processes.aftershock_laws import Clustering
from quakescore.processes.null import Null
from quakescore.scope.scope import Scope
from quakescore.support.docstrings import with_options
from quakescore.support.seeds import resolve_seed
from quakescore.support.wording import MAX_NAME, printable

MOST_EVENTS = 10_000_000
INDEPENDENT = Clustering(branching_ratio=0)


def null_process(inputs: Inputs, options: NullOptions) -> Null:
    """Simulated catalogs are their own null. The Poisson null is one with no aftershocks."""
    if inputs.forecast.simulated:
        return inputs.null_of(inputs.bins, None)
    return inputs.null(options) or inputs.null_of(inputs.bins, INDEPENDENT)


@with_options(SimulationOptions)
def simulate(
    forecast: ModelLike | None = None,
    catalog: CatalogLike | None = None,
    *,
    fit: ModelLike | None = None,
    null: Literal["poisson", "clustered"] = "poisson",
    clustering: Clustering | Mapping[str, Any] | None = None,
    **options: Unpack[SyntheticKeywords],
) -> Catalog:
    """A synthetic catalog from a forecast or a fit.

    For a fit, events before `start` trigger: those of `catalog`, or else those that were fitted.
    For a forecast, `null` says whether its earthquakes cluster, and `catalog` is the history that
    their clustering is learned from. Of simulated catalogs, it is one at random.

    >>> import quakescore as q
    >>> q.simulate(q.example().forecast, seed=1).name
    'Synthetic, seed 1, from Synthetic: right'
    """
    if (forecast is None) == (fit is None):
        raise TypeError("simulate takes one forecast or fit")
    asked, catalog = (
        SimulationOptions.parse(options),
        None if catalog is None else as_catalog(catalog),
    )
    model = as_fit(fit) if forecast is None else as_model(forecast, options)
    if (null != "poisson" or clustering) and (isinstance(model, Fit) or model.simulated):
        raise InputError(f"null and clustering do not apply: {model.name} has its own")
    if isinstance(model, Fit):
        return asked.simulate(model, catalog)
    history = Catalog([], [], [], []) if catalog is None else catalog
    inputs = Inputs(with_rates(model), history, None, Scope(start=asked.start, end=asked.end))
    if inputs.expected > MOST_EVENTS / 10:
        raise InputError(
            f"{model.name} expects too many earthquakes to simulate; shorten the period"
        )
    try:
        process = null_process(
            inputs, NullOptions.model_validate({"null": null, "clustering": clustering})
        )
    except ValidationError as error:
        raise explain(error) from None
    rng = default_rng(seed := resolve_seed(asked.seed))
    which = int(rng.integers(process.available(MOST_EVENTS)))
    drawn = process.as_catalog(process.draw(range(which, which + 1), rng, MOST_EVENTS))
    return Catalog(
        **{name: getattr(drawn, name) for name in COLUMNS if name != "id"},
        complete_until=inputs.layout.window.end,
        name=printable(asked.name or f"Synthetic, seed {seed}, from {model.name}")[:MAX_NAME],
    )
