"""A whole contest in Chromium, deployed as an operator would."""

import re

import pytest
from playwright.sync_api import expect

import quakescore as q
from app.store import keys
from tests.support import experiments, made, servers
from tests.support.browser import drop, figures_load, is_accessible, visit

pytestmark = pytest.mark.slow
HALVES = [q.Window("2020-01-01", "2020-07-01"), q.Window("2020-07-01", "2021-01-01")]


def sign_in(page, key, address):
    page.goto(address)
    page.get_by_label("Key").fill(key)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def send_half(page, form, half, button):
    drop(page, form, f"half{half}.dat", made.as_file(made.bumpy(100)))
    for label, when in vars(HALVES[half]).items():
        page.locator(form).get_by_label(label.capitalize(), exact=True).fill(str(when.date()))
    with page.expect_navigation():
        page.locator(form).get_by_role("button", name=button).dblclick()


def test_a_contest_behind_a_proxy(browser, postgres, tmp_path):
    with (
        servers.deployment(postgres, workers=1, root_path="/csep") as server,
        servers.TlsProxy(server, "/csep", tmp_path) as proxy,
    ):
        secrets = {
            name: keys.create(servers.database_of(server), name, role)
            for name, role in (("admin", "admin"), ("ann", "submit"))
        }
        admin, ann = (servers.client_of(server, secret) for secret in secrets.values())
        flat, events = admin.forecast(experiments.FLAT), experiments.catalog(admin, "2021-01-01")
        far = admin.upload("catalogs", made.as_file(made.catalog([0.5])), name="Far away")["id"]
        hidden = ann.forecast(experiments.TRUTH, private=True, name="Secret")
        options = {"ignore_https_errors": True, "viewport": {"width": 1280, "height": 800}}
        with (
            visit(browser, proxy, 1, **options) as organiser,
            visit(browser, proxy, 2, **options) as page,
        ):
            sign_in(organiser, secrets["admin"], "experiments/new")
            expect(organiser.get_by_label("Baseline")).to_have_value("")
            expect(organiser.get_by_label("Baseline")).to_contain_text(
                "2021-01-01 · by ann · private"
            )
            organiser.get_by_label("Name", exact=True).fill("Contest")
            organiser.select_option("#pick-catalog_id", events)
            organiser.agrees = False
            for baseline, deadline in (
                (hidden, "2999-01-01"),
                (flat, "2001-01-01"),
                (flat, "2999-01-01"),
            ):
                organiser.select_option("#pick-baseline_id", baseline)
                organiser.get_by_label("Deadline").fill(deadline)
                organiser.get_by_role("button", name="Create the experiment").click()
            organiser.wait_for_url(re.compile(r"/experiments/\w{20}$"))
            assert [
                "another's private" in organiser.questions[0],
                "has passed" in organiser.questions[1],
            ] == [True] * 2
            assert len(admin.ok("GET", "/v1/experiments")["items"]) == 1

            sign_in(page, secrets["ann"], f"{organiser.url}?view=own")
            assert page.url == f"{organiser.url}?view=own"
            expect(page.locator("#enter-file")).to_contain_text("sealed until 2999-01-01")
            send_half(page, "#enter-file", 0, "Enter the file")
            page.get_by_text("Add its next window").click()
            send_half(page, "[id^=add-][data-upload]", 1, "Add the window")
            page.select_option("#pick-forecast_id", hidden)
            with page.expect_navigation():
                page.get_by_role("button", name="Enter the forecast").click()
            page.goto(organiser.url)
            expect(page.locator("#standings")).to_have_attribute(
                "data-status", "successful", timeout=90_000
            )
            expect(page.locator(".standings .interval svg")).to_have_count(2)
            expect(page.locator(".standings")).not_to_contain_text("partial")
            expect(page.locator("#standings img").first).not_to_have_js_property("naturalWidth", 0)
            for first in (".standings", "#standings img", "[href='#enter']", "text=entries close"):
                expect(page.locator(first).first).to_be_in_viewport(ratio=0.9)
            is_accessible(page)
            figures_load(page, 4)

            organiser.reload()
            for catalog, organiser.agrees in ((far, False), (events, True)):
                organiser.select_option("#pick-catalog_id", catalog)
                organiser.get_by_role("button", name="Add the revision").click()
            revisions = organiser.locator("a[href^='?revision_id']")
            expect(revisions).to_have_count(2)
            assert "Far away has no earthquake" in organiser.questions[-1]
            with page.expect_navigation():
                page.locator(".file", has_text="Secret").get_by_role(
                    "button", name="Withdraw"
                ).click()
            expect(page.locator(".standings")).not_to_contain_text("Secret")
            revisions.last.click()
            expect(organiser.locator(".standings tr", has_text="Secret")).to_contain_text(
                "withdrawn"
            )

            listen = """() => new Promise((done) => new EventSource("/csep/v1/changes?after=0")
                .addEventListener("entry", ({ data, target }) => (target.close(), done(data))))"""
            assert '"created"' in page.evaluate(listen)
            (cookie,) = page.context.cookies()
            assert (cookie["secure"], cookie["value"] != secrets["ann"]) == (True, True)
            with page.expect_navigation():
                page.get_by_role("button", name="Sign out").click()
            again = server.api.get(
                "/v1/forecasts", headers={"Cookie": f"{cookie['name']}={cookie['value']}"}
            )
            assert again.status_code == 401
