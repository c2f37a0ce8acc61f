"""A back-test: every model's forecast of every window, and then their ranking."""

import os
import traceback
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

from quakescore.backtests.entries import Entry, described, entries_of, with_setting
from quakescore.backtests.foresight import first_of_sequences, foresight_warning
from quakescore.backtests.kept import CannotKeepError, Kept, kept_seed
from quakescore.baselines.builtin import ENSEMBLE, Issuer
from quakescore.baselines.ensemble import Ensemble
from quakescore.baselines.setting import Setting, SettingOptions
from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.series import AnyForecast, Series
from quakescore.data.window import Window, short, utc
from quakescore.errors import InputError
from quakescore.experiments.ranking import Ranking, check_ranking, compare
from quakescore.formats.arguments import as_catalog
from quakescore.keywords import CatalogLike, SettingKeywords
from quakescore.methods.inputs import Inputs
from quakescore.statistics.proper_scores import ProperScore
from quakescore.support.docstrings import with_options
from quakescore.support.progress import showing_progress, stage, steps, uncounted
from quakescore.support.warning import warn

SMOOTHED = "smoothed"


class BacktestWarning(UserWarning):
    """A model failed, has changed, may have seen the future, or had too little of the past."""


@dataclass(frozen=True, repr=False)
class Backtest(Ranking):
    """A ranking of the models that ran. One that failed is in `errors`, with its window."""

    errors: dict[str, str] = field(default_factory=dict)
    weights: dict[str, float] = field(default_factory=dict)  # the ensemble's, at the end

    @property
    def ranking(self) -> Ranking:
        return self

    @property
    def summary(self) -> str:
        failed = f" Not ranked, after an error: {', '.join(self.errors)}." if self.errors else ""
        return super().summary + failed


@dataclass
class _Run:
    issuer: Issuer
    out: Path | None
    warnings: list[str] = field(default_factory=list)
    weights: dict[str, float] = field(default_factory=dict)
    _built_in: dict[str, Series] = field(default_factory=dict)

    def series(self, name: str, entry: Entry, others: Mapping[str, Series]) -> Series:
        if entry == ENSEMBLE:
            if not others:
                raise InputError(f"{name} has no other model to add up")
            ensemble = Ensemble(self.issuer, len(others))
            made = Series.of(ensemble.through(list(others.values()), name), name)
            self.weights = dict(zip(others, ensemble.weights.tolist(), strict=True))
            return made
        if not isinstance(entry, str):
            return Series.of(self._members(name, entry), name)
        if entry not in self._built_in:
            self._built_in[entry] = Series.of(self._members(name, entry), name)
        return self._built_in[entry]

    def _members(self, name: str, entry: Entry) -> Iterator[Forecast]:
        issuer, setting = self.issuer, self.issuer.setting
        model = issuer.built_in[entry] if isinstance(entry, str) else with_setting(entry, setting)
        kept = Kept(self.out, name, entry, setting) if self.out else None
        try:
            for index, window in enumerate(steps(setting.windows)):
                if not (forecast := kept and kept.read(window, issuer.past(index))):
                    try:
                        with uncounted():
                            forecast = issuer.issue(model, index, name)
                    except Exception as error:
                        said = f"{name} failed in the window {window}: {described(error)}"
                        raise InputError(said + _place_of(error)) from error
                    if kept:
                        kept.keep(forecast, issuer.past(index))
                yield forecast
        finally:
            if kept:
                kept.note_changes()
                changed = ", ".join(each.removeprefix("model.") for each in kept.changed[:5])
                said = f"{name} was run again, as this has changed since it was kept: {changed}."
                self.warnings += [said] * bool(changed)


def _place_of(error: Exception) -> str:
    """The last line of the user's own code."""
    frames = traceback.extract_tb(error.__traceback__)
    package = str(Path(__file__).parents[1])
    own = [
        f for f in frames if not f.filename.startswith(package) and "-packages" not in f.filename
    ]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""


@with_options(SettingOptions)
def backtest(
    models: Mapping[str, Entry] | Iterable[Entry] | Entry,
    catalog: CatalogLike,
    *,
    region: Any,
    baseline: str = SMOOTHED,
    out: str | os.PathLike[str] | None = None,
    alpha: float = 0.05,
    score: ProperScore | None = None,
    progress: bool = True,
    **options: Unpack[SettingKeywords],
) -> Backtest:
    """Run models through past windows, and rank them over a baseline.

    A model is a function of `past`, `window` and `grid`, which gives the expected count of each
    cell, a Forecast or SimulatedCatalogs. Or it is uniform, smoothed, etas or ensemble. `baseline`
    names one of `models`, or a built-in one. With `out`, a stopped run goes on where it was.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.backtest("uniform", catalog, region=forecast, min_magnitude=3.95, start="2023-01-01",
    ...            end="2025-01-01", step_days=100).leaderboard.items[0].verdict
    'worse'
    """
    entries, events, folder = entries_of(models), as_catalog(catalog), Path(out) if out else None
    if folder and options.get("seed") is None:
        options["seed"] = kept_seed(folder)
    setting = SettingOptions.parse(options).on(region)
    run = _Run(Issuer(setting, events), folder)
    if baseline not in entries and baseline not in run.issuer.built_in:
        raise InputError(f"baseline must be one of {', '.join({**entries, **run.issuer.built_in})}")
    check_ranking(alpha, score)
    _check_span(events, setting)
    with showing_progress("Back-testing", progress):
        with stage(0, 0.9):
            forecasts, errors = _forecasts(run, entries)
            if baseline in errors:
                raise InputError(f"the baseline {errors[baseline]}")
            over = forecasts.get(baseline) or run.series(baseline, baseline, {})
        with stage(0.9, 1):
            ranking = compare(forecasts, events, over, alpha=alpha, score=score, seed=setting.seed)
            said = [*errors.values(), *run.warnings, *_foresight(run, entries, ranking)]
    for warning in said:
        warn(warning, BacktestWarning)
    for item in ranking.leaderboard.items:
        own = run.issuer.built_in.get(str(entries[item.name]))
        item.notes += [*dict.fromkeys(own.notes if own else ())]
        item.notes += [each for each in said if each.startswith(f"{item.name} may have seen")]
    more: dict[str, Any] = {"warnings": said, "forecasts": {baseline: over, **forecasts}}
    return Backtest(**vars(ranking) | more, errors=errors, weights=run.weights)


def _check_span(catalog: Catalog, setting: Setting) -> None:
    """Before the models run, as they may take hours."""
    first, last = setting.windows[0].start, setting.windows[-1].end
    if not len(setting.nearby(catalog.before(first))):
        raise InputError(
            f"the catalog has no earthquake in or near the region before {short(first)} to learn "
            "from; start later, or give its earlier years too"
        )
    whole = setting.spread(setting.grid.areas() * 1e-9, 1, Window(first, last), "the back-test")
    Inputs(whole, catalog).tally  # noqa: B018


def _forecasts(run: _Run, entries: Mapping[str, Entry]) -> tuple[dict[str, Series], dict[str, str]]:
    """The user's models first, so that a fault in one shows at once."""
    made: dict[str, Series] = {}
    failed: dict[str, InputError] = {}
    order = sorted(entries, key=lambda k: isinstance(entries[k], str) + (entries[k] == ENSEMBLE))
    for name in steps(order):
        others = {k: v for k, v in made.items() if entries[k] != ENSEMBLE}
        try:
            made[name] = run.series(name, entries[name], others)
        except CannotKeepError:
            raise
        except InputError as error:
            failed[name] = error if str(error).startswith(name) else error.within(name)
    if not made:
        raise next(iter(failed.values()))
    return {k: made[k] for k in entries if k in made}, {k: str(v) for k, v in failed.items()}


def _foresight(run: _Run, entries: Mapping[str, Entry], ranking: Ranking) -> list[str]:
    own = {k: ranking.forecasts[k] for k in ranking.event_gains if callable(entries[k])}
    if not own:
        return []
    catalog, setting = run.issuer.catalog, run.issuer.setting
    if ranking.baseline_model is not (smoothed := run.series(SMOOTHED, SMOOTHED, {})):
        ranking = compare(own, catalog, smoothed)
    first, earlier = first_of_sequences(catalog, setting), len(setting.targets(run.issuer.past(0)))
    said = (foresight_warning(k, ranking.event_gains[k], first, earlier) for k in own)
    return list(filter(None, said))


@with_options(SettingOptions)
def baseline_forecast(
    model: str, catalog: CatalogLike, *, region: Any, **options: Unpack[SettingKeywords]
) -> AnyForecast:
    """The forecast of uniform, smoothed or etas, or with `step_days` a series.

    Each window is given the events of `catalog` before it, and may lie in the future.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> round(q.baseline_forecast("smoothed", catalog, region=forecast, min_magnitude=3.95,
    ...                           start="2025-01-01", end="2026-01-01").expected_count, -1)
    50.0
    """
    asked = SettingOptions.parse(options)
    run = _Run(Issuer(asked.on(region), as_catalog(catalog)), None)
    if model not in run.issuer.built_in:
        raise InputError(f"model must be one of {', '.join(run.issuer.built_in)}")
    made = run.series(model, model, {})
    stale = _long_silence(run.issuer.catalog, made.windows[-1])
    for note in dict.fromkeys([*stale, *run.issuer.built_in[model].notes]):
        warn(note, BacktestWarning)
    return made if asked.step_days else made.member(0)


def _long_silence(catalog: Catalog, window: Window) -> list[str]:
    """A model cannot tell a catalog that has ended from one that has gone quiet."""
    if len(catalog) < 2 or (catalog.complete_until and catalog.complete_until >= window.start):
        return []
    first, last = window.days_to(catalog.time[[0, -1]])
    said = (
        f"The catalog ends on {utc(catalog.time[-1]).date()}, and is taken to have had no "
        f"earthquake from then until {short(window.start)}."
    )
    return [said] if -last > max(30, 10 * (last - first) / len(catalog)) else []
