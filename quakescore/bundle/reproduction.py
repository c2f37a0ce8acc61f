"""Running a bundle again."""

import json
import os
import zipfile
import zlib
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from quakescore.bundle.archive import CATALOG_ARRAYS, FORMAT
from quakescore.bundle.corrections import as_typed_then
from quakescore.bundle.differences import Match, compare
from quakescore.data.catalog import Catalog
from quakescore.data.model import Model, from_parts
from quakescore.errors import InputError
from quakescore.evaluation import Evaluation
from quakescore.methods.inputs import Inputs
from quakescore.methods.shared.model_inputs import inputs_of
from quakescore.models.kinds import read_fit
from quakescore.releases import simulated_step_by_step
from quakescore.scope.scope import Scope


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
        catalog, corrected = as_typed_then(catalog, list(stored.values()))
        seed = request.pop("seed", None)
        versions = {result["version"] for result in stored.values() if "version" in result}
        inputs = inputs_of(forecast, catalog, reference, Scope.parse(request))
        if isinstance(inputs, Inputs) and any(map(simulated_step_by_step, versions)):
            inputs.step_by_step()
        again = Evaluation.of(inputs, done, seed).to_json()
    matches = [compare("events", head["events"], again["events"])]
    matches[0].corrected += corrected
    fresh = {result["key"]: result for result in again["results"]}
    for key, result in stored.items():
        matches.append(
            compare(key, result, fresh[key])
            if key in fresh
            else Match(key, skipped="it has no result")
        )
    return Reproduction(head["name"], versions, matches)


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(f"inputs/{name}.npy") as member:
        return np.lib.format.read_array(member, allow_pickle=False)


def _model(archive: zipfile.ZipFile, role: str, own: dict[str, Any]) -> Model:
    if own["kind"] == "fit":  # as bundles held them before 0.5.0
        return read_fit(archive.read(f"inputs/{role}.json"))
    return from_parts(own, lambda name: _array(archive, f"{role}/{name}"))
