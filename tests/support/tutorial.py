"""The manual's tutorial, run against a local event service that has the public ANSS catalog."""

import json
import re
import shutil
import subprocess
import sys
from contextlib import chdir

import quakescore as q
from tests.support import made, needs
from tests.support.event_service import EventServer
from tests.support.servers import environment


class California(EventServer):
    def answer(self, method, query):
        bbox = [
            float(query[k]) for k in ("minlongitude", "minlatitude", "maxlongitude", "maxlatitude")
        ]
        limits = {"start": query["starttime"], "end": query["endtime"], "bbox": bbox}
        found = self.events.filter(min_magnitude=float(query["minmagnitude"]), **limits)
        return 200, str(len(found)) if method == "count" else made.as_file(found).decode(), {}


def run(folder, last=""):
    """What its blocks print. They run in order, in one Python process."""
    needs.module("csep")
    page, program = (needs.ROOT / "docs/tutorial.md").read_text(), ["import subprocess"]
    for language, block in re.findall(r"```(python|sh)\n(.*?)```", page, re.S):
        shell = f"subprocess.run({'set -e; ' + block!r}, shell=True, check=True)"
        program.append(block if language == "python" else shell)
    with California(events=q.read_catalog(needs.data("anss-california-1932-2018.csv"))) as mock:
        sources = json.dumps({"usgs": {"url": mock.url, "format": "csv"}})
        done = subprocess.run(
            [sys.executable, "-u", "-c", "\n".join([*program, last])],
            cwd=folder,
            env=environment(fdsn_sources=sources) | {"MPLBACKEND": "agg"},
            capture_output=True,
            text=True,
        )
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_how_to(page, folder, changes):
    """Its Python blocks, on the same catalog. Gives the names that they define."""
    code = "\n".join(
        re.findall(r"```python\n(.*?)```", (needs.ROOT / f"docs/{page}.md").read_text(), re.S)
    )
    for old, new in changes.items():
        code = code.replace(old, new)
    with chdir(folder):
        shutil.copy(needs.ROOT / needs.data("anss-california-1932-2018.csv"), "california.csv")
        exec(code, names := {})
    return names
