"""The files of `evaluate --out`. Drawing takes longer than the tests, so it uses every core."""

import importlib
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from quakescore import bundle
from quakescore.evaluation import Evaluation
from quakescore.methods import exports
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.results import Result
from quakescore.report.rendering import overview_of, page_of, panels_of
from quakescore.support.parallel import thread_count
from quakescore.support.progress import steps

MAX_PROCESSES = 4


class ResultFiles:
    """To be made before any thread starts, since it forks."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.panels: dict[str, Future[bytes]] = {}
        self.pool: Executor = ThreadPoolExecutor(1)
        processes = min(thread_count(), MAX_PROCESSES)
        if processes > 1 and sys.platform == "linux" and threading.active_count() == 1:
            fork = multiprocessing.get_context("fork")
            self.pool = ProcessPoolExecutor(processes, fork, _prepare)
            self.pool.submit(int)  # forks them all

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)

    def draw(self, key: str, result: Result) -> None:
        self.panels[key] = self.pool.submit(_draw, result, self.folder / key)

    def finish(self, inputs: AnyInputs, evaluation: Evaluation) -> None:
        overview = self.pool.submit(overview_of, replace(evaluation, choices=[]))  # to pickle it
        for key, result in evaluation.results.items():
            for suffix in exports.table_formats(type(result)):
                (self.folder / f"{key}.{suffix}").write_bytes(exports.export(result, suffix))
        bundle.write(self.folder / "bundle.zip", inputs, evaluation)
        panels = {key: self.panels[key].result() for key in steps(list(self.panels))}
        page = page_of(evaluation, panels, overview.result())
        (self.folder / "report.html").write_text(page, encoding="utf-8")


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command answers Ctrl-C, and stops these
    os.nice(5)  # the tests go first, as the last figures wait for them
    threading.Thread(target=_end_with_parent, daemon=True).start()
    importlib.import_module("quakescore.figures")


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        signal.raise_signal(signal.SIGKILL)


def _draw(result: Result, stem: Path) -> bytes:
    from quakescore import figures

    drawn = figures.render_each(result, exports.IMAGES)
    for suffix, content in drawn.items():
        Path(f"{stem}.{suffix}").write_bytes(content)
    return panels_of(result, drawn["png"])
