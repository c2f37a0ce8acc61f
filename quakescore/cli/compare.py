import json
from argparse import Namespace
from pathlib import Path

from quakescore.cli.files import area_from, catalog_from, model_from, writing
from quakescore.cli.leaderboards import print_ranking
from quakescore.errors import InputError
from quakescore.experiments.ranking import Ranking, compare
from quakescore.formats.writers import as_text
from quakescore.support.progress import showing_progress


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
    own = ("min_magnitude", "max_depth", "allow_outside_period", "score", "alpha", "seed")
    options = {k: getattr(arguments, k) for k in own}
    with showing_progress("Comparing"):
        ranking = compare(
            forecasts,
            events,
            baseline,
            start=arguments.window_start,
            end=arguments.window_end,
            **options,
        )
    show(ranking, arguments)


def show(ranking: Ranking, arguments: Namespace) -> None:
    document = {
        k: getattr(ranking, k).model_dump(mode="json") for k in ("leaderboard", "comparisons")
    } | {"warnings": ranking.warnings, "seed": ranking.seed}
    if arguments.json:
        print(json.dumps(document), flush=True)
    else:
        print_ranking(ranking)
    if arguments.out:
        with writing():
            arguments.out.mkdir(parents=True, exist_ok=True)
            (arguments.out / "comparison.json").write_text(json.dumps(document))
            _write(ranking, arguments.out)


def _write(ranking: Ranking, folder: Path) -> None:
    from quakescore import figures  # slow to import
    from quakescore.figures.pairs import ranking_pages

    for kind, page in ranking_pages(f"Forecasts against {ranking.catalog.name}", ranking).items():
        for suffix, content in figures.render_each(page, ("png", "svg", "pdf")).items():
            (folder / f"{kind}.{suffix}").write_bytes(content)
    table = ranking.to_frame("polars")
    table.with_columns(name=as_text(table["name"].to_list())).write_csv(folder / "table.csv")
    ranking.report(folder / "report.html")
