"""Reading a floatCSEP folder's settings. Nothing in them is ever run, and no model is fetched."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from quakescore.data.window import Instant, Window
from quakescore.errors import InputError, explain
from quakescore.experiments.floatcsep import functions
from quakescore.experiments.floatcsep.functions import Function
from quakescore.experiments.floatcsep.windows import TimeConfig, folder_name
from quakescore.methods.registry import METHODS, Choice, parse
from quakescore.support.wording import printable, quoted

M = TypeVar("M", bound=BaseModel)
MAX_FILE = 4 << 20
FILES_SHOWN = 30


MAX_VALUES = 500_000


class _Loader(yaml.SafeLoader):
    """A tag such as !!python/tuple is read as the plain list, map or text that it stands on."""

    def plain(self, _: str, node: yaml.Node) -> Any:
        if isinstance(node, yaml.SequenceNode):
            return self.construct_sequence(node)
        return self.construct_mapping(node) if isinstance(node, yaml.MappingNode) else node.value


def _values_in(node: yaml.Node, known: dict[yaml.Node, int]) -> int:
    """With each alias written out. One that holds itself has no end."""
    if node not in known:
        known[node] = MAX_VALUES
        inner = [] if isinstance(node, yaml.ScalarNode) else node.value
        inner = (
            [each for pair in inner for each in pair]
            if isinstance(node, yaml.MappingNode)
            else inner
        )
        known[node] = 1 + sum(_values_in(each, known) for each in inner)
    return known[node]


_Loader.add_multi_constructor("", _Loader.plain)


class _Settings(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False, coerce_numbers_to_str=True)


class RegionConfig(_Settings):
    region: str | dict[str, Any] | None = None
    mag_min: float | None = None
    mag_max: float | None = None
    mag_bin: float | None = Field(None, ge=0.01)
    magnitudes: list[float] | None = Field(None, min_length=2)
    depth_max: float = 6000

    @property
    def edges(self) -> list[float]:
        if self.magnitudes:
            return sorted(self.magnitudes)
        if self.mag_min is None or self.mag_max is None or self.mag_bin is None:
            raise InputError("region_config needs mag_min, mag_max and mag_bin, or magnitudes")
        if not -10 <= self.mag_min < self.mag_max <= 15:
            raise InputError("region_config: mag_max must be above mag_min, and at most 15")
        bins = round((self.mag_max - self.mag_min) / self.mag_bin)
        return [round(self.mag_min + i * self.mag_bin, 10) for i in range(bins + 1)]

    @property
    def limits(self) -> tuple[float, float]:
        """An earthquake is tested from the first up to, but not including, the second."""
        low, high = self.mag_min, self.mag_max
        return self.edges[0] if low is None else low, self.edges[-1] if high is None else high


class InputConfig(_Settings):
    """Which earthquakes a model is given. By default, those of the tested magnitudes anywhere."""

    mag_min: float | None = None
    mag_max: float | None = None
    depth_max: float = 6000
    start_date: Instant | None = None


class ModelConfig(_Settings):
    path: str = ""
    forecast_unit: float = Field(1, gt=0)
    kind: str = Field("", alias="class")
    flavours: dict[str, str] | None = None
    n_sims: int | None = Field(None, ge=1)
    prefix: str | None = None
    fmt: str = "csv"
    func: str | None = None
    func_kwargs: dict[str, Any] | None = None
    args_file: str = "args.txt"
    input_cat: str = "catalog.csv"

    @model_validator(mode="before")
    @classmethod
    def _count_among_kwargs(cls, given: Any) -> Any:
        kwargs = given.get("func_kwargs") if isinstance(given, dict) else None
        return {"n_sims": kwargs.get("n_sims")} | given if isinstance(kwargs, dict) else given


class _TestConfig(_Settings):
    func: str
    func_kwargs: dict[str, Any] | None = None
    ref_model: str | None = None


@dataclass(frozen=True)
class Model:
    name: str
    path: Path
    given: ModelConfig

    @property
    def has_a_file_per_window(self) -> bool:
        if self.given.kind:
            return self.given.kind in ("td", "time_dependent")
        return not self.path.is_file() and self.given.func is not None

    @property
    def is_runnable(self) -> bool:
        return self.has_a_file_per_window and bool(self.given.func) and self.path.is_dir()

    def file(self, window: Window) -> Path:
        if not self.has_a_file_per_window:
            return self.path
        name = (
            f"{self.given.prefix or self.name}_{folder_name(window)}.{self.given.fmt.lstrip('.')}"
        )
        return self.path / "forecasts" / name


@dataclass(frozen=True)
class Test:
    name: str
    functions: list[Function]
    kwargs: dict[str, Any]
    reference: str | None

    def function(self, simulated: bool) -> Function:
        fitting = [each for each in self.functions if each.of_catalogs == simulated]
        return (fitting or self.functions)[0]

    def choice(self, function: Function) -> Choice:
        options = functions.options_of(function, self.kwargs)
        if (
            "simulations" in METHODS[function.method].options.model_fields
            and not function.of_catalogs
        ):
            options = {"simulations": functions.SIMULATIONS} | options
        return parse({"method": function.method} | options)


@dataclass(frozen=True)
class Config:
    name: str
    folder: Path
    run_dir: Path
    seed: int | None
    windows: list[Window]
    region: RegionConfig
    input: InputConfig
    catalog: str
    models: list[Model]
    tests: list[Test]
    notes: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, file: Path, only: list[str] | None = None, will_run: bool = False) -> Self:
        """Every fault that can be known before the work is found here."""
        top = load_yaml(file)
        if not isinstance(top, dict):
            raise InputError(f"{file} is not a map of settings")
        folder = file.parent / str(top.get("path") or "")
        time = _section(TimeConfig, "time_config", top)
        region = _section(RegionConfig, "region_config", top)
        region.edges  # noqa: B018
        listed = _listed(top, folder, "tests", "test_config")[0]
        tests = [_test(name, own) for name, own in listed]
        entries, where = _listed(top, folder, "models", "model_config")
        models = [model for name, own in entries for model in _models(name, own, where)]
        if not isinstance(catalog := top.get("catalog"), str):
            raise InputError("the experiment names no catalog")
        if not isinstance(seed := top.get("seed"), int | None):
            raise InputError("seed must be a whole number")
        notes = [
            f"time_config: {name} is ignored, as floatCSEP ignores it here."
            for name in time.ignored
        ]
        given = _parsed(InputConfig, top.get("input_config") or {}, "input_config")
        notes += [f"input_config: {name} is ignored." for name in given.model_extra or ()]
        if "postprocess" in top or any(
            str(key).startswith("plot") for _, own in listed for key in own
        ):
            notes.append(
                "Plot and postprocess settings are ignored; the report has its own figures."
            )
        name, run_dir = (
            printable(str(top.get("name") or "experiment")),
            folder / str(top.get("run_dir") or "results"),
        )
        config = cls(
            name,
            folder,
            run_dir,
            seed,
            time.windows(),
            region,
            given,
            catalog,
            _chosen(models, only),
            tests,
            notes,
        )
        config._check(will_run)
        return config

    def _check(self, will_run: bool) -> None:
        names = [model.name for model in self.models]
        for kind, own in (("models", names), ("tests", [test.name for test in self.tests])):
            if twice := [name for name in own if own.count(name) > 1]:
                raise InputError(f"two {kind} are named {quoted(twice[0])}")
        for test in self.tests:
            if (
                test.functions[0].kind in ("pair", "sequence of pairs")
                and test.reference not in names
            ):
                raise InputError(f"{test.name}: ref_model must be one of {', '.join(names)}")
        needed = [model for model in self.models if not (will_run and model.is_runnable)]
        files = dict.fromkeys(model.file(window) for model in needed for window in self.windows)
        if lacking := [str(file) for file in files if not file.is_file()]:
            more = [f"and {len(lacking) - FILES_SHOWN:,} more"] * (len(lacking) > FILES_SHOWN)
            ways = " or ".join(["--model"] + ["--run-models"] * any(m.is_runnable for m in needed))
            raise InputError(
                f"no model is fetched or run, so these files are needed (or use {ways}):\n  "
                + "\n  ".join(lacking[:FILES_SHOWN] + more)
            )


def load_yaml(file: Path) -> Any:
    try:
        with file.open("rb") as opened:
            text = opened.read(MAX_FILE)
        if (top := yaml.compose(text, _Loader)) and _values_in(top, {}) > MAX_VALUES:
            raise ValueError(f"with its aliases written out, it has over {MAX_VALUES:,} values")
        return yaml.load(text, _Loader)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(
            f"{file} is not valid YAML: {' '.join(str(error).split())[:300]}"
        ) from None


def _parsed(kind: type[M], values: Any, place: str) -> M:
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        raise explain(error, place) from None


def _section(kind: type[M], name: str, top: dict[str, Any]) -> M:
    """Its settings may also stand at the top, and then come first."""
    own, above = top.get(name) or {}, {k: v for k, v in top.items() if k in kind.model_fields}
    return _parsed(kind, own | above if isinstance(own, dict) else own, name)


def _listed(top: dict[str, Any], folder: Path, *keys: str) -> tuple[list[tuple[str, Any]], Path]:
    """The named items of a list, here or in another file; and the folder of their paths."""
    found = next((top[key] for key in keys if top.get(key)), None)
    if isinstance(found, str):
        found, folder = load_yaml(folder / found), (folder / found).parent
    items = [found] if isinstance(found, dict) else found
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"{' or '.join(keys)} must be a list of named items, or a file of one")
    return [(_file_name(name), own) for item in items for name, own in item.items()], folder


def _file_name(name: object) -> str:
    if (
        (text := str(name)) != printable(text)
        or not text
        or set(text) & set("/\\")
        or len(text) > 100
    ):
        raise InputError(f"the name {quoted(name)} cannot be part of a file's name")
    return text


def _test(name: str, own: Any) -> Test:
    given = _parsed(_TestConfig, own, name)
    try:
        test = Test(name, functions.named(given.func), given.func_kwargs or {}, given.ref_model)
        test.choice(test.functions[0])
    except InputError as error:
        raise error.within(name) from None
    return test


def _models(name: str, own: Any, folder: Path) -> list[Model]:
    given = _parsed(ModelConfig, own, name)
    if given.flavours is None:
        return [Model(name, folder / given.path, given)]
    return [
        Model(_file_name(f"{name}@{k}"), folder / given.path / file, given)
        for k, file in given.flavours.items()
    ]


def _chosen(models: list[Model], only: list[str] | None) -> list[Model]:
    if unknown := set(only or ()) - {model.name for model in models}:
        raise InputError(f"the experiment has no model {quoted(min(unknown))}")
    return [model for model in models if not only or model.name in only]
