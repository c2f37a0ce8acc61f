"""Learning the weights of a mixture of forecasts."""

from collections.abc import Iterable, Mapping
from typing import Unpack

import numpy as np

from quakescore.baselines.weights import best_weights
from quakescore.data.regridding import DerivationWarning
from quakescore.errors import InputError
from quakescore.experiments.ranking import ONLY_FOR_EVALUATIONS, compare, named_models
from quakescore.keywords import CatalogLike, ModelLike, WindowKeywords
from quakescore.scope.scope import Scope
from quakescore.support.docstrings import with_options
from quakescore.support.warning import warn


@with_options(Scope, omit=ONLY_FOR_EVALUATIONS)
def fit_weights(
    forecasts: Iterable[ModelLike] | Mapping[str, ModelLike],
    catalog: CatalogLike,
    **scope: Unpack[WindowKeywords],
) -> dict[str, float]:
    """The weights, by name, that give the forecasts' sum its highest likelihood. They add up to 1.

    They are learned from `start` to `end`, so test what `mix` makes of them on other years.

    >>> import quakescore as q
    >>> forecast, catalog, other = q.example()
    >>> q.fit_weights({"right": forecast, "too smooth": other}, catalog)["right"] > 0.8
    True
    """
    named = named_models(forecasts, scope)
    ranking = compare(named, catalog, next(iter(named.values())), **scope)
    gains = list(ranking.event_gains.values())
    if not len(gains[0].row):
        raise InputError("there is no earthquake to learn weights from")
    for item in ranking.leaderboard.items:
        if item.partial:
            warn(f"{item.name} lacks some bins; the first forecast's stand in.", DerivationWarning)
    # As the weights add up to 1, only the differences of the expected counts matter.
    rates, excess = np.array([each.rates[0] for each in gains]), np.array([g.excess for g in gains])
    return dict(zip(named, best_weights(rates, excess).tolist(), strict=True))
