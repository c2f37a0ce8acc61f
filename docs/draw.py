"""Draw the manual's figures, and its pictures of the dashboard, from the synthetic example."""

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
        for name, path in (("dashboard", "/"), ("evaluation", f"/evaluations/{evaluation}")):
            page.goto(server.url + path)
            page.wait_for_selector("#start, [data-shows]")
            page.wait_for_timeout(500)
            page.screenshot(path=FOLDER / f"{name}.png")

with TemporaryDirectory() as folder:
    print(tutorial.run(folder, f"figure.savefig({str(FOLDER / 'tutorial.png')!r}, dpi=110)"))
