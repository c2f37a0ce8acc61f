"""In Chromium."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect

import quakescore as q
from tests.support import etas, made, needs
from tests.support.browser import drop, figures_load, is_accessible, visit

HOSTILE = "=1+1 <img src=x onerror=alert(1)> $\\bad{$ {{7*7}} \"'"


def test_from_two_files_to_a_cell_on_a_map(browser, embedded):
    files = list(map(needs.data, ("relm-targets-2006-2010.csv", "helmstetter-aftershock.dat.gz")))
    with visit(browser, embedded, viewport={"width": 1280, "height": 800}) as page:
        page.goto("/")
        page.set_input_files("#start [name=file]", files)
        expect(page.locator("#start .files")).to_contain_text("7,682 cells")
        expect(page.locator("#start .field:visible label")).to_have_text(["Start", "End"])
        expect(page.get_by_role("textbox", name="Start")).to_be_focused()
        expect(page.get_by_role("button", name="Test the forecast")).to_be_enabled()
        for date, key in (("2006-01-01", "Tab"), ("2011-01-01", "Enter")):
            page.keyboard.type(date)
            page.keyboard.press(key)
        expect(page.locator("#status")).to_have_attribute("data-status", "successful")
        chart = page.locator("#map .map")
        expect(chart).to_have_attribute("data-shows", "forecast")
        canvas = chart.locator(".map-view canvas")
        for first in (*page.locator(".answer").all(), canvas):
            expect(first).to_be_in_viewport(ratio=1)
        expect(page.locator(".scale")).to_have_count(5)
        url = page.url.replace("/evaluations", "/v1/evaluations")
        for entry in embedded.api.ok("GET", url)["results"]:
            assert page.locator("main").text_content().count(entry["summary"]) == 1, entry["key"]
        page.locator("#result-l_test summary").press("Enter")
        expect(page.locator("#result-l_test img")).to_have_js_property("naturalWidth", 701)
        page.locator("#result-pearson_residuals summary").press("Enter")
        is_accessible(page)

        page.get_by_role("button", name="Show on the map").press("Enter")
        expect(chart).to_have_attribute("data-shows", "pearson_residuals")
        chart.get_by_role("button", name="Zoom in").click()
        expect(canvas).to_have_attribute("data-scale", "2")
        canvas.hover(position={"x": 250, "y": 200})
        pointed = chart.locator("output").inner_text()
        canvas.press("ArrowUp")
        stepped = chart.locator("output").inner_text()
        result = embedded.api.ok("GET", f"{url}/results/pearson_residuals")
    cells, shown = result["cells"], []
    for text in (pointed, stepped):
        west, south, value = map(
            float, re.match(r"(.*?)°W to .*?, (.*?)°N .*?\): (\S+)", text).groups()
        )
        cell = list(zip(cells["lon_min"], cells["lat_min"], strict=True)).index((-west, south))
        assert value == pytest.approx(cells["value"][cell], rel=1e-3)
        shown.append(south)
    assert shown[1] - shown[0] == pytest.approx(0.1)


def test_unclear_columns_are_picked_and_a_series_has_a_slider(browser, embedded):
    days = {f"2020-01-0{i + 1}.dat": made.as_file(made.forecast([2 * i + 1])) for i in range(3)}
    with visit(browser, embedded, viewport={"width": 360, "height": 740}) as page:
        page.goto("/")
        drop(page, "#start", "days.zip", made.archive(days))
        drop(page, "#start", "odd.csv", b"wann,a,b,gross\n2020-01-02T03:00:00,0.5,0.5,5.5\n")
        for column, role in enumerate(("time", "latitude", "longitude", "magnitude"), 1):
            page.get_by_label(f"What column {column} holds").select_option(role)
        is_accessible(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.get_by_role("button", name="Test the forecast").click()
        expect(page.locator("#status")).to_have_attribute("data-status", "successful")
        chart, readings = page.locator("#map .map"), []
        expect(chart).to_have_attribute("data-shows", "forecast")
        for day in (1, 2):
            page.get_by_role("slider").press("ArrowRight")
            expect(chart).to_have_attribute("data-shows", f"2020-01-0{day} to 2020-01-0{day + 1}")
            chart.locator(".map-view canvas").hover()
            readings.append(chart.locator("output").inner_text())
        is_accessible(page)
        assert [("Magnitude: 5.5" in text, text[-11:]) for text in readings] == [
            (False, "Expected: 1"),
            (True, "Expected: 3"),
        ]

        page.goto("/")  # files that lack nothing go straight on
        drop(page, "#start", "days.zip", made.archive(days))
        drop(page, "#start", "clear.csv", made.as_file(made.catalog([0.5], time="2020-01-02")))
        page.wait_for_url("**/evaluations/*")


@pytest.mark.slow
def test_by_keyboard_on_a_phone_with_a_key(browser, keyed):
    with visit(browser, keyed, refusals=3, viewport={"width": 360, "height": 740}) as page:
        page.goto("/upload")
        for key in ("wrong", keyed.ann.headers["authorization"].split()[1]):
            page.get_by_label("Key").fill(key)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        drop(
            page,
            "#catalogs",
            "bad.csv",
            b"time,lon,lat,mag\n2020-01-01,1,99,5\n2020-01-02,1,2,<b>x</b>\n",
        )
        page.locator("#catalogs-name").press("Enter")
        expect(page.locator("#catalogs .problem")).to_contain_text("<b>x</b>")
        expect(page.locator("#catalogs .problem")).to_be_focused()
        drop(page, "#catalogs", "good.csv", made.as_file(etas.catalog()))
        page.locator("#catalogs-name").press("Enter")
        page.locator("#catalogs .report a").press("Enter")
        page.get_by_role("link", name="Fit a model").press("Enter")
        page.fill("#f-bbox", "10°E 40°N; 13°E 42.5°N")
        page.keyboard.press("Enter")
        expect(page.locator("#status")).to_contain_text("ETAS was fitted to")
        figures_load(page, 1)
        for path in ("/", "/upload", "/fits", "/catalogs", "/evaluations/new", page.url):
            page.goto(path)
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
            is_accessible(page)
        page.get_by_role("button", name="Delete").press("Enter")
        page.wait_for_url("**/fits")


@pytest.mark.slow
def test_names_stay_text(browser, embedded):
    api = embedded.api
    events = q.Catalog(
        ["2020-02-01"] * 3, [10.2, 11, 11.5], [41] * 3, [5, 5.1, 6], id=[HOSTILE, "b", "c"]
    )
    ids = {
        "forecast_id": api.forecast(made.bumpy(), name=HOSTILE),
        "catalog_id": api.upload("catalogs", made.as_file(events), name=HOSTILE)["id"],
    }
    evaluation = api.finished(api.submit(**ids, methods=["n_test", "raw_residuals"]))
    with visit(browser, embedded, viewport={"width": 360, "height": 740}) as page:
        page.goto("/experiments/new")
        page.get_by_label("Name", exact=True).fill(HOSTILE)
        page.select_option("#pick-baseline_id", ids["forecast_id"])
        page.select_option("#pick-catalog_id", ids["catalog_id"])
        page.get_by_role("button", name="Create the experiment").click()
        page.select_option("#pick-forecast_id", ids["forecast_id"])
        page.get_by_role("button", name="Enter the forecast").click()
        expect(page.locator(".standings .rank")).to_have_text("1")
        figures_load(page, 3)
        url = page.url.replace("/experiments", "/v1/experiments")
        own = [f"/{kind[:-3]}s/{id}" for kind, id in ids.items()] + [
            f"/evaluations/{evaluation['id']}"
        ]
        for path in (page.url, "/", "/forecasts", *own, evaluation["links"]["report"]):
            page.goto(path)
            expect(page.locator("main")).to_contain_text(HOSTILE)
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
            is_accessible(page)
        figures_load(page, 3)
    assert (
        next(csv.DictReader(io.StringIO(api.get(f"{url}/leaderboard.csv").text)))["name"]
        == f"'{HOSTILE}"
    )
    assert re.fullmatch(
        r"attachment; filename\*=UTF-8''[\w%.-]+",
        api.get(evaluation["links"]["bundle"]).headers["content-disposition"],
    )


def test_errors_are_pages_for_a_browser(embedded):
    for path in ("/evaluations/none", "/nowhere"):
        reply = embedded.api.get(path, headers={"Accept": "text/html"})
        assert (reply.status_code, "<h1>Not Found</h1>" in reply.text) == (404, True)


def test_a_button_makes_the_mended_forecast(browser, embedded):
    api = embedded.api
    ids = made.upload_pair(api) | {"forecast_id": api.forecast(made.bumpy(600))}
    done = api.finished(api.submit(**ids, methods=[{"method": "diagnosis", "simulations": 99}]))
    with visit(browser, embedded) as page:
        page.goto(f"/evaluations/{done['id']}")
        page.get_by_role("button", name="Make the mended forecast").click()
        expect(page.locator("h1")).to_contain_text(", mended")
        made_one = api.ok("GET", page.url.replace("/forecasts", "/v1/forecasts"))
    assert (
        f"Scale the rates by {made_one['expected_count'] / 600:.2g}."
        in done["results"][0]["advice"][0]
    )
