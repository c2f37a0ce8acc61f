"""A hook of schemathesis that puts real ids into most requests, to get them past the 404."""

import json
import random
from pathlib import Path

import schemathesis

KNOWN = json.loads(Path("known.json").read_text())
rng = random.Random(0)
KINDS = dict.fromkeys(("forecast", "reference", "baseline", "grid"), "forecasts")
KINDS |= {"catalog": "catalogs", "fit": "fits"}


@schemathesis.hook
def before_call(context, case, kwargs):
    if any(each.name == "wait" for each in case.operation.query):  # no worker would end it
        case.query = (case.query or {}) | {"wait": 0}
    if case.method.upper() == "DELETE" or rng.random() < 0.2:
        return
    in_path = case.path_parameters or {}
    kind = "".join(case.path.split("/")[2:3])
    if "key" in in_path:
        in_path["id"], in_path["key"] = rng.choice(KNOWN["results"])
    elif "id" in in_path and KNOWN.get(kind):
        in_path["id"] = rng.choice(KNOWN[kind])
    for name, value in case.body.items() if isinstance(case.body, dict) else ():
        if isinstance(value, str) and name.endswith(("_id", "_of")) and name.split("_")[0] in KINDS:
            case.body[name] = rng.choice(KNOWN[KINDS[name.split("_")[0]]])
