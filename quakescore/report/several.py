"""The report on several forecasts: the leaderboard, the pairs, and each one's diagnosis."""

from collections.abc import Mapping, Sequence

from quakescore.data.window import Window
from quakescore.experiments.ranking import Ranking
from quakescore.methods.results import Result
from quakescore.report.rendering import embedded, environment, panels_of, style
from quakescore.support.progress import steps

LEADING = ("diagnosis", "count_test")
GAINED = {False: ["deviance_residuals"], True: ["t_test"]}  # by whether the models are counts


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
    pages = {kind: page for kind, page in pages.items() if kind in ("ranking", "pairs")}
    return (
        environment()
        .get_template("several.html")
        .render(
            name=name,
            ranking=ranking,
            images={alt: embedded(figures.render(page, "png")) for alt, page in pages.items()},
            diagnoses={
                model: [(result, embedded(panels_of(result, None))) for result in results]
                for model, results in diagnoses.items()
            },
            tests=tests,
            notes=notes,
            seed=seed,
            style=style(),
        )
    )


def render_ranking(ranking: Ranking) -> str:
    shown, tests, notes = {}, dict[tuple[str, str], Result](), []
    for item in steps(ranking.leaderboard.items):
        own, results = ranking.tests[item.name], dict[str, Result]()
        notes += [f"{item.name}: {said}" for said in (*own.warnings, *own.errors.values())]
        if ranking.baseline_model and not item.baseline:
            gained = ranking.evaluate(item.name, GAINED[ranking.leaderboard.by_rows], compared=True)
            results, notes = gained.results, notes + gained.warnings * (not gained.results)
        shown[item.name] = list(filter(None, [*map(own.results.get, LEADING), *results.values()]))
        tests |= {(key, item.name): each for key, each in own.results.items() if key not in LEADING}
    name = f"Forecasts against {ranking.catalog.name}"
    shown = {model: results for model, results in shown.items() if results}
    return render_several(name, ranking, shown, {ranking.window: tests}, notes, ranking.seed)
