"""Writing a bundle.

Arrays are NumPy's .npy files and hold every bit, so no file has to be interpreted a second time.
"""

import json
import os
import zipfile
from typing import IO, Any

import numpy as np

from quakescore.data.model import Model, Settings, to_parts
from quakescore.evaluation import Evaluation
from quakescore.methods.shared.base_inputs import ModelInputs

FORMAT = 1
CATALOG_ARRAYS = ("time", "longitude", "latitude", "magnitude", "depth")


def write(
    file: str | os.PathLike[str] | IO[bytes], inputs: ModelInputs, evaluation: Evaluation
) -> None:
    document = evaluation.to_json()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def put(name: str, array: Any) -> None:
            with archive.open(f"inputs/{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array)

        def describe(role: str, model: Model) -> Settings:
            return to_parts(model, lambda name, array: put(f"{role}/{name}", array))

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
