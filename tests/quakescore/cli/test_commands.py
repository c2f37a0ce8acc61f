import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support import made, samples
from tests.support.servers import cli, cli_process

PERIOD = ("--start", "2020-01-01", "--end", "2021-01-01")


@pytest.fixture
def folder(tmp_path):
    events = made.simulate_catalog(made.bumpy(), np.random.default_rng(1))
    for name, thing in {
        "[bold]a.dat": made.bumpy(),
        "b.dat": made.bumpy(seed=1),
        "c.csv": events,
    }.items():
        (tmp_path / name).write_bytes(made.as_file(thing))
    return tmp_path


def test_a_table_and_figures(folder):
    flags = ("--reference", "b.dat", "--method", "r_test", "--method", "raw_residuals:coarsen=2")
    done = cli_process(
        "evaluate", "[bold]a.dat", "c.csv", *PERIOD, *flags, "--out", "out", cwd=folder
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "[bold]a against b" in done.stdout
    assert "better" in done.stdout
    written = {path.name for path in (folder / "out").iterdir()}
    assert {"r_test.pdf", "r_test.svg", "raw_residuals.png", "raw_residuals.geojson"} < written
    assert not (folder / "quakescore-data").exists()


def test_json_for_a_shorter_window(folder):
    flags = ("--to", "2020-07-02", "--method", "n_test", "--method", "weighted_l:r=[10,20],key=k")
    done = cli("evaluate", "b.dat", "c.csv", *PERIOD, *flags, "--seed", 0, "--json", cwd=folder)
    n, k = json.loads(done.stdout)["results"]
    assert (n["expected"], n["seed"], k["key"], k["r"]) == (pytest.approx(30), 0, "k", [10, 20])


@pytest.mark.parametrize(
    ("arguments", "settings", "cause"),
    [
        (("evaluate", "b.dat", "c.csv"), {}, "b.dat: the file holds no dates"),
        (("evaluate", "b.dat", "nowhere.csv", *PERIOD), {}, "cannot read nowhere.csv"),
        (("worker",), {}, "QUAKESCORE_BROKER_URL"),
        (("backup", "b.db"), {}, "there is no database at"),
        (("keys", "revoke", "ann"), {}, "there is no database at"),
        (("serve",), {"workers": "many"}, "QUAKESCORE_WORKERS"),
    ],
)
def test_a_mistake_is_one_line(folder, arguments, settings, cause):
    done = cli(*arguments, cwd=folder, **settings)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert cause in done.stderr
    assert not (folder / "quakescore-data").exists()


def test_a_key_for_a_new_database_says_so(tmp_path):
    words = ("keys", "create", "--name", "ann", "--role", "read")
    first, second = (cli(*words, cwd=tmp_path).stderr for _ in range(2))
    assert second == f"The key opens {tmp_path / 'quakescore-data' / 'quakescore.db'}.\n"
    assert "That database is new" in first


def test_a_stale_schema_is_a_clear_error(postgres):
    done = cli("serve", "--port", 0, database_url=postgres.new_database())
    assert (done.returncode, "quakescore migrate" in done.stderr) == (2, True)


def test_a_file_with_dates_keeps_them_and_min_magnitude_is_the_tests(folder):
    (folder / "dated.xml").write_bytes(samples.FORECASTS["csep_xml"])
    flags = ("--start", "2000-01-01", "--end", "2030-01-01", "--min-magnitude", 5.05)
    done = cli("evaluate", "dated.xml", "c.csv", *flags, "--method", "n_test", "--json", cwd=folder)
    assert (done.stderr, json.loads(done.stdout)["request"]["end"]) == ("", "2021-01-01T00:00:00Z")
    assert json.loads(done.stdout)["results"][0]["expected"] == pytest.approx(0.2501)


@pytest.mark.slow
def test_a_terminal_is_told_of_compiling_only_once(folder):
    padding = "# enough to need a kernel\n" * 10_000
    (folder / "long.csv").write_text((folder / "c.csv").read_text() + padding)

    def on_a_terminal(name):
        screen, terminal = pty.openpty()
        subprocess.run(
            [Path(sys.executable).with_name("quakescore"), "inspect", folder / name],
            stdout=terminal,
            stderr=terminal,
            env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")},
            check=True,
        )
        shown = os.read(screen, 1 << 16)
        os.close(screen)
        os.close(terminal)
        return shown.count(b"Compiling kernels")

    assert list(map(on_a_terminal, ["c.csv", "long.csv", "long.csv"])) == [0, 1, 0]
