"""Running several methods on the same inputs, without a service."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, Unpack

from quakescore.keywords import CatalogLike, ModelLike, ScopeKeywords
from quakescore.methods.registry import Choice, choose
from quakescore.methods.results import Result, in_brief
from quakescore.methods.shared.base_inputs import Asked, ModelInputs
from quakescore.methods.shared.model_inputs import inputs_from
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally
from quakescore.support.docstrings import with_options
from quakescore.support.notebook_methods import Reported
from quakescore.support.progress import steps
from quakescore.support.seeds import resolve_seed
from quakescore.support.wording import count

logger = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class Evaluation(Reported):
    """Results by key. A method that failed is in `errors` instead, with the cause."""

    name: str
    choices: list[Choice]
    scope: Scope
    seed: int
    events: Tally
    warnings: list[str]
    results: dict[str, Result]
    errors: dict[str, str]
    read_warnings: dict[str, list[str]] = field(default_factory=dict)  # of the files, by role

    @classmethod
    def of(
        cls,
        inputs: ModelInputs,
        methods: Sequence[Asked] | None,
        seed: int | None,
        on_result: Callable[[str, Result], None] | None = None,
    ) -> Self:
        seed = resolve_seed(seed)
        results, errors = {}, {}
        choices, notes = choose(methods, inputs)
        for choice in steps(choices):
            try:
                results[choice.key] = choice.method.run(inputs, choice.options, seed)
            except Exception as error:  # one method's fault must not cost the others
                logger.exception("%s failed", choice.key)
                errors[choice.key] = f"{type(error).__name__}: {error}"
            if on_result and choice.key in results:
                on_result(choice.key, results[choice.key])
        tally = inputs.tally
        return cls(
            inputs.name,
            choices,
            inputs.resolved_scope,
            seed,
            tally,
            inputs.warnings + notes,
            results,
            errors,
        )

    def __repr__(self) -> str:
        verdicts = {key: result.verdict for key, result in self.results.items()}
        verdicts_too = verdicts | dict.fromkeys(self.errors, "failed")
        listed = ", ".join(f"{key}: {own}" if own else key for key, own in verdicts_too.items())
        return f"Evaluation({self.name!r}, {count(self.events.used, 'earthquake')}; {listed})"

    def to_json(self) -> dict[str, Any]:
        """As the API gives an evaluation, but with each result in full."""
        return self._document(lambda result: result.model_dump(mode="json"))

    def in_brief(self) -> dict[str, Any]:
        """As the API gives it, and with each result's options."""
        return self._document(lambda result: in_brief(result) | {"options": result.options})

    def _document(self, shown: Callable[[Result], dict[str, Any]]) -> dict[str, Any]:
        def entry(choice: Choice) -> dict[str, Any]:
            head = {"key": choice.key, "method": choice.method.name}
            if choice.key in self.errors:
                return head | {"status": "failed", "error": {"detail": self.errors[choice.key]}}
            return head | {"status": "successful"} | shown(self.results[choice.key])

        methods = [choice.as_request() for choice in self.choices]
        return {
            "name": self.name,
            "status": "successful" if self.results else "failed",
            "request": self.scope.model_dump(mode="json") | {"seed": self.seed, "methods": methods},
            "events": self.events.model_dump(),
            "warnings": self.warnings,
            "results": list(map(entry, self.choices)),
        }


@with_options(Scope)
def evaluate(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    methods: Sequence[Asked] | None = None,
    seed: int | None = None,
    **scope: Unpack[ScopeKeywords],
) -> Evaluation:
    """Run `methods`, by default the standard set, with the same numbers as the service gives.

    Each method is a name, or a mapping of `method`, perhaps `key`, and its options.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.evaluate(forecast, catalog, methods=["n_test"]).results["n_test"].verdict
    'consistent'
    """
    return Evaluation.of(inputs_from(forecast, catalog, reference, scope), methods, seed)
