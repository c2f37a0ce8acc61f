"""How a method is declared and run."""

import inspect
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Literal, Protocol, TypeVar, get_type_hints

import numpy as np
from numpy.random import Generator
from pydantic import ValidationError

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import NO_RATES
from quakescore.errors import InputError, explain
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.options import NullOptions, Options
from quakescore.methods.results import ClusteredRerun, Result, Source
from quakescore.methods.shared import null_check
from quakescore.methods.shared import plan as large_fits
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs
from quakescore.methods.shared.model_inputs import Model, inputs_of
from quakescore.methods.shared.needs import CATALOGS, ETAS, FORECAST, REFERENCE, Need
from quakescore.processes.null import STEPS_PER_EVENT
from quakescore.scope.scope import Scope
from quakescore.statistics.poisson_likelihood import DENSE_FROM
from quakescore.support.progress import uncounted
from quakescore.support.seeds import resolve_seed
from quakescore.support.signatures import with_options
from quakescore.version import __version__

O = TypeVar("O", bound=Options)  # noqa: E741
I = TypeVar("I", bound=AnyInputs)  # noqa: E741
R = TypeVar("R", bound=Result)
R_co = TypeVar("R_co", bound=Result, covariant=True)
BUDGET = 1e11
STEPS_PER_MINUTE = 6e9
AS_POISSON = (
    "This takes the catalogs' mean rate as a Poisson forecast, so clustering that the catalogs "
    "themselves have counts against it."
)

Judged = Literal["forecast", "pair", "catalog"]
KINDS = {AnyInputs: (), Inputs: (FORECAST,), FitInputs: (ETAS,)}

DECLARED: dict[str, "Method[Any, Any]"] = {}


class OverBudgetError(InputError):
    """A method would take too long with these options."""


class PlainFunction(Protocol[R_co]):
    def __call__(
        self,
        forecast: Model,
        catalog: Catalog,
        reference: Model | None = None,
        *,
        seed: int | None = None,
        **options: Any,
    ) -> R_co: ...


@dataclass(frozen=True)
class Method(Generic[O, R]):
    name: str
    title: str
    needs: tuple[Need, ...]
    options: type[O]
    result: type[R]
    compute: Callable[[Any, O, Generator], R]
    check_options: Callable[[Any, O], None] | None
    estimate: Callable[[Any, O], float] | None
    uses_catalogs: Callable[[O], bool]
    judges: Judged
    precedence: int
    independent: bool
    stream: str
    every_window: bool
    on_likelihoods: Callable[[LikelihoodInputs, O], R] | None
    check_likelihoods: Callable[[LikelihoodInputs, O], None] | None

    @property
    def family(self) -> str:
        """The folder of its module; `other` for a method from another package."""
        path = self.compute.__module__.split(".")
        return path[2] if path[:2] == ["quakescore", "methods"] else "other"

    @property
    def is_consistency_test(self) -> bool:
        """A test on bins, or the one that speaks for the whole forecast."""
        return self.family == "consistency" or (self.judges == "forecast" and self.precedence > 0)

    @property
    def question(self) -> str:
        """The first paragraph of the docstring."""
        return " ".join((inspect.getdoc(self.compute) or "").split("\n\n")[0].split())

    def parse(self, options: Mapping[str, Any]) -> O:
        try:
            return self.options.model_validate(options)
        except ValidationError as error:
            known = ", ".join(self.options.model_fields) or "none"
            raise InputError(f"{explain(error, self.name)} (its options: {known})") from None

    def check(self, inputs: AnyInputs, options: O) -> None:
        """Refuse, before any work is done, what these inputs cannot serve."""
        if isinstance(inputs, LikelihoodInputs):
            if not self.on_likelihoods:
                served = ", ".join(sorted(m.name for m in DECLARED.values() if m.on_likelihoods))
                raise InputError(f"{self.name}: {NO_RATES}. They serve {served}")
            return self.check_likelihoods(inputs, options) if self.check_likelihoods else None
        for need in self.needs:
            if need.refuses and not need.met(inputs):
                raise InputError(f"{self.name} needs {need.what}")
        if isinstance(options, NullOptions):
            inputs.null_model(options)
        if self.check_options:
            self.check_options(inputs, options)
        if (work := self.work(inputs, options)) > BUDGET:
            raise OverBudgetError(
                f"{self.name} would take about {work:.1e} steps ({work / STEPS_PER_MINUTE:,.0f} "
                f"minutes on two cores), and the budget is {BUDGET:.0e}; ask for fewer "
                "simulations, shorter distances or a higher min_magnitude"
            )

    def work(self, inputs: AnyInputs, options: O) -> float:
        """Roughly, in steps that each cost as much as one pair of points."""
        own = self.estimate(inputs, options) if self.estimate else 0.0
        simulations = getattr(options, "simulations", 0)
        if not isinstance(inputs, Inputs):
            model = inputs.intensity()
            patterns = simulations + getattr(options, "realisations", 1)
            return own + patterns * max(model.expected, len(model.events)) * model.effort
        if isinstance(options, NullOptions) and options.is_clustered:
            own += simulations * STEPS_PER_EVENT * max(inputs.bins.expected, inputs.tally.used)
        if self.estimate:
            return own
        bins, steps = inputs.bins, len(inputs.layout.steps)
        events = min(max(bins.expected, len(bins.events)), DENSE_FROM * bins.count)
        return own + float(simulations * 2 * (events + steps) + bins.count)

    def run(self, inputs: AnyInputs, options: O, seed: int) -> R:
        """Of options that `check` has passed."""
        # The stream depends on the method's name alone, not on what is run beside it.
        rng = np.random.default_rng([seed, zlib.crc32(self.stream.encode())])
        if isinstance(inputs, LikelihoodInputs) and self.on_likelihoods:
            result = self.on_likelihoods(inputs, options)
        else:
            result = self.compute(inputs, options, rng)
        null = inputs.null_model(options) if isinstance(options, NullOptions) else None
        own_catalogs = CATALOGS.met(inputs) and self.uses_catalogs(options)
        poisson = isinstance(options, NullOptions) and not null and not own_catalogs
        summary, rerun = result.summary, None
        caveats = [] if self.every_window else inputs.windows_left_out(self.judges == "pair")
        caveats += large_fits.warnings(inputs, options)
        if result.verdict in ("rejected", "better", "worse") and self.judges != "catalog":
            if poisson:
                rerun = self._with_sequences(inputs, options)
                summary += f" {null_check.in_words(rerun, result.verdict)}"
            elif self.independent:
                summary += f" {null_check.UNCHECKED}"
        if poisson and CATALOGS.met(inputs) and result.verdict == "rejected":
            caveats.append(AS_POISSON)
        if null and null.source == "generic" and result.verdict == "rejected":
            caveats.append(null_check.GENERIC)
        return result.model_copy(
            update={
                "method": self.name,
                "summary": summary,
                "assumes_independence": poisson or self.independent,
                "null_model": null,
                "clustered_rerun": rerun,
                "warnings": [*result.warnings, *caveats, *inputs.warnings],
                "inputs": _sources(inputs),
                "scope": inputs.resolved_scope.model_dump(mode="json"),
                "options": _resolved(options, result),
                "seed": seed,
                "version": __version__,
            }
        )

    def _with_sequences(self, inputs: AnyInputs, options: Any) -> ClusteredRerun | None:
        """The same test with the clustered null, if that is wanted and quick."""
        if not options.rerun_clustered:
            return None
        quick: Any = null_check.quick_clustered(options, inputs.expected)
        try:
            self.check(inputs, quick)
        except InputError:
            return None
        if self.work(inputs, quick) > null_check.FREE_STEPS + self.work(inputs, options) / 3:
            return None
        with uncounted():  # a seed of its own, so that the words do not change with the user's
            again = self.compute(inputs, quick, np.random.default_rng(0))
        p_value = getattr(again, "p_value", None)
        return ClusteredRerun(verdict=again.verdict, p_value=p_value, simulations=quick.simulations)

    def function(self) -> PlainFunction[R]:
        """The method as a function of forecasts and a catalog, for use from Python."""

        def call(
            forecast: Model,
            catalog: Catalog,
            reference: Model | None = None,
            *,
            seed: int | None = None,
            **options: Any,
        ) -> R:
            scope = Scope.parse({k: options.pop(k) for k in Scope.model_fields if k in options})
            inputs = inputs_of(forecast, catalog, reference, scope)
            self.check(inputs, parsed := large_fits.sized(inputs, self.parse(options)))
            return self.run(inputs, parsed, resolve_seed(seed))

        call.__name__ = call.__qualname__ = self.name
        call.__module__, call.__doc__ = self.compute.__module__, self.compute.__doc__
        call.__annotations__["return"] = self.result
        return with_options(self.options, Scope)(call)


def method(
    title: str,
    *needs: Need,
    check: Callable[[Any, Any], None] | None = None,
    work: Callable[[Any, Any], float] | None = None,
    uses_catalogs: bool | Callable[[Any], bool] = False,
    judges: Judged | None = None,
    precedence: int = 0,
    independent: bool = False,
    stream: str | None = None,
    every_window: bool = False,
    on_likelihoods: Callable[[LikelihoodInputs, Any], Any] | None = None,
    check_likelihoods: Callable[[LikelihoodInputs, Any], None] | None = None,
    listed: bool = True,
) -> Callable[[Callable[[I, O, Generator], R]], PlainFunction[R]]:
    """Declare a pure function of (inputs, options, rng) as a method.

    Its name, docstring and annotations give the method's name, description, options and result,
    and its model: a forecast (`Inputs`), an ETAS fit (`FitInputs`) or any (`AnyInputs`).
    `check` refuses options that do not suit the inputs, and `work` estimates the steps.
    `uses_catalogs` says that it tests simulated catalogs themselves, and not their mean rate;
    it may be a function of the options.
    `judges` says what its verdict is about: by default the pair if it needs a reference, and
    otherwise the forecast. Of the methods that judge the same thing, the one of highest
    `precedence` gives a report its answer, and one under 0 never does. `independent` says that it
    assumes independent earthquakes and has no other null. A method that shares another's
    simulations names that one as its random `stream`. `every_window` says that it uses all of
    windows that overlap, and not a disjoint set. `on_likelihoods` is the same method for
    likelihoods per event, which are otherwise refused, and `check_likelihoods` is its `check`.
    One that is not `listed` is only a function, and cannot be asked for by name.
    """

    def declare(compute: Callable[[I, O, Generator], R]) -> PlainFunction[R]:
        hints = get_type_hints(compute)
        name, kind = compute.__name__, KINDS[hints["inputs"]]
        declared = Method(
            name,
            title,
            (*kind, *needs),
            hints["options"],
            hints["return"],
            compute,
            check,
            work,
            uses_catalogs if callable(uses_catalogs) else lambda _: uses_catalogs,
            judges or ("pair" if REFERENCE in needs else "forecast"),
            precedence,
            independent,
            stream or name,
            every_window,
            on_likelihoods,
            check_likelihoods,
        )
        if name in DECLARED and DECLARED[name].compute.__module__ != compute.__module__:
            raise InputError(f"there is already a method {name}")
        if listed:
            DECLARED[name] = declared
        return declared.function()

    return declare


def _sources(inputs: AnyInputs) -> dict[str, Source]:
    given = {inputs.role: inputs.model, "catalog": inputs.catalog, "reference": inputs.reference}
    return {role: Source.of(each) for role, each in given.items() if each is not None}


def _resolved(options: Options, result: Result) -> dict[str, Any]:
    """An option left to the method takes the result's own, or its field of that name."""
    given = options.model_dump(mode="json")
    open_ended = {name for name, value in given.items() if value is None}
    return given | result.model_dump(mode="json", include=open_ended) | result.options
