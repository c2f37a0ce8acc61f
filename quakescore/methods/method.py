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
from quakescore.errors import InputError, explain
from quakescore.methods.fit_inputs import FitInputs, Model, inputs_of
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.needs import CATALOGS, ETAS, FORECAST, REFERENCE, Need
from quakescore.methods.options import Options
from quakescore.methods.results import Result, Source
from quakescore.scope.scope import Scope
from quakescore.statistics.poisson_likelihood import DENSE_FROM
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
    uses_catalogs: bool
    judges: Judged
    precedence: int

    @property
    def family(self) -> str:
        return self.compute.__module__.split(".")[-2]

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
        for need in self.needs:
            if need.refuses and not need.met(inputs):
                raise InputError(f"{self.name} needs {need.what}")
        if self.check_options:
            self.check_options(inputs, options)
        if (work := self.work(inputs, options)) > BUDGET:
            raise InputError(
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
        if self.estimate:
            return own
        bins, steps = inputs.bins, len(inputs.layout.steps)
        events = min(max(bins.expected, len(bins.events)), DENSE_FROM * bins.count)
        return float(simulations * 2 * (events + steps) + bins.count)

    def run(self, inputs: AnyInputs, options: O, seed: int) -> R:
        """Of options that `check` has passed."""
        # The stream depends on the method's name alone, not on what is run beside it.
        rng = np.random.default_rng([seed, zlib.crc32(self.name.encode())])
        result = self.compute(inputs, options, rng)
        as_poisson = CATALOGS.met(inputs) and not self.uses_catalogs
        caveats = [AS_POISSON] if as_poisson and result.verdict == "rejected" else []
        return result.model_copy(
            update={
                "method": self.name,
                "warnings": [*result.warnings, *caveats, *inputs.warnings],
                "inputs": _sources(inputs),
                "scope": inputs.resolved_scope.model_dump(mode="json"),
                "options": _resolved(options, result),
                "seed": seed,
                "version": __version__,
            }
        )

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
            self.check(inputs, parsed := self.parse(options))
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
    uses_catalogs: bool = False,
    judges: Judged | None = None,
    precedence: int = 0,
) -> Callable[[Callable[[I, O, Generator], R]], PlainFunction[R]]:
    """Declare a pure function of (inputs, options, rng) as a method.

    Its name, docstring and annotations give the method's name, description, options and result,
    and its model: a forecast (`Inputs`), an ETAS fit (`FitInputs`) or any (`AnyInputs`).
    `check` refuses options that do not suit the inputs, and `work` estimates the steps.
    `uses_catalogs` says that it tests simulated catalogs themselves, and not their mean rate.
    `judges` says what its verdict is about: by default the pair if it needs a reference, and
    otherwise the forecast. Of the methods that judge the same thing, the one of highest
    `precedence` gives a report its answer.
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
            uses_catalogs,
            judges or ("pair" if REFERENCE in needs else "forecast"),
            precedence,
        )
        DECLARED[name] = declared
        return declared.function()

    return declare


def _sources(inputs: AnyInputs) -> dict[str, Source]:
    given = {inputs.role: inputs.model, "catalog": inputs.catalog, "reference": inputs.reference}
    return {
        role: Source(name=each.name, sha256=each.sha256)
        for role, each in given.items()
        if each is not None
    }


def _resolved(options: Options, result: Result) -> dict[str, Any]:
    """An option left to the method takes the value of the result's field of that name."""
    given = options.model_dump(mode="json")
    open_ended = {name for name, value in given.items() if value is None}
    return given | result.model_dump(mode="json", include=open_ended)
