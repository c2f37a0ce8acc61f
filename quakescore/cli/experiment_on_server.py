"""A floatCSEP folder as a live experiment."""

import io
from typing import Any

from quakescore.client import Client, Resource
from quakescore.data.series import AnyForecast, Series
from quakescore.errors import InputError
from quakescore.experiments.floatcsep.config import Model
from quakescore.experiments.floatcsep.folder import Folder
from quakescore.experiments.ranking import compare, uniform_like, widest
from quakescore.experiments.rules import NO_EVENTS
from quakescore.formats.writers import catalog_csv, csep_ascii, series_archive


def check(folder: Folder) -> None:
    """Refuse the rules that a live experiment cannot keep."""
    config = folder.config
    if len(folder.disjoint_windows) < len(config.windows):
        raise InputError(
            "a live experiment cannot keep windows that overlap, as cumulative growth or an offset "
            "makes them; its revisions give the standings so far"
        )
    if len({test.reference for test in config.tests if test.reference}) > 1:
        raise InputError("a live experiment has one baseline, and cannot keep several ref_model")


def create(client: Client, folder: Folder) -> Resource:
    config = folder.config
    wholes = {model.name: folder.whole(model) for model in config.models}
    reference = next((test.reference for test in config.tests if test.reference), None)
    uniform = uniform_like(widest(list(wholes.values())))
    compare(wholes, NO_EVENTS, wholes.get(reference or "", uniform))  # before anything is stored
    events = None if folder.source else b"".join(catalog_csv(folder.catalog))
    methods = _methods(folder, all(each.simulated for each in wholes.values()))

    needs_bins = reference is None or any(each.simulated for each in wholes.values())
    bins = _upload(client, uniform) if needs_bins else None
    stored = {
        model.name: _upload_catalogs(client, folder, model, bins)
        if wholes[model.name].simulated
        else _upload(client, wholes[model.name], private=model.name != reference)
        for model in config.models
    }
    baseline = stored[reference] if reference else bins
    assert baseline is not None
    experiment = client.create_experiment(
        config.name,
        baseline,
        client.upload_catalog(events, name=folder.catalog.name) if events else None,
        methods=methods,
        source=folder.source,
        windows=[(window.start, window.end) for window in folder.disjoint_windows],
        seed=config.seed,
    )
    for name, forecast in stored.items():
        client.enter(experiment, forecast, name)
    if config.windows[1:]:
        folder.note("A live experiment tests all its windows together, and not one by one.")
    later = "Imports" if folder.source else "Later revisions"
    folder.note(
        f"{later} are not cut to mag_min, mag_max or depth_max: the baseline's bins decide."
    )
    return experiment


def _methods(folder: Folder, simulated: bool) -> list[dict[str, Any]]:
    methods: list[dict[str, Any]] = [{"method": "diagnosis"}]
    for test in folder.config.tests:
        if (function := test.function(simulated)).kind not in ("single", "pair"):
            folder.note(f"{test.name} is left to the experiment's pairs and gains through time.")
            continue
        again = sum(each["method"] == function.method for each in methods)
        key = function.method + (f"_{again + 1}" if again else "")
        methods.append(test.choice(function).as_request() | {"key": key})
    return methods


def _upload(client: Client, forecast: AnyForecast, private: bool = False) -> Resource:
    if isinstance(forecast, Series):
        series_archive(forecast, file := io.BytesIO())
        return client.upload_forecast(file.getvalue(), name=forecast.name, private=private)
    content, window = b"".join(csep_ascii(forecast)), forecast.window
    return client.upload_forecast(
        content, name=forecast.name, start=window.start, end=window.end, private=private
    )


def _upload_catalogs(
    client: Client, folder: Folder, model: Model, bins: Resource | None
) -> Resource:
    parts = [
        client.upload_forecast(
            model.file(window), name=model.name, start=window.start, end=window.end,
            grid_of=bins, catalog_count=model.given.n_sims, private=True,
        )
        for window in folder.disjoint_windows
    ]  # fmt: skip
    return client.create("forecasts/series", {"forecast_ids": parts}) if parts[1:] else parts[0]
