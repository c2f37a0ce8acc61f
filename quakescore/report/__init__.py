"""An evaluation or a ranking as one HTML file. The dashboard shares its templates and its style."""

from collections.abc import Mapping

from quakescore.evaluation import Evaluation
from quakescore.experiments.ranking import Ranking
from quakescore.report.rendering import environment, render_evaluation
from quakescore.report.several import render_ranking

__all__ = ["environment", "render"]


def render(evaluation: Evaluation | Ranking, drawn: Mapping[str, bytes] | None = None) -> str:
    """`drawn` holds an evaluation's figures as PNG, by key, where they are already made."""
    if isinstance(evaluation, Ranking):
        return render_ranking(evaluation)
    return render_evaluation(evaluation, drawn)
