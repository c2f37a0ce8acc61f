"""Draw the manual's figures, and its pictures of the dashboard, from the manual's own examples."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.support import tutorial
from tests.support.servers import Server

FOLDER = Path(__file__).parent / "figures"

with TemporaryDirectory() as data_dir, Server("--example", data_dir=data_dir) as server:
    evaluation = server.api.ok("GET", "/v1/evaluations")["items"][-1]["id"]
    for key in ("hot_spots", "super_thinning", "weighted_l", "deviance_residuals"):
        figure = server.api.ok("GET", f"/v1/evaluations/{evaluation}/results/{key}.png")
        (FOLDER / f"{key}.png").write_bytes(figure.content)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        contest = server.api.ok("GET", "/v1/experiments")["items"][0]
        server.api.leaderboard(contest)
        paths = {
            "evaluation": f"/evaluations/{evaluation}",
            "experiment": f"/experiments/{contest['id']}",
        }
        for name, path in ({"dashboard": "/"} | paths).items():
            page.goto(server.url + path, wait_until="networkidle")
            page.screenshot(path=FOLDER / f"{name}.png")

with TemporaryDirectory() as folder:
    print(tutorial.run(folder, f"figure.savefig({str(FOLDER / 'tutorial.png')!r}, dpi=110)"))
    for name, made in (("backtest", "run"), ("aftershocks", "result")):
        figure = tutorial.run_how_to(name, folder, {})[made].plot()
        figure.savefig(FOLDER / f"{name}.png", dpi=130)
