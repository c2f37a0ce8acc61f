"""The built-in models that the service itself runs in an experiment."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from pydantic import BaseModel, Field

from quakescore.baselines.builtin import ENSEMBLE, Issuer
from quakescore.baselines.ensemble import Ensemble
from quakescore.baselines.setting import Setting, magnitudes_from
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast, Series
from quakescore.data.window import YEAR_DAYS, Window
from quakescore.errors import InputError
from quakescore.experiments.rules import Rules
from quakescore.support.progress import checkpoint, steps, uncounted

LEAD = timedelta(minutes=15)  # by which a window is issued ahead; at most half of the window
AT_A_TIME = 400  # windows


class House(BaseModel):
    baseline: str | None = Field(description="The built-in model that is the baseline.")
    entries: dict[str, str | None] = Field(description="By model, the entry's id once it has one.")
    issued: int = Field(0, description="The number of windows so far.")
    late: int = Field(0, description="Of those, how many had begun, and so are not prospective.")
    notes: list[str] = Field([], description="Of the models, at the last issue.")

    def check(self) -> None:
        if ENSEMBLE in self.entries and len(self.models) < 3:
            raise InputError("house_entries: ensemble needs two other built-in models to add up")

    @property
    def models(self) -> list[str]:
        """The ensemble comes last."""
        named = filter(None, dict.fromkeys([self.baseline, *self.entries]))
        return sorted(named, key=lambda name: name == ENSEMBLE)

    def next_issue(self, rules: Rules, after: datetime | None = None) -> datetime | None:
        times = (_issue_time(span.window) for span in rules.windows[self.issued :])
        return next((time for time in times if after is None or time > after), None)

    def due(self, rules: Rules, now: datetime, complete_until: datetime) -> range:
        """A window that has begun is late anyway, and so waits for the earthquakes before it."""
        end = bisect_right(rules.windows, now, key=lambda span: _issue_time(span.window))
        if end and rules.windows[end - 1].start <= now:
            end = min(end, bisect_right(rules.windows, complete_until, key=lambda span: span.start))
        return range(self.issued, min(end, self.issued + AT_A_TIME))

    def scored_until(self, rules: Rules, until: datetime) -> datetime:
        """Nothing is scored beyond the baseline."""
        if self.baseline is None or self.issued == len(rules.windows):
            return until
        return min(until, rules.windows[self.issued - 1].end if self.issued else rules.window.start)


def _issue_time(window: Window) -> datetime:
    return window.start - min(LEAD, (window.end - window.start) / 2)


def bins_only(grid: Grid, min_magnitude: float, period: Window, name: str) -> Forecast:
    """One earthquake, spread evenly. It gives the bins of windows that have no baseline yet."""
    setting = Setting(grid, magnitudes_from(min_magnitude), None, [period], YEAR_DAYS, 0)
    return setting.spread(grid.areas() / grid.areas().sum(), 1, period, name)


def issuer_for(rules: Rules, baseline: AnyForecast, catalog: Catalog) -> Issuer:
    magnitudes = baseline.magnitudes[baseline.magnitudes > rules.min_magnitude - 1e-6]
    depth = baseline.depth or ((0.0, rules.max_depth) if rules.max_depth else None)
    windows = [span.window for span in rules.windows]
    return Issuer(
        Setting(baseline.grid, magnitudes, depth, windows, YEAR_DAYS, rules.seed), catalog
    )


def issue(
    issuer: Issuer, models: list[str], due: range, earlier: Mapping[str, AnyForecast]
) -> dict[str, Series]:
    """`earlier` has each model's windows before those that are due."""
    made: dict[str, Series] = {}

    def members(name: str) -> Iterator[Forecast]:
        for index in due:
            checkpoint()
            yield issuer.issue(issuer.built_in[name], index, name)

    def mixtures() -> Iterator[Forecast]:
        ensemble = Ensemble(issuer, len(made))
        for index in range(due.start):
            ensemble.learn([earlier[name].member(index) for name in made])
        for index in range(len(due)):
            yield ensemble.forecast(
                parts := [each.member(index) for each in made.values()], ENSEMBLE
            )
            ensemble.learn(parts)

    for name in steps(models):
        with uncounted():
            forecasts = mixtures() if name == ENSEMBLE else members(name)
            made[name] = Series.of(forecasts, name, overlapping=True)
    return made
