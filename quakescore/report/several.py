"""The report on several forecasts: the leaderboard, the pairs, and each one's diagnosis."""

from collections.abc import Mapping, Sequence

from quakescore.data.window import Window
from quakescore.experiments.ranking import Ranking
from quakescore.methods.results import Result
from quakescore.report.rendering import embedded, environment, style


def render_several(
    name: str,
    ranking: Ranking | None,
    diagnoses: Mapping[str, Sequence[Result]],
    tests: Mapping[Window, Mapping[tuple[str, str], Result]],
    notes: Sequence[str],
    seed: int | None,
) -> str:
    """`tests` are by window, and then by the names of the test and the forecast."""
    from quakescore import figures  # slow to import
    from quakescore.figures.pairs import ranking_pages

    pages = ranking_pages(name, ranking) if ranking else {}
    return (
        environment()
        .get_template("several.html")
        .render(
            name=name,
            ranking=ranking,
            images={alt: embedded(figures.render(page, "png")) for alt, page in pages.items()},
            diagnoses={
                model: [(result, embedded(figures.render(result, "png"))) for result in results]
                for model, results in diagnoses.items()
            },
            tests=tests,
            notes=notes,
            seed=seed,
            style=style(),
        )
    )
