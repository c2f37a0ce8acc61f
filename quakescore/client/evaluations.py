"""Starting evaluations, and fetching their results."""

from collections.abc import Sequence
from typing import Any, Unpack

from quakescore.client.connection import Connection, Ref, Resource, id_of
from quakescore.evaluation import Evaluation
from quakescore.keywords import EvaluationKeywords
from quakescore.methods.registry import find, parse
from quakescore.methods.results import Result
from quakescore.methods.shared.base_inputs import Asked
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally
from quakescore.support.docstrings import with_options
from quakescore.support.seeds import Seed


class EvaluationOptions(Scope):
    name: str | None = None
    seed: Seed | None = None


class Evaluations(Connection):
    @with_options(EvaluationOptions)
    def submit(
        self,
        forecast: Ref,
        catalog: Ref,
        reference: Ref | None = None,
        *,
        methods: Sequence[Asked] | None = None,
        **options: Unpack[EvaluationKeywords],
    ) -> Resource:
        """Start an evaluation, and do not wait. The forecast and the reference may be fits."""
        body: dict[str, Any] = {"catalog_id": id_of(catalog), "methods": methods, **options}
        for ref, names in (
            (forecast, ("forecast_id", "fit_id")),
            (reference, ("reference_id", "reference_fit_id")),
        ):
            body[names[isinstance(ref, Resource) and ref.url.startswith("fits/")]] = id_of(ref)
        return self.create("evaluations", body)

    def result(self, evaluation: Resource, key: str) -> Result:
        """Of the same type as the function of that method gives."""
        reply = self.request("GET", f"{evaluation.url}/results/{key}").json()
        return find(reply["method"]).result.model_validate(reply)

    def results(self, evaluation: Resource, *, progress: bool = True) -> Evaluation:
        """Wait, and give what `quakescore.evaluate` would."""
        done = self.wait(evaluation, progress=progress)
        good = [entry["key"] for entry in done.results if entry["status"] == "successful"]
        errors = {
            entry["key"]: (entry["error"] or {}).get("detail", "it was cancelled")
            for entry in done.results
            if entry["key"] not in good
        }
        return Evaluation(
            done.name,
            list(map(parse, done.request["methods"])),
            Scope.parse({k: v for k, v in done.request.items() if k in Scope.model_fields}),
            done.request["seed"],
            Tally(**done.events),
            done.warnings,
            {key: self.result(done, key) for key in good},
            errors,
        )

    @with_options(EvaluationOptions)
    def evaluate(
        self,
        forecast: Ref,
        catalog: Ref,
        reference: Ref | None = None,
        *,
        methods: Sequence[Asked] | None = None,
        progress: bool = True,
        **options: Unpack[EvaluationKeywords],
    ) -> Evaluation:
        """Submit an evaluation, and wait for its results."""
        started = self.submit(forecast, catalog, reference, methods=methods, **options)
        return self.results(started, progress=progress)
