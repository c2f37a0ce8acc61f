import json
from argparse import Namespace
from pathlib import Path

from quakescore.cli.files import area_from, catalog_from, model_from, writing
from quakescore.cli.leaderboards import print_ranking
from quakescore.errors import InputError
from quakescore.experiments.ranking import Ranking, compare
from quakescore.support.progress import progress_bar, reporting_to


def run(arguments: Namespace) -> None:
    *paths, catalog = (
        [*arguments.files, arguments.catalog] if arguments.catalog else arguments.files
    )
    if not paths:
        raise InputError("give one or more forecasts, and then the catalog")
    events = catalog_from(catalog, arguments)
    forecasts = [model_from(path, arguments) for path in paths]
    if area_from(arguments) and any(each.domain.cells and not each.simulated for each in forecasts):
        raise InputError(
            "--region gives simulated catalogs a grid; to rank in a part, regrid the baseline"
        )
    baseline = None
    if (path := arguments.baseline) is not None:
        baseline = forecasts[paths.index(path)] if path in paths else model_from(path, arguments)
    own = ("min_magnitude", "max_depth", "allow_outside_period", "score", "alpha")
    options = {k: getattr(arguments, k) for k in own}
    with progress_bar("Comparing") as report, reporting_to(report):
        ranking = compare(
            forecasts,
            events,
            baseline,
            start=arguments.window_start,
            end=arguments.window_end,
            **options,
        )
    document = {
        k: getattr(ranking, k).model_dump(mode="json") for k in ("leaderboard", "comparisons")
    }
    if arguments.out:
        with writing():
            arguments.out.mkdir(parents=True, exist_ok=True)
            (arguments.out / "comparison.json").write_text(json.dumps(document))
            _write(ranking, arguments.out)
    if arguments.json:
        print(json.dumps(document))
    else:
        print_ranking(ranking)


def _write(ranking: Ranking, folder: Path) -> None:
    from quakescore import figures  # slow to import
    from quakescore.figures.pairs import ranking_pages
    from quakescore.report.several import render_several

    name = f"Forecasts against {ranking.catalog.name}"
    for kind, page in ranking_pages(name, ranking).items():
        for suffix, content in figures.render_each(page, ("png", "svg", "pdf")).items():
            (folder / f"{kind}.{suffix}").write_bytes(content)
    (folder / "report.html").write_text(render_several(name, ranking, {}, {}, [], None), "utf-8")
