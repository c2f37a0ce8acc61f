"""What releases have promised: their databases, and their OpenAPI. Never edit these files.

`python -m tests.released` adds those of the present version. Everything in them is synthetic.
"""

import gzip
import json
from pathlib import Path

from tests.support.servers import client_of

FOLDER = Path(__file__).parent
KEY = "the-admin-key-of-the-kept-databases"
VERSIONS = sorted(path.name for path in FOLDER.iterdir() if (path / "openapi.json.gz").exists())
KINDS = ("forecasts", "catalogs", "catalogs/imports", "fits", "evaluations", "experiments")


def kept(version, name):
    data = gzip.decompress((FOLDER / version / f"{name}.gz").read_bytes())
    return json.loads(data) if name.endswith(".json") else data


def read_everything(server):
    """The reply to every path that leads to stored numbers, and the paths of what is drawn."""
    api, replies, drawn = client_of(server, KEY), {}, []

    def read(path):
        reply = api.get(f"/v1/{path}")
        assert reply.status_code == 200, (path, reply.text)
        text = reply.text.replace(server.url, "")
        replies[path] = json.loads(text) if "json" in reply.headers["content-type"] else text
        return replies[path]

    for kind in KINDS:
        for item in read(kind)["items"]:
            path = f"{kind}/{item['id']}"
            read(path)
            done = item.get("status") == "successful"
            if item.get("format") not in (None, "fdsn"):
                read(f"{path}/original")
            if kind == "forecasts":
                drawn.append(f"{path}.png")
                if item["kind"] == "counts":
                    read(f"{path}.csv")
                elif item["kind"] != "series":
                    read(f"{path}.dat")
            elif kind == "catalogs":
                read(f"{path}/events"), read(f"{path}.csv")
            elif kind == "fits" and done:
                read(f"{path}.json"), read(f"{path}/forecasts")
                drawn.append(f"{path}.png")
            elif kind == "evaluations" and done:
                for entry in item["results"]:
                    read(f"{path}/results/{entry['key']}")
                drawn.append(f"{path}/bundle")
            elif kind == "experiments":
                read(f"{path}/entries")
                for revision in read(f"{path}/revisions")["items"]:
                    read(f"{path}/leaderboard?revision_id={revision['id']}")
                drawn.append(f"{path}/consistency.png")
    return replies, drawn
