"""The synthetic example, sent through the API as any client would."""

import sys
from collections.abc import Callable

from quakescore.cli.leaderboards import print_leaderboard
from quakescore.cli.printing import print_evaluation
from quakescore.client import Client, Resource, ServiceError
from quakescore.data.example import PERIOD, world
from quakescore.data.forecast import Forecast
from quakescore.experiments.standings import Standing
from quakescore.formats.writers import catalog_csv, csep_ascii

EXPERIMENT = "Synthetic experiment"
DESCRIPTION = (
    "A made-up catalog, the forecast that it was drawn from, and wrong ones. Nothing here is real."
)


def show(url: str, key: str | None) -> None:
    print(
        "Synthetic example: a made-up catalog, the forecast it was drawn from, and wrong ones."
        "\nThe first run compiles the kernels, which takes about half a minute.\n",
        flush=True,
    )
    try:
        with Client(url, key, retries=0) as client:
            evaluation, experiment = _submit(client)
            done = client.wait(evaluation)
            print_evaluation(done.model_dump())
            print(f"A figure: {done.results[-1]['links']['png']}\n")
            print_leaderboard(
                EXPERIMENT, list(map(Standing.model_validate, client.leaderboard(experiment)))
            )
    except ServiceError as error:
        keyless = "this service has keys, so it needs a valid one in QUAKESCORE_KEY"
        why = keyless if error.status == 401 else error
        print(f"The example did not finish: {why}", file=sys.stderr)


def _submit(client: Client) -> tuple[Resource, Resource]:
    def once(kind: str, name: str, make: Callable[[], Resource]) -> Resource:
        """What an earlier run has made is used again."""
        return next(iter(client.items(kind, name=name)), None) or make()

    made = world()

    def forecast(own: Forecast) -> Resource:
        content = b"".join(csep_ascii(own))
        return once(
            "forecasts",
            own.name,
            lambda: client.upload_forecast(
                content, name=own.name, start=PERIOD.start, end=PERIOD.end
            ),
        )

    content = b"".join(catalog_csv(made.catalog))
    events = once(
        "catalogs",
        made.catalog.name,
        lambda: client.upload_catalog(content, name=made.catalog.name, complete_until=PERIOD.end),
    )
    baseline, northern, misplaced, too_smooth, right = map(
        forecast, (made.uniform, made.northern, made.misplaced, made.too_smooth, made.right)
    )
    name = f"{too_smooth.name}, against {right.name}"
    evaluation = once(
        "evaluations", name, lambda: client.submit(too_smooth, events, right, name=name, seed=1)
    )
    experiment = once(
        "experiments",
        EXPERIMENT,
        lambda: client.create_experiment(
            EXPERIMENT, baseline, events, description=DESCRIPTION, seed=1
        ),
    )
    entered = {entry.forecast_id for entry in client.items(f"{experiment.url}/entries")}
    for entry in (right, too_smooth, misplaced, northern):
        if entry.id not in entered:
            client.enter(experiment, entry)
    return evaluation, experiment
