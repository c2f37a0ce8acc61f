"""Draw the manual's figures, and its pictures of the dashboard, from the synthetic example."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.support.servers import Server

FOLDER = Path(__file__).parent / "figures"

with TemporaryDirectory() as data_dir, Server("--example", data_dir=data_dir) as server:
    evaluation = server.api.ok("GET", "/v1/evaluations")["items"][-1]["id"]
    for key in ("hot_spots", "super_thinning", "weighted_l", "deviance_residuals"):
        figure = server.api.ok("GET", f"/v1/evaluations/{evaluation}/results/{key}.png")
        (FOLDER / f"{key}.png").write_bytes(figure.content)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 800})
        for name, path in (("dashboard", "/"), ("evaluation", f"/evaluations/{evaluation}")):
            page.goto(server.url + path)
            page.screenshot(path=FOLDER / f"{name}.png")
