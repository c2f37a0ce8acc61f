"""An experiment's rules, and how an entry is tested under them."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Self

from quakescore.data.catalog import Catalog
from quakescore.data.model import Model
from quakescore.data.series import AnyForecast, with_rates
from quakescore.data.window import Window, disjoint_sets, overlap
from quakescore.errors import Checked, InputError
from quakescore.methods.inputs import Inputs
from quakescore.methods.registry import Choice, distinct, parse
from quakescore.methods.shared.base_inputs import STANDARD_SET, Asked, ModelInputs
from quakescore.methods.shared.needs import ETAS
from quakescore.scope.layout import NoTimeError
from quakescore.scope.scope import Scope, Span, as_spans, within
from quakescore.scope.step_sums import StepSums
from quakescore.statistics.proper_scores import ProperScore, RankingScore

NO_EVENTS = Catalog([], [], [], [])
GAIN = "t_test"  # the key of the result that ranks


class Rules(Checked):
    """Every entry is tested on the baseline's bins, in these windows, by these methods."""

    windows: list[Span]
    min_magnitude: float
    max_depth: float | None
    allow_outside_period: bool
    methods: list[dict[str, Any]]
    seed: int
    max_entries: int | None = None
    overlapping: bool = False
    score: RankingScore | None = None

    @classmethod
    def of(
        cls,
        model: Model,
        scope: Scope,
        methods: Sequence[Asked] | None,
        seed: int,
        score: ProperScore | None = None,
    ) -> Self:
        """With what the scope leaves open taken from the baseline, `model`."""
        _check_overlap(baseline := with_rates(model), scope.overlapping)
        layout = (inputs := Inputs(baseline, NO_EVENTS, None, scope)).layout
        windows = scope.parts_of(layout.window) if scope.windows else layout.every_window
        if not math.isclose(
            *(sum(w.days for w in each) for each in (layout.every_window, windows))
        ):
            raise InputError("the baseline does not cover all of the windows")
        score = score or ("poisson" if overlap(windows) else None)
        choices = with_gain(STANDARD_SET if methods is None else methods)
        if score and methods is None:
            choices.append(parse({"method": "score_test", "score": score}))
        for choice in distinct(choices):
            if ETAS in choice.method.needs:
                raise InputError(
                    f"{choice.method.name} needs {ETAS.what}, and entries are forecasts"
                )
        return cls(
            windows=[Span(start=each.start, end=each.end) for each in windows],
            **inputs.resolved_scope.model_dump(
                include={"min_magnitude", "max_depth", "allow_outside_period"}
            ),
            methods=[choice.as_request() for choice in choices],
            seed=seed,
            overlapping=scope.overlapping,
            score=score,
        )

    @property
    def window(self) -> Window:
        return Window(self.windows[0].start, self.windows[-1].end)

    @property
    def gain_alpha(self) -> float:
        return float(next(each["alpha"] for each in self.methods if each["key"] == GAIN))

    def window_of(self, instant: datetime) -> Window:
        """The window that this tested instant is in."""
        return self.windows[bisect_right(self.windows, instant, key=lambda w: w.start) - 1].window

    def parts(self, whole: Window) -> list[Window]:
        return within([span.window for span in self.windows], whole, self.overlapping)

    def disjoint(self, whole: Window) -> Self:
        """For the information gain: only windows that do not overlap, the same for every entry."""
        if not self.overlapping or not overlap([span.window for span in self.windows]):
            return self
        kept = set(disjoint_sets(self.parts(whole))[0])
        return self.model_copy(update={"windows": [s for s in self.windows if s.window in kept]})

    def scope(self, within: Window) -> Scope | None:
        """Of the part of the windows that is within this one, if there is any."""
        if not (parts := self.parts(within)):
            return None
        return Scope(
            start=parts[0].start,
            end=parts[-1].end,
            windows=as_spans(parts) if len(parts) > 1 else None,
            **self.model_dump(
                include={"min_magnitude", "max_depth", "allow_outside_period", "overlapping"}
            ),
        )

    def inputs(
        self,
        entry: AnyForecast,
        baseline: AnyForecast,
        catalog: Catalog,
        within: Window,
        earlier: StepSums | None = None,
    ) -> Inputs | None:
        """The entry against the baseline, where both have rates. None if that is at no time."""
        steady = self.allow_outside_period and entry.kind == "gridded"
        own = [within] if steady else [w for each in entry.windows if (w := each.within(within))]
        scope = self.scope(Window(own[0].start, own[-1].end)) if own else None
        if scope is None or not any(scope.parts_of(each) for each in own):
            return None
        lowest = max(self.min_magnitude, float(entry.magnitudes[0]))
        chosen = scope.model_copy(update={"min_magnitude": lowest, "shared_bins": True})
        try:
            return Inputs(entry, catalog, baseline, chosen, earlier)
        except NoTimeError:
            return None

    def first_window(self, model: Model, bins: Model, alone: bool) -> Window:
        """The first time at which an entry is tested. Refuses one that cannot be.

        As a part of a series, it is never carried on outside its period.
        """
        entry, baseline = with_rates(model), with_rates(bins)
        _check_overlap(entry, self.overlapping)
        if (
            inputs := self.inputs(
                entry, baseline, NO_EVENTS, self.window if alone else entry.window
            )
        ) is None:
            raise InputError(
                f"the forecast's period, {entry.window}, has no part in the experiment's "
                f"windows, which lie in {self.window}"
                + "; a forecast must be for a whole one"
                * self.overlapping
            )
        return inputs.layout.steps[0].window

    def choices(self, inputs: ModelInputs) -> tuple[list[Choice], list[str]]:
        """The methods that this entry can serve, and why not the others."""
        served, reasons = [], []
        for choice in map(parse, self.methods):
            try:
                choice.method.check(inputs, choice.options)
            except InputError as error:
                reasons.append(f"{choice.key} was not run: {error}.")
            else:
                served.append(choice)
        return served, reasons


def with_gain(methods: Sequence[Asked]) -> list[Choice]:
    choices = list(map(parse, methods))
    has_gain = any(choice.key == choice.method.name == GAIN for choice in choices)
    return choices if has_gain else [*choices, parse(GAIN)]


def _check_overlap(forecast: AnyForecast, allowed: bool) -> None:
    if forecast.overlapping and not allowed:
        raise InputError(
            f"the windows of {forecast.name} overlap; that takes an experiment with overlapping"
        )
