"""The files of `evaluate --out`. Drawing takes longer than the tests, so it uses every core."""

from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

from quakescore import bundle
from quakescore.evaluation import Evaluation
from quakescore.methods.results import Result
from quakescore.methods.shared import exports
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.report.rendering import overview_of, page_of, panels_of
from quakescore.support.drawing_pool import DrawingPool
from quakescore.support.parallel import thread_count
from quakescore.support.progress import steps

MAX_PROCESSES = 4


class ResultFiles:
    def __init__(self, folder: Path, in_processes: bool) -> None:
        self.folder = folder
        self.drawing = DrawingPool(
            min(thread_count(), MAX_PROCESSES) * in_processes, _import_figures
        )
        self.drawing.warm_up()  # while the files are read and the tests run
        self._panels: dict[str, Future[bytes]] = {}

    def close(self) -> None:
        self.drawing.close()

    def draw(self, key: str, result: Result) -> None:
        self._panels[key] = self.drawing.submit(_draw, result, self.folder / key)

    def finish(self, inputs: ModelInputs, evaluation: Evaluation) -> None:
        overview = self.drawing.submit(overview_of, replace(evaluation, choices=[]))  # to pickle it
        for key, result in evaluation.results.items():
            for suffix in exports.table_formats(type(result)):
                (self.folder / f"{key}.{suffix}").write_bytes(exports.export(result, suffix))
        bundle.write(self.folder / "bundle.zip", inputs, evaluation)
        panels = {key: self._panels[key].result() for key in steps(list(evaluation.results))}
        page = page_of(evaluation, panels, overview.result())
        (self.folder / "report.html").write_text(page, encoding="utf-8")


def _import_figures() -> None:
    import quakescore.figures  # noqa: F401


def _draw(result: Result, stem: Path) -> bytes:
    from quakescore import figures

    drawn = figures.render_each(result, exports.IMAGES)
    for suffix, content in drawn.items():
        Path(f"{stem}.{suffix}").write_bytes(content)
    return panels_of(result, drawn["png"])
