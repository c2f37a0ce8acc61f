import json
import re
import shlex
import subprocess

import pytest

import quakescore as q
from scripts import reference
from tests.support import etas, made, needs, tutorial
from tests.support.servers import cli, environment

PAGES = [
    needs.ROOT / "README.md",
    needs.ROOT / "benchmarks/README.md",
    *sorted((needs.ROOT / "docs").rglob("*.md")),
]
each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: str(page.relative_to(needs.ROOT))
)


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
            ]


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With synthetic files of the names that the examples use."""
    period = q.Window("2006-01-01", "2011-01-01")
    grid = q.Grid.regular(10, 40, 13, 42.5, 0.25)
    events = q.simulate(etas.model("power", 200), start=period.start, end=period.end, seed=0)
    files = {
        "forecast.dat": made.bumpy(grid=grid),
        "other.dat": made.bumpy(seed=1, grid=grid),
        "catalog.csv": q.Catalog(
            events.time, events.longitude, events.latitude, events.magnitude + 2
        ),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(made.as_file(content))
    weeks = {
        f"2006-01-{i:02}_2006-01-{i + 7:02}.dat": made.as_file(made.bumpy(1, i, grid))
        for i in range(1, 20)
    }
    (tmp_path / "weeks.zip").write_bytes(made.archive(weeks))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_python_examples_run(folder, embedded, capsys):
    code = "\n".join(examples(needs.ROOT / "docs/python.md", "python"))
    exec(code.replace("http://localhost:8000", embedded.url), {})
    assert "earthquakes occurred" in capsys.readouterr().out
    assert (folder / "l_test.pdf").exists()


@pytest.mark.parametrize(
    "page", [p for p in PAGES if examples(p, "sh") and p.stem != "tutorial"], ids=lambda p: p.stem
)
@pytest.mark.slow
def test_the_shell_examples_run(page, folder, embedded):
    """Blocks that install, deploy, measure or reach another host are marked bash."""
    needs.program("curl")
    known = {"localhost:8000": embedded.url, "curl ": "curl --fail-with-body --noproxy '*' "}
    for line in "".join(examples(page, "sh")).replace("\\\n", "").splitlines():
        assert "source" not in line, "an import would leave this machine"
        for word, value in known.items():
            line = line.replace(word, value)
        if line.startswith("quakescore ") and not set(line) & set("|>$*"):
            done = cli(*shlex.split(line, comments=True)[1:])
        else:
            done = subprocess.run(
                line, shell=True, capture_output=True, text=True, env=environment()
            )
        assert done.returncode == 0, (line, done.stdout, done.stderr)
        if made_one := re.search(r"/v1/(\w+)s ", line):
            known[f"{made_one[1].upper()}_ID"] = json.loads(done.stdout)["id"]


@pytest.mark.parametrize(
    ("page", "said", "figure"),
    [("backtest", "ranks first", "backtest.pdf"), ("aftershocks", "6 of 6 counts", "counts.pdf")],
)
def test_the_how_tos_run_on_real_earthquakes(page, said, figure, tmp_path, capsys):
    """The back-test is cut to its first two months."""
    tutorial.run_how_to(page, tmp_path, {"2018-01-01": "2008-03-01"})
    assert said in capsys.readouterr().out
    assert (tmp_path / figure).stat().st_size > 10_000


def test_the_reference_is_current():
    for path, text in reference.pages().items():
        assert path.read_text(encoding="utf-8") == text, "run `python -m scripts.reference`"


@pytest.mark.slow
def test_the_tutorial_gives_what_it_says(tmp_path):
    printed = " ".join(tutorial.run(tmp_path).split())
    for words in (
        "cells 7682",
        "33 earthquakes in",
        "show no fault",
        "Sharpen the map",
        "cannot tell it from",
    ):
        assert words in printed
    assert 1.5 < float(re.search(r"best fit, ([\d.]+)", printed)[1]) < 2.5
    assert (tmp_path / "figure.pdf").stat().st_size > 10_000
