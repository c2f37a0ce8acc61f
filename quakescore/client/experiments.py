"""Experiments, their entries and their leaderboards."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from quakescore.baselines.builtin import NAMES
from quakescore.client.connection import File, Ref, Resource, id_of
from quakescore.client.uploads import Uploads
from quakescore.data.regions import from_python
from quakescore.experiments.comparisons import Comparisons
from quakescore.experiments.options import ExperimentOptions
from quakescore.experiments.standings import Leaderboard, Missing, Standing
from quakescore.formats.options import ForecastOptions
from quakescore.keywords import EntryKeywords, ExperimentKeywords, ForecastKeywords
from quakescore.methods.shared.base_inputs import Asked
from quakescore.support.docstrings import with_options
from quakescore.support.notebook_methods import NotebookMethods
from quakescore.support.progress import UNFINISHED


class StandingItem(dict[str, Any]):
    """A standing. Its fields are typed attributes, and its keys hold them as the API gives them."""

    def __getattr__(self, name: str) -> Any:
        if name not in Standing.model_fields:
            raise AttributeError(f"a standing has no field {name!r}")
        return getattr(Standing.model_validate(self), name)


class Standings(list[StandingItem], NotebookMethods):
    """A list of standings, which also shows itself as a leaderboard."""

    def __init__(self, board: dict[str, Any]) -> None:
        super().__init__(map(StandingItem, board["items"]))
        self.board = Leaderboard.model_validate(board)

    def __repr__(self) -> str:
        return repr(self.board)


class Experiments(Uploads):
    @with_options(ExperimentOptions)
    def create_experiment(
        self,
        name: str,
        baseline: Ref,
        catalog: Ref | None = None,
        *,
        methods: Sequence[Asked] | None = None,
        **options: Unpack[ExperimentKeywords],
    ) -> Resource:
        """Fix an experiment's rules. It needs a `catalog`, or a `source` to import from.

        `baseline` is a stored forecast, or uniform, smoothed or etas, which need a `region`.
        """
        ids = {
            "baseline" if baseline in NAMES else "baseline_id": id_of(baseline),
            "catalog_id": id_of(catalog),
        }
        if options.get("region") is not None:
            options["region"] = from_python(options["region"])
        return self.create("experiments", {"name": name, "methods": methods, **ids, **options})

    @with_options(ForecastOptions)
    def enter(
        self,
        experiment: Ref,
        forecast: Ref | File,
        name: str | None = None,
        *,
        publish: bool = False,
        grid_of: Ref | None = None,
        **options: Unpack[EntryKeywords],
    ) -> Resource:
        """Enter a stored forecast, or a file, which is then private. The options read a file.

        An admin needs `publish` to enter a forecast that another has kept hidden.
        """
        path = f"experiments/{id_of(experiment)}/entries"
        return self._send(
            path,
            forecast,
            {"name": name, "publish": publish or None, "grid_of": grid_of, **options},
        )

    @with_options(ForecastOptions)
    def extend(
        self,
        entry: Resource,
        forecast: Ref | File,
        *,
        publish: bool = False,
        grid_of: Ref | None = None,
        **options: Unpack[ForecastKeywords],
    ) -> Resource:
        """Add further windows to an entry, as a next-day model does each day."""
        path = f"experiments/{entry.experiment_id}/entries/{entry.id}/forecasts"
        return self._send(
            path, forecast, {"publish": publish or None, "grid_of": grid_of, **options}
        )

    def _send(self, path: str, forecast: Ref | File, options: Mapping[str, Any]) -> Resource:
        given = {name: value for name, value in options.items() if value is not None}
        if isinstance(forecast, Resource):
            forecast = forecast.id
        if isinstance(forecast, str) and forecast.isalnum() and not os.path.isfile(forecast):
            return self.create(path, {"forecast_id": forecast} | given)
        return self._upload(path, forecast, given)

    def _once_scored(self, experiment: Ref, part: str, **query: str) -> Any:
        while True:
            found = self.request(
                "GET", f"experiments/{id_of(experiment)}/{part}", wait=30, **query
            ).json()
            if found["status"] not in UNFINISHED:
                return found

    def leaderboard(self, experiment: Ref, *, missing: Missing | None = None) -> Standings:
        """The standings, once every entry is scored. With `missing`, partial ones rank too."""
        board = self._once_scored(
            experiment, "leaderboard", **{"missing": missing} if missing else {}
        )
        return Standings(board)

    def comparisons(self, experiment: Ref) -> Comparisons:
        """Each pair of entries, and those that cannot be told from the leader."""
        found = Comparisons.model_validate(self._once_scored(experiment, "comparisons"))
        query = {"missing": "baseline"} | (
            {"revision_id": found.revision_id} if found.revision_id else {}
        )
        board = self.request("GET", f"experiments/{id_of(experiment)}/leaderboard", **query).json()
        return found.named_by(Leaderboard.model_validate(board))
