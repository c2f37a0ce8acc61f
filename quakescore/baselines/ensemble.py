"""The built-in ensemble: a sum of forecasts, with weights learned on the earlier windows."""

from collections.abc import Iterator, Sequence

import numpy as np

from quakescore.baselines.builtin import Issuer
from quakescore.baselines.weights import best_weights
from quakescore.data.forecast import Forecast
from quakescore.data.mixing import weighted_sum
from quakescore.data.regridding import regridded
from quakescore.data.series import AnyForecast
from quakescore.errors import InputError
from quakescore.support.edges import bin_of
from quakescore.support.progress import steps

PRIOR = 1  # earthquakes that favour equal weights


class Ensemble:
    """Call `forecast` and then `learn` for each window, in their order."""

    def __init__(self, issuer: Issuer, size: int) -> None:
        self.issuer, self.weights = issuer, np.full(size, 1 / size)
        self._targets = issuer.setting.targets(issuer.catalog)
        self._cell = issuer.setting.grid.locate(self._targets.longitude, self._targets.latitude)
        self._bin = bin_of(self._targets.magnitude, issuer.setting.magnitudes)
        self._rates, self._expected = np.zeros((size, 0)), np.zeros(size)

    def on_its_bins(self, member: Forecast, index: int) -> Forecast:
        """One on other bins counts by its map, and where it has none, by the smoothed one."""
        setting = self.issuer.setting
        if (
            member.grid == setting.grid
            and np.array_equal(member.magnitudes, setting.magnitudes)
            and member.covered is None
        ):
            return member
        if not np.isclose(member.magnitudes, setting.threshold).any():
            raise InputError(f"{member.name} has no magnitude bin from {setting.threshold:g}")
        own = regridded(member, setting.grid, [setting.threshold], None)[0].member(0)
        rest = self.issuer.built_in["smoothed"](self.issuer.past(index), own.window, own.grid)
        counts = np.where(own.covered_cells, own.rates[:, 0], rest)
        return self.issuer.of_map(counts, index, member.name)

    def forecast(self, members: Sequence[Forecast], name: str) -> Forecast:
        return weighted_sum(members, self.weights, [slice(None)] * len(members), name)

    def learn(self, members: Sequence[Forecast]) -> None:
        self._expected += [each.expected_count for each in members]
        if (within := members[0].window.holds(self._targets.time)).any():
            bins = self._cell[within], self._bin[within]
            rates = [
                each.factors.at(*bins) if each.factors else each.rates[bins] for each in members
            ]
            self._rates = np.hstack((self._rates, rates))
            self.weights = best_weights(self._rates, self._expected, PRIOR)

    def through(self, models: Sequence[AnyForecast], name: str) -> Iterator[Forecast]:
        for index in steps(range(len(models[0].windows))):
            members = [self.on_its_bins(each.member(index), index) for each in models]
            yield self.forecast(members, name)
            self.learn(members)
