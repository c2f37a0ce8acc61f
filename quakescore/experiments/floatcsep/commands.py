"""Running the command of a folder's model for each window, which only --run-models does."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import yaml

from quakescore.data.catalog import Catalog
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.experiments.floatcsep.config import Model, load_yaml
from quakescore.experiments.floatcsep.folder import Folder
from quakescore.support.progress import steps
from quakescore.support.wording import count

LAST_LINES = 10  # of its output, when it fails


def run_models(folder: Folder, seconds: float) -> None:
    """Only for the windows that have no forecast yet, so a stopped run goes on where it was."""
    config = folder.config
    runnable = [model for model in config.models if model.is_runnable]
    for model in runnable:
        if made := sum(model.file(window).is_file() for window in config.windows):
            folder.note(f"{model.name} was not run for the {count(made, 'window')} that it had.")
    for model, window in steps([(m, w) for m in runnable for w in config.windows]):
        if (file := model.file(window)).is_file():
            continue
        file.parent.mkdir(parents=True, exist_ok=True)
        _write_catalog(
            _input(model, model.given.input_cat), folder.input_catalog.before(window.start)
        )
        _write_arguments(arguments := _input(model, model.given.args_file), model, window)
        try:
            _run(model, arguments, seconds, file)
        except BaseException as error:
            file.unlink(missing_ok=True)  # or half of a forecast would pass for a whole one
            if isinstance(error, InputError):
                raise error.within(f"{model.name}, {window}") from None
            raise


def _input(model: Model, name: str) -> Path:
    path = model.path / (name if Path(name).parent.name else f"input/{name}")
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.resolve()


def _write_catalog(path: Path, past: Catalog) -> None:
    past = past.take(past.is_earthquake)
    columns = {"lon": past.longitude, "lat": past.latitude, "mag": past.magnitude}
    pl.DataFrame(
        columns
        | {"time_string": np.datetime_as_string(past.time, "us"), "depth": past.depth}
        | {"catalog_id": np.full(len(past), -1), "event_id": np.arange(len(past))}
    ).write_csv(path)


def _write_arguments(path: Path, model: Model, window: Window) -> None:
    """The model's own settings in the file stay."""
    dates = {f"{end}_date": f"{time:%Y-%m-%dT%H:%M:%S}" for end, time in vars(window).items()}
    given = (model.given.func_kwargs or {}) | dates
    if path.suffix in (".json", ".yml", ".yaml"):
        own = load_yaml(path) if path.exists() else None
        if not isinstance(own, dict | None):
            raise InputError(f"{path} is not a map of settings")
        text = json.dumps((own or {}) | given, indent=1, default=str)
        path.write_text(text if path.suffix == ".json" else yaml.safe_dump(json.loads(text)))
        return
    lines = path.read_text().splitlines() if path.exists() else []
    for row, line in enumerate(lines):
        if (key := re.match(r"\s*(\w+)\s*[=:]\s*", line)) and key[1] in given:
            lines[row] = f"{key[0]}{given.pop(key[1])}"
    lines += [f"{key} = {value}" for key, value in given.items()]
    path.write_text("\n".join(lines) + "\n")


def _run(model: Model, arguments: Path, seconds: float, file: Path) -> None:
    quote = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    # The present environment's programs come first, whether or not it was activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        process = subprocess.Popen(
            f"{model.given.func} {quote([str(arguments)])}", shell=True, cwd=model.path,
            env=os.environ | {"PATH": path}, stdin=subprocess.DEVNULL, stdout=output,
            stderr=output, start_new_session=True,
        )  # fmt: skip
        try:
            if not (code := process.wait(seconds)) and file.is_file():
                return
            fault = f"ended with code {code}" if code else f"did not write {file}"
        except subprocess.TimeoutExpired:
            fault = f"ran for more than {seconds:g} s; --time-limit allows more"
        finally:
            _end(process)
        output.seek(0)
        said = "".join(f"\n  {line}" for line in output.read().splitlines()[-LAST_LINES:])
    raise InputError(f"{model.given.func} {fault}{said}")


def _end(process: subprocess.Popen[bytes]) -> None:
    """With whatever it has started."""
    with suppress(ProcessLookupError, PermissionError):
        process.kill() if sys.platform == "win32" else os.killpg(process.pid, signal.SIGKILL)
    process.wait()
