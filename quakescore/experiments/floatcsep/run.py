"""Running the tests of a floatCSEP folder, and gathering what its report shows."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from quakescore.data.forecast import Forecast
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.experiments.floatcsep import pycsep_results
from quakescore.experiments.floatcsep.config import Test
from quakescore.experiments.floatcsep.folder import Folder
from quakescore.experiments.floatcsep.functions import FUNCTIONS, Function
from quakescore.experiments.floatcsep.windows import folder_name
from quakescore.experiments.ranking import Ranking, compare
from quakescore.methods.inputs import Inputs
from quakescore.methods.registry import Choice, parse
from quakescore.methods.results import Result
from quakescore.support.progress import stage, steps
from quakescore.support.seeds import resolve_seed
from quakescore.support.wording import count

InputsOf = Callable[[str, str | None, Function], Inputs]
W_TEST = FUNCTIONS["poisson_evaluations.w_test"]
DIAGNOSES = ("diagnosis", "hot_spots")


@dataclass
class Run:
    folder: Folder
    out: Path
    seed: int = field(init=False)
    files: int = 0
    results: dict[Window, dict[tuple[str, str], Result]] = field(
        default_factory=dict
    )  # by test and model
    diagnoses: dict[str, list[Result]] = field(default_factory=dict)
    ranking: Ranking | None = None
    _so_far: dict[tuple[str, str], list[float]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        self.seed = resolve_seed(self.folder.config.seed)

    def run(self) -> None:
        config = self.folder.config
        with stage(0, 0.7):
            for window in steps(config.windows):
                forecasts = {m.name: self.folder.forecast(m, window) for m in config.models}
                self.results[window] = {}
                for name in forecasts:
                    self._test_model(name, forecasts, window)
        with stage(0.7, 1):
            self._judge_the_whole()

    def _test_model(self, name: str, forecasts: dict[str, Forecast], window: Window) -> None:
        kept: dict[tuple[str, str | None, bool], Inputs] = {}

        def inputs(model: str, reference: str | None, function: Function) -> Inputs:
            if (key := (model, reference, function.of_catalogs)) not in kept:
                own, other = (
                    _as_needed(forecasts[each], function) if each else None
                    for each in (model, reference)
                )
                assert own is not None
                kept[key] = Inputs(own, self.folder.catalog, other)
            return kept[key]

        for test in self.folder.config.tests:
            function = test.function(forecasts[name].simulated)
            try:
                own = self._numbers(test, function, name, list(forecasts), inputs, window)
            except InputError as error:
                raise error.within(f"{test.name} of {name}") from None
            if own is not None:
                pair = inputs(name, test.reference if function.kind == "pair" else None, function)
                self._write(
                    pycsep_results.document(own, function, pair), window, f"{test.name}_{name}"
                )
        for own_inputs in kept.values():
            reasons = own_inputs.tally.excluded
            if lost := sum(
                n for why, n in reasons.items() if why not in ("outside_window", "not_earthquake")
            ):
                said = f"{count(lost, 'earthquake')} outside its bins left out"
                self.folder.note(f"{own_inputs.forecast.name}, {window}: {said}.")

    def _numbers(
        self,
        test: Test,
        function: Function,
        name: str,
        models: list[str],
        inputs: InputsOf,
        window: Window,
    ) -> dict[str, Any] | None:
        """None for a test over all windows, until the last."""
        choice, seed = test.choice(function), test.kwargs.get("seed")

        def run(
            choice: Choice, function: Function, model: str, other: str | None = None
        ) -> tuple[Result, dict[str, Any]]:
            own = inputs(model, other, function)
            choice.method.check(own, choice.options)
            result = choice.method.run(
                own, choice.options, resolve_seed(self.seed if seed is None else seed)
            )
            return result, pycsep_results.numbers(result, function, own)

        if function.method == "brier" and test.kwargs.get("binary") is False:
            return pycsep_results.brier_of_counts(inputs(name, None, function))
        if function.kind == "all pairs":
            t_tests = [run(choice, function, name, other)[1] for other in models]
            return pycsep_results.all_pairs(
                t_tests, [run(parse("w_test"), W_TEST, name, other)[1] for other in models]
            )
        result, own = run(
            choice, function, name, test.reference if function.kind == "pair" else None
        )
        if function.kind in ("single", "pair"):
            self.results[window][test.name, name] = result.model_copy(update={"simulated": None})
            return own
        value = own["observed_statistic"]
        if function.kind == "sequence of pairs" and value is not None:
            other = run(choice, function, test.reference or name)[1]["observed_statistic"]
            value = None if other is None else value - other
        self._so_far[test.name, name].append(value)
        is_last = window == self.folder.config.windows[-1]
        return pycsep_results.sequence(self._so_far[test.name, name]) if is_last else None

    def _write(self, document: dict[str, Any], window: Window, name: str) -> None:
        (folder := self.out / folder_name(window) / "evaluations").mkdir(
            parents=True, exist_ok=True
        )
        (folder / f"{name}.json").write_text(json.dumps(document, indent=1), encoding="utf-8")
        self.files += 1

    def _judge_the_whole(self) -> None:
        """What floatCSEP lacks. A fault here is a note, and costs none of its results."""
        folder, config = self.folder, self.folder.config
        if len(folder.disjoint_windows) < len(config.windows):
            used = count(len(folder.disjoint_windows), "window")
            folder.note(f"The windows overlap, so the ranks and diagnoses use {used}.")
        wholes = {}
        for model in steps(config.models):
            try:
                wholes[model.name] = folder.whole(model)
                inputs = Inputs(wholes[model.name], folder.catalog)
                for choice in map(parse, DIAGNOSES):
                    choice.method.check(inputs, choice.options)
                    result = choice.method.run(inputs, choice.options, self.seed)
                    self.diagnoses.setdefault(model.name, []).append(result)
            except InputError as error:
                folder.note(f"{model.name} has no diagnosis: {error}.")
        reference = next((test.reference for test in config.tests if test.reference), None)
        try:
            self.ranking = compare(wholes, folder.catalog, wholes.get(reference or ""))
        except InputError as error:
            folder.note(f"There is no leaderboard: {error}.")


def _as_needed(forecast: Forecast, function: Function) -> Forecast:
    if function.of_catalogs and not forecast.simulated:
        raise InputError(f"this tests simulated catalogs, and {forecast.name} is gridded")
    if function.of_catalogs or not forecast.simulated:
        return forecast
    return Forecast(
        forecast.grid, forecast.magnitudes, forecast.rates, forecast.window, name=forecast.name
    )
