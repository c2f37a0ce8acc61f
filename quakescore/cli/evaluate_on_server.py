"""`evaluate --server`: the same evaluation, made by a service."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from quakescore.cli.files import area_from, options_of
from quakescore.client import Client, Resource
from quakescore.errors import InputError
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.models.kinds import is_fit
from quakescore.support.progress import showing_progress, steps


def submit(client: Client, arguments: Namespace, **request: Any) -> Resource:
    def upload(path: Path, kind: type[ForecastOptions | CatalogOptions], **more: Any) -> Resource:
        if is_fit(path):
            return client.upload_fit(path, catalog)
        options = options_of(kind, arguments).model_dump(mode="json", exclude_defaults=True)
        send = client.upload_forecast if kind is ForecastOptions else client.upload_catalog
        try:
            stored = send(path, **options | more)
        except InputError as error:
            raise error.within(str(path)) from None
        for warning in stored.warnings:
            print(f"{path}: {warning}", file=sys.stderr)
        return stored

    catalog: Resource = upload(arguments.catalog, CatalogOptions)
    bins = arguments.grid_of and upload(arguments.grid_of, ForecastOptions, shared=True)
    area = area_from(arguments)
    region = arguments.region if area is None else None if bins else area
    forecast, reference = (
        path and upload(path, ForecastOptions, shared=True, region=region, grid_of=bins)
        for path in (arguments.forecast, arguments.reference)
    )
    evaluation = client.submit(forecast, catalog, reference, **request)
    print(f"It is at {client.url}/evaluations/{evaluation.id}", file=sys.stderr)
    return evaluation


def download(client: Client, evaluation: Resource, folder: Path) -> None:
    files = {"report.html": "report", "bundle.zip": "bundle"}
    for entry in client.get(evaluation.url).results:
        names = [
            f"{Path(entry['key']).name}.{Path(suffix).name}"
            for suffix in entry["links"]
            if suffix != "json"
        ]
        files |= {name: f"results/{name}" for name in names if entry["status"] == "successful"}
    with showing_progress("Downloading"):
        for name, part in steps(list(files.items())):
            (folder / name).write_bytes(client.download(evaluation, part))
