"""The package as others install it, and the commands of the container files."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from contextlib import ExitStack

import numpy as np
import pytest
import yaml

import quakescore as q
from app.settings import Settings
from tests.support import made
from tests.support.needs import ROOT
from tests.support.servers import Api, Process, Redis, Server, environment, free_port

DOCKERFILE = (ROOT / "Dockerfile").read_text()
# Strict mypy fails on an ignore that is not needed, so each of these lines must be an error.
TYPED_USE = """
import quakescore as q
from quakescore.client import Client

f = q.read_forecast("f.dat", start="2006-01-01", end="2011-01-01")
c = q.read_catalog("c.csv", columns={"time": "Origin"}, time_zone="Asia/Tokyo")
quantile: float | None = q.l_test(f, c, simulations=10).quantile
q.weighted_l(q.fit_etas(c, bbox=(1, 2, 3, 4), spatial="gaussian"), c, r=[1, 2], end="2009-01-01")
rank: int | None = Client().leaderboard("id")[0].rank
q.l_test(f, c, simulation=10)  # type: ignore[call-arg]
q.l_test(f, c).quantil  # type: ignore[attr-defined]
q.l_tests  # type: ignore[attr-defined]
q.fit_etas(c, spatial="round")  # type: ignore[arg-type]
q.read_catalog("c.csv", timezone="UTC")  # type: ignore[call-arg]
Client().evaluate("f", "c", min_mag=5)  # type: ignore[call-arg]
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def installed(package, home):
    """The files that it puts into a new environment."""
    venv.create(home)
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        home / "bin/python",
        "install",
        "--no-deps",
        package,
    )
    (site,) = home.glob("lib/*/site-packages")
    own = (path for path in site.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {p.relative_to(site): p.read_bytes() for p in own if ".dist-info" not in str(p)}


def test_help_imports_no_science():
    code = "import sys, quakescore.cli.main; print('numpy' in sys.modules)"
    assert run(sys.executable, "-c", code) == "False\n"


@pytest.mark.slow
def test_installed_outside_the_checkout(tmp_path, monkeypatch):
    source, home = tmp_path / "source", tmp_path / "home"
    source.mkdir()
    for line in re.findall(r"^COPY (.*) /src\S*$", DOCKERFILE, re.M):  # just what the image gets
        for name in line.split():
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    shutil.copy(ROOT / ".gitignore", source)
    run(sys.executable, "-m", "build", "--wheel", source)
    (wheel,) = (source / "dist").glob("*.whl")
    author = ("-c", "user.name=t", "-c", "user.email=t@example.org")
    for words in (("init", "-q"), ("add", "."), (*author, "commit", "-qm.")):
        run("git", *words, cwd=source)
    assert installed(wheel, home) == installed(f"git+{source.as_uri()}", tmp_path / "from_git")
    shutil.rmtree(source)
    # The dependencies are borrowed. A folder named in a .pth file does not bring the checkout.
    (site,) = home.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert str(home) in run(home / "bin/python", "-c", "import app; print(app)", cwd=home)

    (tmp_path / "use.py").write_text(TYPED_USE)
    mypy = (sys.executable, "-m", "mypy", "--strict", "--python-executable", home / "bin/python")
    run(*mypy, "use.py", cwd=tmp_path)

    # A user's own modules of the service's names, in the working folder and on the path.
    for name in ("app.py", "workers/__init__.py", "migrations/__init__.py"):
        (home / name).parent.mkdir(exist_ok=True)
        (home / name).write_text("raise SystemExit('not ours')")
    module = (home / "bin/python", "-m", "quakescore")
    assert run(*module, "--version", cwd=home).strip() == q.__version__
    assert "up to date" in run(*module, "migrate", cwd=home)
    monkeypatch.setenv("PYTHONPATH", str(home))
    program = home / "bin/quakescore"
    with Server("--example", program=program, cwd=home) as server:
        said = server.output()
        assert all(word in said for word in ("Synthetic", "consistent", "rejected", "better"))
        assert "Synthetic experiment" in server.api.ok("GET", "/").text
        server.api.ok("GET", "/static/base.css")
        assert server.api.get(re.search(r"http\S+\.png", said)[0]).content.startswith(b"\x89PNG")
    (home / "f").write_bytes(made.as_file(made.bumpy()))
    (home / "c").write_bytes(
        made.as_file(made.simulate_catalog(made.bumpy(), np.random.default_rng(1)))
    )
    period = ("--start", "2020-01-01", "--end", "2021-01-01")
    assert (
        json.loads(run(program, "evaluate", "f", "c", *period, "--json", cwd=home))["status"]
        == "successful"
    )


@pytest.mark.slow
def test_the_commands_and_settings_of_the_compose_file(postgres, tmp_path):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert json.loads(re.search("^CMD (.*)", DOCKERFILE, re.M)[1]) == services["api"]["command"]
    assert re.search("^USER (.*)", DOCKERFILE, re.M)[1] == "10001"
    settings = {f"QUAKESCORE_{name.upper()}" for name in Settings.model_fields}
    assert settings - set(services["api"]["environment"]) == {"QUAKESCORE_DATA_DIR"}
    port, database = str(free_port()), postgres.new_database()
    with ExitStack() as stack:
        redis = stack.enter_context(Redis())
        here = {
            "postgresql://quakescore@postgres/quakescore": database,
            "redis://redis:6379/0": redis.url,
            "0.0.0.0": "127.0.0.1",
            "8000": port,
        }

        def local(text):
            text = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", text)
            text = re.sub(r"\$\{.*?\}", "a-secret-that-is-long-enough", text)
            return re.sub("|".join(map(re.escape, here)), lambda found: here[found[0]], text)

        def command(name, words=None):
            settings = {key: local(value) for key, value in services[name]["environment"].items()}
            words = list(map(local, words or services[name]["command"]))
            return words, {"env": environment() | settings, "cwd": tmp_path}

        words, options = command("migrate")
        run(*words, **options)
        for name in ("worker", "api"):
            words, options = command(name)
            last = stack.enter_context(Process(words, **options))
        last.says("is serving at")
        for name in ("worker", "api"):
            words, options = command(name, services[name]["healthcheck"]["test"][1:])
            run(*words, **options)
        api = Api(base_url=f"http://127.0.0.1:{port}", timeout=300)
        api.ok("GET", "/v1/forecasts", 401)
        api.headers["Authorization"] = f"Bearer {local('${KEY}')}"
        assert api.evaluate(**made.upload_pair(api), methods=["n_test"])["n_test"]["observed"] > 0
    assert not list(tmp_path.iterdir())
