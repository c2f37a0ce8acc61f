"""Generated requests, sound and not, meet no 500 and no reply outside the schema."""

import json
import os
import subprocess

import pytest

from app.settings import Settings
from app.store import backups
from app.store.database import Database
from tests.released import KEY, VERSIONS, kept
from tests.support.event_service import EventServer
from tests.support.needs import ROOT
from tests.support.servers import BIN, Server

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance"
CHECKS += ",response_schema_conformance"
EXAMPLES = os.environ.get("QUAKESCORE_TEST_EXAMPLES", "4")


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
@pytest.mark.slow
def test_generated_requests(kind, postgres, tmp_path):
    (tmp_path / "kept.db").write_bytes(kept(VERSIONS[-1], "quakescore.db"))
    settings = (
        {"data_dir": tmp_path} if kind == "sqlite" else {"database_url": postgres.new_database()}
    )
    backups.restore(tmp_path / "kept.db", Database(Settings(**settings)))
    replies = kept(VERSIONS[-1], "replies.json")
    known = {
        name: [item["id"] for item in page["items"]]
        for name, page in replies.items()
        if "/" not in name
    }
    known["results"] = [path.split("/")[1::2] for path in replies if "/results/" in path]
    (tmp_path / "known.json").write_text(json.dumps(known))
    # With no worker, and a local event service all the same, no import can leave this machine.
    with EventServer() as events:
        settings |= {"fdsn_sources": json.dumps({"usgs": events.url}), "requests_per_minute": 10**6}
        with Server(workers=0, log_level="warning", **settings) as server:
            command = [
                BIN / "schemathesis",
                "run",
                f"{server.url}/openapi.json",
                "-H",
                f"Authorization: Bearer {KEY}",
            ]
            command += [
                "--checks",
                CHECKS,
                "--phases",
                "fuzzing",
                "--max-examples",
                EXAMPLES,
                "--seed",
                "1",
            ]
            command += ["--exclude-path", "/v1/changes"]  # a stream, which does not end
            command += ["--request-timeout", "200", "--suppress-health-check", "all", "--no-shrink"]
            environment = os.environ | {
                "SCHEMATHESIS_HOOKS": "tests.support.real_ids",
                "PYTHONPATH": str(ROOT),
            }
            done = subprocess.run(
                command, capture_output=True, text=True, cwd=tmp_path, env=environment
            )
            assert done.returncode == 0, done.stdout[-9000:] + done.stderr + server.output()[-9000:]
