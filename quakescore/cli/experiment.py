import sys
from argparse import Namespace

from quakescore.cli.files import write, writing
from quakescore.cli.leaderboards import print_leaderboard
from quakescore.experiments.floatcsep.commands import run_models
from quakescore.experiments.floatcsep.config import Config
from quakescore.experiments.floatcsep.folder import Folder
from quakescore.experiments.floatcsep.run import Run
from quakescore.formats.fdsn import EventServiceError
from quakescore.support.progress import showing_progress
from quakescore.support.wording import count


def run(arguments: Namespace) -> int:
    folder = Folder(Config.read(arguments.config, arguments.model, arguments.run_models))
    try:
        if arguments.run_models:
            with writing(), showing_progress("Running the models"):
                run_models(folder, arguments.time_limit)
        (_on_server if arguments.server else _here)(folder, arguments)
    except EventServiceError as error:
        print(f"quakescore: {error}", file=sys.stderr)
        return 1
    for note in folder.notes:
        print(f"Note: {note}", file=sys.stderr)
    return 0


def _here(folder: Folder, arguments: Namespace) -> None:
    from quakescore.report.several import render_several  # slow to import

    name, out = folder.config.name, arguments.out or folder.config.run_dir
    done, catalog = Run(folder, out), folder.catalog
    with writing(), showing_progress("Testing"):
        done.run()
        if folder.source:
            write(catalog, out / "catalog.csv")
        page = render_several(
            name, done.ranking, done.diagnoses, done.results, folder.notes, done.seed
        )
        (out / "report.html").write_text(page, encoding="utf-8")
    if done.ranking:
        board = done.ranking.leaderboard
        print_leaderboard(f"{name}\n{done.ranking.subtitle}", board.items, board.measure)
    print(f"{count(done.files, 'result')} and report.html are in {out}; seed {done.seed}")


def _on_server(folder: Folder, arguments: Namespace) -> None:
    from quakescore.cli.experiment_on_server import check, create
    from quakescore.client import Client

    check(folder)
    with Client(arguments.server) as client:
        experiment = create(client, folder)
        print(f"It is at {client.url}/experiments/{experiment.id}")
