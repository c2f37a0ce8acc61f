"""The files of `evaluate --out`. Drawing takes longer than the tests, so it uses every core."""

import importlib
import multiprocessing
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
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


@contextmanager
def drawing_pool() -> Iterator[Executor]:
    """To be entered before any thread starts. It imports matplotlib while the tests run."""
    processes = min(thread_count(), MAX_PROCESSES)
    pool: Executor = ThreadPoolExecutor(1)
    if processes > 1 and sys.platform == "linux" and threading.active_count() == 1:
        pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _prepare)
        pool.submit(int)  # forks them all
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command answers Ctrl-C, and stops these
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


def write(inputs: AnyInputs, evaluation: Evaluation, folder: Path, pool: Executor) -> None:
    results = evaluation.results
    mapped_first = sorted(results, key=lambda key: not exports.table_formats(type(results[key])))
    overview = pool.submit(overview_of, replace(evaluation, choices=[]))  # they do not pickle
    drawing = {key: pool.submit(_draw, results[key], folder / key) for key in mapped_first}
    for key, result in results.items():
        for suffix in exports.table_formats(type(result)):
            (folder / f"{key}.{suffix}").write_bytes(exports.export(result, suffix))
    bundle.write(folder / "bundle.zip", inputs, evaluation)
    panels = {key: drawing[key].result() for key in steps(mapped_first)}
    page = page_of(evaluation, panels, overview.result())
    (folder / "report.html").write_text(page, encoding="utf-8")
