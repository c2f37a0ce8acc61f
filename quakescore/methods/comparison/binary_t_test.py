from typing import Unpack

import numpy as np
from numpy.random import Generator

from quakescore.keywords import CatalogLike, ModelLike, TestKeywords
from quakescore.methods.comparison.information_gain import TTest, gain_test
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.shared.needs import REFERENCE


class BinaryTTest(TTest):
    per = "active bin"


def binary_t_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[TestKeywords],
) -> BinaryTTest:
    """How much information per active bin does the forecast gain over the reference?

    The T-test with each bin that had any earthquake counted once (Bayona et al. 2022).

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> q.binary_t_test(forecast, catalog, reference).verdict
    'better'
    """
    return _binary_t_test(forecast, catalog, reference, seed=seed, **options)


@method("Binary T-test", REFERENCE, function=binary_t_test)
def _binary_t_test(inputs: Inputs, options: TestOptions, rng: Generator) -> BinaryTTest:
    first_in_bin = np.unique(inputs.pair[0].bin, return_index=True)[1]
    return gain_test(BinaryTTest, inputs.compared, inputs.catalog, options.alpha, first_in_bin)
