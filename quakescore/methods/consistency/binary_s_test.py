from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import BinarySKeywords, CatalogLike, ModelLike
from quakescore.methods.consistency.likelihood_tests import (
    LikelihoodTest,
    View,
    binary_log_worth,
    binary_test,
)
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import SimulationOptions
from quakescore.support.arrays import Floats


class BinarySOptions(SimulationOptions):
    rescaled: bool = Field(False, description="Scale the rates to the number of active cells.")


def binary_s_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[BinarySKeywords],
) -> LikelihoodTest:
    """Are the cells that had any earthquake consistent with the forecast?

    The log-likelihood of whether each cell had an event, with p = 1 - exp(-r). A cluster counts
    once. Simulations draw the observed number of distinct cells (Bayona et al. 2022).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.binary_s_test(forecast, catalog, seed=1).verdict
    'consistent'
    """
    return _binary_s_test(forecast, catalog, reference, seed=seed, **options)


@method("Binary S-test", function=binary_s_test)
def _binary_s_test(inputs: Inputs, options: BinarySOptions, rng: Generator) -> LikelihoodTest:
    view, expected = View.of_cells(inputs.bins), inputs.bins.expected
    scale = len(np.unique(view.event_bins)) / expected if options.rescaled and expected else 1.0

    def worth(rates: Floats) -> Floats:
        return binary_log_worth(rates * scale)

    statistic = "binary spatial log-likelihood"
    return binary_test(
        view, inputs.null(options), statistic, -expected * scale, worth, options, rng
    )
