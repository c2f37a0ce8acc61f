"""A bundle: a zip archive with an evaluation's inputs, request and results, to run it again.

Arrays are NumPy's .npy files and hold every bit, so no file has to be interpreted a second time.
"""

import json
import os
import zipfile
import zlib
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from quakescore.catalog import Catalog
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation, evaluate
from quakescore.forecast import Forecast, magnitude_edges
from quakescore.grid import Grid
from quakescore.inputs import AnyInputs
from quakescore.matching import Match, compare
from quakescore.models import read_fit
from quakescore.models.fit import Fit
from quakescore.models.inputs import Model
from quakescore.series import Series
from quakescore.simulated import SimulatedCatalogs, SimulatedEvents
from quakescore.window import Window

FORMAT = 1
CATALOG_ARRAYS = ("time", "longitude", "latitude", "magnitude", "depth")


def write(
    file: str | os.PathLike[str] | IO[bytes], inputs: AnyInputs, evaluation: Evaluation
) -> None:
    document = evaluation.to_json()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def put(name: str, array: Any) -> None:
            with archive.open(f"inputs/{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array)

        def describe(role: str, model: Any) -> dict[str, Any]:
            if isinstance(model, Fit):
                archive.writestr(f"inputs/{role}.json", model.model_dump_json())
                return {"kind": "fit"}
            put(f"{role}/cells", np.array(model.grid.sides))
            members = []
            for index in range(len(model.windows)):
                member = model.member(index)
                own = vars(member.events) if member.simulated else {"rates": member.rates}
                masks = {} if member.covered is None else {"covered": member.covered}
                for name, array in (own | masks).items():
                    put(f"{role}/{index}/{name}", array)
                members.append(
                    {"start": member.window.start.isoformat(), "end": member.window.end.isoformat()}
                    | {"masked": bool(masks), "catalogs": getattr(member, "count", None)}
                )
            named = {
                k: getattr(model, k) for k in ("kind", "name", "sha256", "depth", "expected_count")
            }
            return named | {"magnitudes": model.magnitudes.tolist(), "windows": members}

        catalog = inputs.catalog
        for name in CATALOG_ARRAYS:
            put(f"catalog/{name}", getattr(catalog, name))
        archive.writestr(
            "inputs/catalog/labels.json",
            json.dumps({"id": catalog.id.tolist(), "type": catalog.type.tolist()}),
        )
        until = catalog.complete_until and catalog.complete_until.isoformat()
        described = {
            "catalog": {"name": catalog.name, "sha256": catalog.sha256, "complete_until": until},
            "forecast": describe("forecast", inputs.model),
            "reference": inputs.reference and describe("reference", inputs.reference),
        }
        for result in document.pop("results"):
            archive.writestr(f"results/{result['key']}.json", json.dumps(result, allow_nan=False))
        archive.writestr(
            "bundle.json", json.dumps({"format": FORMAT, **document, "inputs": described}, indent=1)
        )


@dataclass(frozen=True)
class Reproduction:
    name: str
    versions: set[str]  # that made the bundle
    results: list[Match]

    @property
    def matches(self) -> bool:
        compared = [each for each in self.results if not each.skipped]
        return any(each.key != "events" for each in compared) and not any(
            each.differences for each in compared
        )


def reproduce(file: str | os.PathLike[str] | IO[bytes]) -> Reproduction:
    """Run a bundle's request again on its inputs, and compare every number."""
    try:
        archive = zipfile.ZipFile(file)
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(
            f"cannot read the bundle: {getattr(error, 'strerror', None) or error}"
        ) from None
    with archive:
        try:
            head = json.loads(archive.read("bundle.json"))
            if head["format"] != FORMAT:
                raise InputError(f"the bundle has format {head['format']}; upgrade Quakescore")
            if damaged := archive.testzip():
                raise InputError(f"the bundle is damaged, in {damaged}")
            request, described = dict(head["request"]), head["inputs"]
            stored = {
                m["key"]: json.loads(archive.read(f"results/{m['key']}.json"))
                for m in request["methods"]
            }
            forecast, reference = (
                described[role] and _model(archive, role, described[role])
                for role in ("forecast", "reference")
            )
            columns = {name: _array(archive, f"catalog/{name}") for name in CATALOG_ARRAYS}
            catalog = Catalog(
                **columns,
                **json.loads(archive.read("inputs/catalog/labels.json")),
                **described["catalog"],
            )
            done = [
                each
                for each in request.pop("methods")
                if stored[each["key"]]["status"] == "successful"
            ]
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"this is not a whole bundle: {error}") from None
        if not done:
            raise InputError("no method of this evaluation succeeded, so there is nothing to match")
        again = evaluate(forecast, catalog, reference, methods=done, **request).to_json()
    matches = [compare("events", head["events"], again["events"])]
    fresh = {result["key"]: result for result in again["results"]}
    for key, result in stored.items():
        matches.append(
            compare(key, result, fresh[key])
            if key in fresh
            else Match(key, skipped="it has no result")
        )
    versions = {result["version"] for result in stored.values() if "version" in result}
    return Reproduction(head["name"], versions, matches)


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(f"inputs/{name}.npy") as member:
        return np.lib.format.read_array(member, allow_pickle=False)


def _model(archive: zipfile.ZipFile, role: str, own: dict[str, Any]) -> Model:
    if own["kind"] == "fit":
        return read_fit(archive.read(f"inputs/{role}.json"))
    grid = Grid.from_bounds(*_array(archive, f"{role}/cells"))
    magnitudes = magnitude_edges(own["magnitudes"])
    windows = tuple(Window(each["start"], each["end"]) for each in own["windows"])
    named = {
        "name": own["name"],
        "sha256": own["sha256"],
        "depth": own["depth"] and tuple(own["depth"]),
    }

    def member(index: int) -> Forecast:
        part, folder = own["windows"][index], f"{role}/{index}"
        more = named | ({"covered": _array(archive, f"{folder}/covered")} if part["masked"] else {})
        if part["catalogs"] is None:
            return Forecast(
                grid, magnitudes, _array(archive, f"{folder}/rates"), windows[index], **more
            )
        events = SimulatedEvents(
            *(_array(archive, f"{folder}/{k}") for k in SimulatedEvents.__annotations__)
        )
        return SimulatedCatalogs(grid, magnitudes, events, part["catalogs"], windows[index], **more)

    first = member(0)
    if own["kind"] != "series":
        return first
    return Series(
        grid,
        magnitudes,
        simulated=first.simulated,
        windows=windows,
        member=member,
        expected_count=own["expected_count"],
        **named,
    )
