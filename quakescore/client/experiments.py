"""Experiments, their entries and their leaderboards."""

from collections.abc import Sequence
from typing import Any

from quakescore.client.connection import Connection, Ref, Resource, id_of
from quakescore.experiments.options import ExperimentOptions
from quakescore.experiments.standings import Standing
from quakescore.methods.registry import Asked
from quakescore.support.progress import UNFINISHED
from quakescore.support.signatures import with_options


class StandingItem(dict[str, Any]):
    """A standing. Its fields are typed attributes, and its keys hold them as the API gives them."""

    def __getattr__(self, name: str) -> Any:
        if name not in Standing.model_fields:
            raise AttributeError(f"a standing has no field {name!r}")
        return getattr(Standing.model_validate(self), name)


class Experiments(Connection):
    @with_options(ExperimentOptions)
    def create_experiment(
        self,
        name: str,
        baseline: Ref,
        catalog: Ref | None = None,
        *,
        methods: Sequence[Asked] | None = None,
        **options: Any,
    ) -> Resource:
        """Fix an experiment's rules. It needs a `catalog`, or a `source` to import from."""
        ids = {"baseline_id": id_of(baseline), "catalog_id": id_of(catalog)}
        return self.create("experiments", {"name": name, "methods": methods} | ids | options)

    def enter(self, experiment: Ref, forecast: Ref, name: str | None = None) -> Resource:
        return self.create(
            f"experiments/{id_of(experiment)}/entries",
            {"forecast_id": id_of(forecast), "name": name},
        )

    def leaderboard(self, experiment: Ref) -> list[StandingItem]:
        """The standings, once every entry is scored."""
        path = f"experiments/{id_of(experiment)}/leaderboard"
        while True:
            board = self.request("GET", path, wait=30).json()
            if board["status"] not in UNFINISHED:
                return list(map(StandingItem, board["items"]))
