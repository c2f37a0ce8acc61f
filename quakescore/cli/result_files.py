"""The files of `evaluate --out`. Drawing takes longer than the tests, so it uses every core."""

from dataclasses import replace
from pathlib import Path

from quakescore import bundle
from quakescore.cli.drawing_processes import DrawingProcesses
from quakescore.evaluation import Evaluation
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.results import Result
from quakescore.methods.shared import exports
from quakescore.report.rendering import overview_of, page_of, panels_of
from quakescore.support.progress import steps


class ResultFiles:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.drawing = DrawingProcesses()

    def close(self) -> None:
        self.drawing.close()

    def draw(self, key: str, result: Result) -> None:
        self.drawing.begin(key, _draw, result, self.folder / key)

    def finish(self, inputs: AnyInputs, evaluation: Evaluation) -> None:
        self.drawing.begin(None, overview_of, replace(evaluation, choices=[]))  # to pickle it
        for key, result in evaluation.results.items():
            for suffix in exports.table_formats(type(result)):
                (self.folder / f"{key}.{suffix}").write_bytes(exports.export(result, suffix))
        bundle.write(self.folder / "bundle.zip", inputs, evaluation)
        panels = {key: self.drawing.result(key) for key in steps(list(evaluation.results))}
        page = page_of(evaluation, panels, self.drawing.result(None))
        (self.folder / "report.html").write_text(page, encoding="utf-8")


def _draw(result: Result, stem: Path) -> bytes:
    from quakescore import figures

    drawn = figures.render_each(result, exports.IMAGES)
    for suffix, content in drawn.items():
        Path(f"{stem}.{suffix}").write_bytes(content)
    return panels_of(result, drawn["png"])
