"""How a method is declared and run."""

import inspect
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, Literal, TypeVar, get_type_hints

import numpy as np
from numpy.random import Generator
from pydantic import ValidationError

from quakescore.errors import InputError, explain
from quakescore.methods.inputs import Inputs
from quakescore.methods.options import NullOptions, Options
from quakescore.methods.results import Approximation, ClusteredRerun, Result, Source
from quakescore.methods.shared import null_check, plan
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.methods.shared.model_inputs import inputs_from
from quakescore.methods.shared.needs import ETAS, FORECAST, REFERENCE, Given, Need
from quakescore.scope.scope import Scope
from quakescore.support.docstrings import with_options
from quakescore.support.progress import uncounted
from quakescore.support.seeds import resolve_seed
from quakescore.version import __version__

O = TypeVar("O", bound=Options)  # noqa: E741
I = TypeVar("I", bound=ModelInputs)  # noqa: E741
R = TypeVar("R", bound=Result)
Compute = Callable[[I, O, Generator], R]
Check = Callable[[Any, Any], None]

BUDGET = 1e11
STEPS_PER_MINUTE = 6e9
AS_POISSON = (
    "This takes the catalogs' mean rate as a Poisson forecast, so clustering that the catalogs "
    "themselves have counts against it."
)
Judged = Literal["forecast", "pair", "catalog"]

DECLARED: dict[str, "Method[Any, Any]"] = {}


@dataclass(frozen=True)
class Variant:
    """A method for one class of inputs."""

    inputs: type[ModelInputs]
    compute: Compute[Any, Any, Any]
    check: Check | None
    needs: tuple[Need, ...]


@dataclass(frozen=True)
class Method(Generic[O, R]):
    name: str
    title: str
    description: str
    options: type[O]
    result: type[R]
    main: Variant
    estimate: Callable[[Any, O], float] | None
    uses_catalogs: Callable[[O], bool]
    judges: Judged
    precedence: int
    independent: bool
    stream: str
    every_window: bool
    variants: list[Variant] = field(default_factory=list)

    def __call__(
        self,
        forecast: Any,
        catalog: Any,
        reference: Any = None,
        *,
        seed: int | None = None,
        **options: Any,
    ) -> R:
        """On whatever a user may pass."""
        scope = {k: options.pop(k) for k in Scope.model_fields if k in options}
        parsed = self.parse(options)
        inputs = inputs_from(forecast, catalog, reference, scope)
        self.check(inputs, sized := plan.sized(inputs, parsed))
        return self.run(inputs, sized, resolve_seed(seed))

    def variant(
        self, *needs: Need, check: Check | None = None
    ) -> Callable[[Compute[I, O, R]], Compute[I, O, R]]:
        """Declare the same method for the class of inputs that a function's annotation names."""

        def declare(compute: Compute[I, O, R]) -> Compute[I, O, R]:
            self.variants.append(Variant(get_type_hints(compute)["inputs"], compute, check, needs))
            return compute

        return declare

    @property
    def family(self) -> str:
        """The folder of its module; `other` for a method from another package."""
        path = self.main.compute.__module__.split(".")
        return path[2] if path[:2] == ["quakescore", "methods"] else "other"

    @property
    def needs(self) -> tuple[Need, ...]:
        takes_fits = any(each.inputs is FitInputs for each in self.variants)
        return tuple(need for need in self.main.needs if need is not FORECAST or not takes_fits)

    @property
    def is_consistency_test(self) -> bool:
        """A test on bins, or the one that speaks for the whole forecast."""
        return self.family == "consistency" or (self.judges == "forecast" and self.precedence > 0)

    @property
    def question(self) -> str:
        """The first paragraph of the docstring."""
        return " ".join(self.description.split("\n\n")[0].split())

    def parse(self, options: Mapping[str, Any]) -> O:
        try:
            return self.options.model_validate(options)
        except ValidationError as error:
            known = ", ".join(self.options.model_fields) or "none"
            raise InputError(f"{explain(error, self.name)} (its options: {known})") from None

    def _variant_for(self, inputs: type[ModelInputs]) -> Variant | None:
        return next((v for v in (*self.variants, self.main) if issubclass(inputs, v.inputs)), None)

    def refusal(self, given: Given, strictly: bool = False) -> str | None:
        """Why it cannot run on such models. `strictly`, also why it could say nothing of them."""
        inputs = ModelInputs.class_for([each.kind for each in given.each])
        variant = self._variant_for(inputs)
        if variant is None and inputs.decides:
            served = sorted(m.name for m in all_methods().values() if m._variant_for(inputs))
            return f"{self.name}: {inputs.lacks}. They serve {', '.join(served)}"
        for need in (variant or self.main).needs:
            if (need.refuses or strictly) and not need.met(given):
                return f"{self.name} needs {need.what}"
        if variant is None:
            return f"{self.name} does not take a model of the kind {given.model.kind}"
        compares_bins = variant.inputs is Inputs and REFERENCE in variant.needs
        if compares_bins and given.reference and not given.reference.binned:
            return f"{self.name} needs a forecast as the reference; one can be made from a fit"
        return None

    def check(self, inputs: ModelInputs, options: O) -> None:
        """Refuse, before any work is done, what these inputs cannot serve."""
        if refusal := self.refusal(inputs.given):
            raise InputError(refusal)
        variant = self._variant_for(type(inputs)) or self.main
        if isinstance(options, NullOptions):
            inputs.null_model(options)
        if variant.check:
            variant.check(inputs, options)
        if (work := self.work(inputs, options)) > BUDGET:
            raise plan.OverBudgetError(
                f"{self.name} would take about {work:.1e} steps ({work / STEPS_PER_MINUTE:,.0f} "
                f"minutes on two cores), and the budget is {BUDGET:.0e}; ask for fewer "
                "simulations, shorter distances or a higher min_magnitude",
                "simulations",
                BUDGET / work,
            )

    def work(self, inputs: ModelInputs, options: O) -> float:
        """Roughly, in steps that each cost as much as one pair of points."""
        if self.estimate and self._variant_for(type(inputs)) is self.main:
            return inputs.work(options, self.estimate(inputs, options))
        return inputs.work(options, None)

    def compute(self, inputs: ModelInputs, options: O, rng: Generator) -> R:
        result: R = (self._variant_for(type(inputs)) or self.main).compute(inputs, options, rng)
        return result

    def run(self, inputs: ModelInputs, options: O, seed: int) -> R:
        """Of options that `check` has passed."""
        # The stream depends on the method's name alone, not on what is run beside it.
        rng = np.random.default_rng([seed, zlib.crc32(self.stream.encode())])
        result = self.compute(inputs, options, rng)
        null = inputs.null_model(options) if isinstance(options, NullOptions) else None
        simulated = inputs.model.simulated
        its_catalogs = simulated and self.uses_catalogs(options)
        poisson = isinstance(options, NullOptions) and not null and not its_catalogs
        summary, rerun = result.summary, None
        cuts = plan.approximations(inputs, options, partial(self.check, inputs))
        cuts = [*result.approximations, *cuts]
        if result.verdict in ("rejected", "better", "worse") and self.judges != "catalog":
            if poisson:
                rerun = self._with_sequences(inputs, options, cuts)
                summary += f" {null_check.in_words(rerun, result.verdict)}"
            elif self.independent:
                summary += f" {null_check.UNCHECKED}"
        caveats = [] if self.every_window else inputs.windows_left_out(self.judges == "pair")
        caveats += [each.description for each in cuts]
        if poisson and simulated and result.verdict == "rejected":
            caveats.append(AS_POISSON)
        if null and null.source == "generic" and result.verdict == "rejected":
            caveats.append(null_check.GENERIC)
        return result.model_copy(
            update={
                "method": self.name,
                "summary": summary,
                "assumes_independence": bool(
                    poisson or self.independent or result.assumes_independence
                ),
                "null_model": null,
                "clustered_rerun": rerun,
                "approximations": cuts,
                "warnings": [*result.warnings, *caveats, *inputs.warnings],
                "inputs": _sources(inputs),
                "scope": inputs.resolved_scope.model_dump(mode="json"),
                "options": _resolved(options, result),
                "seed": seed,
                "version": __version__,
            }
        )

    def _with_sequences(
        self, inputs: ModelInputs, options: Any, cuts: list[Approximation]
    ) -> ClusteredRerun | None:
        """The same test with the clustered null, if wanted. If that is slow, `cuts` says so."""
        if not options.rerun_clustered:
            return None
        quick: Any = null_check.quick_clustered(options, inputs.expected)
        try:
            self.check(inputs, quick)
            most = null_check.FREE_STEPS + self.work(inputs, options) / 3
            is_slow = self.work(inputs, quick) > most
        except plan.OverBudgetError:
            is_slow = True
        except InputError:
            return None
        if is_slow:
            cuts.append(null_check.TOO_SLOW)
            return None
        with uncounted():  # a seed of its own, so that the words do not change with the user's
            again = self.compute(inputs, quick, np.random.default_rng(0))
        p_value = getattr(again, "p_value", None)
        return ClusteredRerun(verdict=again.verdict, p_value=p_value, simulations=quick.simulations)


def method(
    title: str,
    *needs: Need,
    function: Callable[..., Any] | None = None,
    check: Check | None = None,
    work: Callable[[Any, Any], float] | None = None,
    uses_catalogs: bool | Callable[[Any], bool] = False,
    judges: Judged | None = None,
    precedence: int = 0,
    independent: bool = False,
    stream: str | None = None,
    every_window: bool = False,
    listed: bool = True,
) -> Callable[[Compute[I, O, R]], Method[O, R]]:
    """Declare a pure function of (inputs, options, rng) as a method.

    Its annotations give the method's options and result, and its model: a forecast (`Inputs`), an
    ETAS fit (`FitInputs`), either (`AnyInputs`) or any kind at all (`ModelInputs`).

    Args:
        function: The one that users call, which gives the name and the description. Default: this.
        check: Refuses options that do not suit the inputs.
        work: Estimates the steps.
        uses_catalogs: It tests simulated catalogs themselves, and not their mean rate. This may be
            a function of the options.
        judges: What its verdict is about. Default: the pair if it needs a reference, and otherwise
            the forecast.
        precedence: Of the methods that judge the same thing, the highest gives a report its answer,
            and one under 0 never does.
        independent: It assumes independent earthquakes, and has no other null.
        stream: The method whose simulations it shares.
        every_window: It uses all of windows that overlap, and not a disjoint set.
        listed: It can be asked for by name.
    """

    def declare(compute: Compute[I, O, R]) -> Method[O, R]:
        hints, named = get_type_hints(compute), function or compute
        name = named.__name__
        of_kind = {Inputs: (FORECAST,), FitInputs: (ETAS,)}.get(hints["inputs"], ())
        declared = Method(
            name,
            title,
            inspect.getdoc(named) or "",
            hints["options"],
            hints["return"],
            Variant(hints["inputs"], compute, check, (*of_kind, *needs)),
            work,
            uses_catalogs if callable(uses_catalogs) else lambda _: uses_catalogs,
            judges or ("pair" if REFERENCE in needs else "forecast"),
            precedence,
            independent,
            stream or name,
            every_window,
        )
        if name in DECLARED and DECLARED[name].main.compute.__module__ != compute.__module__:
            raise InputError(f"there is already a method {name}")
        if listed:
            DECLARED[name] = declared
            with_options(declared.options, Scope)(named)
        return declared

    return declare


def all_methods() -> Mapping[str, Method[Any, Any]]:
    """For a method that runs others, which `import quakescore` may not have loaded yet."""
    from quakescore.methods.registry import METHODS  # which imports every method

    return METHODS


def _sources(inputs: ModelInputs) -> dict[str, Source]:
    given = {inputs.role: inputs.model, "catalog": inputs.catalog, "reference": inputs.reference}
    return {role: Source.of(each) for role, each in given.items() if each is not None}


def _resolved(options: Options, result: Result) -> dict[str, Any]:
    """As JSON. An option left to the method takes the result's own, or its field of that name."""
    given = options.model_dump(mode="json")
    open_ended = {name for name, value in given.items() if value is None}
    return given | result.model_dump(mode="json", include=open_ended) | result.options
