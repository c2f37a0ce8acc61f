"""The model of Reasenberg and Jones (1989), as the USGS runs it (Page et al. 2016)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from quakescore.count_models.regimes import Regime
from quakescore.count_models.sequence_so_far import SequenceSoFar, omori
from quakescore.data.count_distribution import CountDistribution

A = np.linspace(-4.5, -0.5, 401)
Table = tuple[list[CountDistribution], dict[str, float]]  # by end and then magnitude; parameters


def reasenberg_jones(
    known: SequenceSoFar,
    regime: Regime,
    start: float,
    ends: Sequence[float],
    magnitudes: Sequence[float],
    update: bool,
) -> Table:
    """The rate above M is 10^(a + M_main - M) (t + c)^-p a day, and a is uncertain."""
    logs = -0.5 * ((A - regime.a) / regime.sigma(known.magnitude)) ** 2
    if update:
        cuts, complete = known.pieces(by_mainshock_alone=True)
        per_a = omori(cuts[:-1], cuts[1:], regime.c, regime.p) @ 10 ** (known.magnitude - complete)
        logs += len(known.counted(cuts, complete)[0]) * A * np.log(10) - 10**A * per_a
    weights = softmax(logs)
    table = [
        CountDistribution.of_mixture(
            10 ** (A + known.magnitude - m) * omori(start, end, regime.c, regime.p), weights
        )
        for end in ends
        for m in magnitudes
    ]
    a = float(weights @ A)
    spread = float(np.sqrt(weights @ (A - a) ** 2))
    return table, {"a": a, "aSigma": spread, "b": 1.0, "p": regime.p, "c": regime.c}
