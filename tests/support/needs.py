"""Things that a machine may lack. A test skips without them, and fails in CI."""

import importlib
import json
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("QUAKESCORE_TEST_DATA", ROOT.parent / "shared" / "data"))


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def data(name):
    if not (DATA / name).exists():
        lacking(f"the real file {name} is not in ../shared/data")
    return DATA / name


def reference():
    return json.loads(data("reference.json").read_text())


def module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return lacking(f"{name} is not installed: make .venv/has-peers")


def program(name):
    return shutil.which(name) or lacking(f"{name} is not on the PATH")


def postgres():
    """The folder of the server's programs, which Debian keeps off the PATH."""
    for initdb in (shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")):
        if initdb:
            return Path(initdb).resolve().parent
    return lacking("the Postgres server is not installed: initdb is not on the PATH")
