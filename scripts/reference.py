"""Write the manual's reference pages from the code: `python -m scripts.reference`."""

import inspect
import io
import json
import os
import re
from collections.abc import Callable, Collection, Iterable
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any
from unittest import mock

from pydantic import BaseModel

import quakescore
from app.api.evaluations import Evaluation
from app.server import create_app
from app.settings import PREFIX, Settings
from app.store.database import Database
from quakescore import bundle, figures, report
from quakescore.baselines.setting import SettingOptions
from quakescore.cli.parser import build_parser
from quakescore.client import Client
from quakescore.count_models.aftershocks import AftershockOptions
from quakescore.count_models.summing import CountOptions
from quakescore.experiments.comparisons import Pair
from quakescore.experiments.options import ExperimentOptions
from quakescore.experiments.ranking import Ranking
from quakescore.experiments.standings import Standing
from quakescore.formats.options import CatalogOptions, ForecastOptions, ReadOptions
from quakescore.methods.diagnosis.findings import Finding
from quakescore.methods.diagnosis.zones import WrongZone
from quakescore.methods.registry import METHODS
from quakescore.methods.results import Result
from quakescore.models.etas.fit import EtasOptions
from quakescore.models.fit import FitReport
from quakescore.models.forecasting import ForecastingOptions
from quakescore.models.kernel.fit import KernelOptions
from quakescore.models.options import FitOptions
from quakescore.scope.scope import Scope
from quakescore.seismicity.completeness import Completeness
from quakescore.support.notebook_methods import Saved

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
HEADING = "<!-- Written by `python -m scripts.reference`; do not edit. -->\n\n"


def _table(head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [list(head), *([text.replace("|", "\\|") for text in row] for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n" if lines[2:] else ""


def _options(model: type[BaseModel], without: Collection[str] = ()) -> str:
    rows = []
    for name, own in model.model_json_schema()["properties"].items():
        choices = [c for kind in own.get("anyOf", [own]) for c in kind.get("enum", ())]
        listed = f" One of {', '.join(f'`{c}`' for c in choices)}." if choices else ""
        default = "" if own.get("default") in (None, {}) else f"`{json.dumps(own['default'])}`"
        if name not in (*without, "model"):
            rows.append((f"`{name}`", default, own.get("description", "") + listed))
    return _table(("option", "default", "meaning"), rows)


def _fields(model: type[BaseModel], without: Collection[str] = ()) -> str:
    own = {name: field for name, field in model.model_fields.items() if name not in without}
    meanings = [(f"`{name}`", each.description) for name, each in own.items() if each.description]
    return f"{', '.join(f'`{name}`' for name in own)}.\n\n" + _table(("field", "meaning"), meanings)


def settings() -> str:
    def shown(name: str, default: object) -> str:
        if isinstance(default, int) and name.endswith("_bytes"):
            return f"{default >> 30} GiB"
        return "" if default in (None, "", [], {}) else f"`{str(default).lower()}`"

    rows = [
        (f"`{PREFIX}{name.upper()}`", shown(name, own.default), own.description or "")
        for name, own in Settings.model_fields.items()
    ]
    text = "# Settings\n\nThese environment variables set up [a service](../operating.md). "
    return text + "Sizes are given in bytes.\n\n" + _table(("name", "default", "meaning"), rows)


def options() -> str:
    groups: dict[str, tuple[type[BaseModel], Collection[str]]] = {
        "Reading any file": (ReadOptions, ()),
        "Reading a forecast": (ForecastOptions, ReadOptions.model_fields),
        "Reading a catalog": (CatalogOptions, ReadOptions.model_fields),
        "What is tested": (Scope, ()),
        "Any fit": (FitOptions, ()),
        "An ETAS fit": (EtasOptions, FitOptions.model_fields),
        "A kernel fit": (KernelOptions, FitOptions.model_fields),
        "A forecast from a fit": (ForecastingOptions, ()),
        "A back-test": (SettingOptions, ()),
        "An aftershock forecast": (AftershockOptions, ()),
        "Counts from a model": (CountOptions, ()),
        "An experiment": (ExperimentOptions, ()),
    }
    text = "# Options\n\nEach has the same name in Python and over HTTP. "
    text += "Most are also [flags](commands.md), with `-` for `_`.\n\n"
    return text + "".join(f"## {title}\n\n{_options(*own)}" for title, own in groups.items())


def page_of(family: str) -> str:
    anchor = family.replace("_", "-")
    pages = (page for page in (FOLDER.parent / "methods").glob("*.md") if page.stem != "README")
    heading = rf"^##? {anchor.replace('-', ' ')}$"
    page = next(each for each in pages if re.search(heading, each.read_text("utf-8"), re.I | re.M))
    return f"{page.name}#{anchor}"


def routes() -> str:
    settings = Settings(database_url="sqlite:///never-opened.db")
    paths = create_app(settings, Database(settings)).openapi()["paths"]
    rows = [
        (f"`{verb.upper()} {path}`", " ".join(own.get("description", own["summary"]).split()))
        for path in sorted(paths)
        for verb, own in paths[path].items()
    ]
    text = "# Routes\n\n[The API's page](../api.md) has their rules, and `/docs` on a service "
    return text + "every field.\n\n" + _table(("route", "what it does or gives"), rows)


def methods() -> str:
    text = "# Methods' options and fields\n\nEvery method also takes a `seed`, and the options of "
    text += "[what is tested](options.md#what-is-tested).\n\n"
    text += f"## Every result\n\nIt has {_fields(Result)}"
    for name, own in METHODS.items():
        needs = "".join(f" It needs {n.what}." for n in own.needs if n.name != "forecast")
        link = f"[{own.title}](../methods/{page_of(own.family)})"
        text += f"## {name}\n\n{link}. {own.question}{needs}\n\n{_options(own.options)}"
        text += f"Its result adds {_fields(own.result, Result.model_fields)}"
    others: dict[str, type[BaseModel]] = {
        "A finding of the diagnosis": Finding,
        "A zone": WrongZone,
        "A fit": FitReport,
        "A catalog's completeness": Completeness,
        "An evaluation on a service": Evaluation,
        "A row of a leaderboard": Standing,
        "A pair of entries": Pair,
    }
    return text + "".join(f"## {title}\n\nIt has {_fields(own)}" for title, own in others.items())


def commands() -> str:
    """Each command's own help."""

    def described(*words: str) -> str:
        with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
            build_parser().parse_args([*words, "--help"])
        text = printed.getvalue()
        inner = re.findall(
            r"^    (\w+)", "".join(re.split("  (?:COMMAND|ACTION)\n", text)[1:]), re.M
        )
        heading = " ".join(["## quakescore", *words])
        return f"{heading}\n\n```text\n{text}```\n\n" + "".join(described(*words, k) for k in inner)

    with mock.patch.dict(os.environ, COLUMNS="100", NO_COLOR="1"):
        return "# Commands\n\n" + described()


def _entry(name: str, thing: Callable[..., Any], level: str = "###") -> str:
    def shown(each: inspect.Parameter) -> inspect.Parameter:
        return each.replace(annotation=each.empty)

    text, doc = (
        f"{level} {name}\n\n",
        inspect.cleandoc(vars(thing).get("__doc__") or thing.__doc__ or ""),
    )
    if not (inspect.isclass(thing) and issubclass(thing, BaseModel | Exception)):
        own = inspect.signature(thing).parameters.values()
        text += f"`{name}{inspect.Signature([shown(p) for p in own if p.name != 'self'])}`\n\n"
    return text + (doc and re.split(r"\n\n(?:>>>|Options:)", doc)[0] + "\n\n")


def _members(kind: type, names: Iterable[str]) -> str:
    members = ((k, getattr(kind, k)) for k in names if not k.startswith(("_", "model_")))
    return "".join(
        _entry(f"{kind.__name__}.{k}", getattr(own, "__func__", own), "####").replace("(cls, ", "(")
        for k, own in members
        if inspect.isroutine(own) and callable(own) and own.__doc__
    )


def python() -> str:
    named = {k: getattr(quakescore, k) for k in vars(quakescore)["__all__"] if k not in METHODS} | {
        "Ranking": Ranking
    }
    text = "# Python reference\n\nThese are names of `import quakescore as q`. "
    text += "Each [method](methods.md) is one too, as "
    text += "`q.n_test(forecast, catalog, reference=None, **options)`. "
    text += "Keywords are described under [options](options.md).\n\n## Functions\n\n"
    text += "".join(_entry(k, own) for k, own in named.items() if inspect.isfunction(own))
    for module, names in (
        (figures, ("draw", "save")),
        (report, ("render",)),
        (bundle, ("reproduce",)),
    ):
        short = module.__name__.partition(".")[2]
        text += "".join(_entry(f"{short}.{k}", getattr(module, k)) for k in names)
    text += "## Classes\n\nForecasts, catalogs, fits, results, evaluations and rankings have "
    text += "`plot` and "
    text += "`to_frame`, and the first three `save`.\n\n"
    text += (
        _members(Saved, ("plot", "to_frame", "save")).replace("Saved.", "").replace("####", "###")
    )
    for name, own in named.items():
        text += _entry(name, own) + _members(own, vars(own)) if inspect.isclass(own) else ""
    return text + "## Client\n\n" + _entry("Client", Client) + _members(Client, dir(Client))


def pages() -> dict[Path, str]:
    makers = (options, methods, commands, python, routes, settings)
    return {FOLDER / f"{make.__name__}.md": HEADING + make().rstrip() + "\n" for make in makers}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
