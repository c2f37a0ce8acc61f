"""Slips and second thoughts, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

import quakescore as q
from tests.support import made, needs
from tests.support.browser import drop, figures_load, is_accessible, visit

pytestmark = pytest.mark.slow


def files(contents):
    return [{"name": k, "mimeType": "text/plain", "buffer": v} for k, v in contents.items()]


def test_daily_files_a_bad_one_and_the_same_again(browser, embedded):
    days = {f"m_2020-01-0{i + 1}.dat": made.as_file(made.forecast([i + 1])) for i in range(3)}
    catalog = {"ten.txt": b"2020 1 2 3 4 5 0.5 0.5 10 5.5\n2020 1 3 3 4 5 0.5 0.5 10 5.7\n"}
    roles = "year month day hour minute second latitude longitude depth magnitude"
    with visit(browser, embedded, refusals=0) as page:
        for _ in range(2):
            page.goto("/")
            page.set_input_files("#start [name=file]", files({"bad.pdf": b"%PDF"} | days | catalog))
            expect(page.locator(".file", has_text="m.tar")).to_contain_text("3 windows")
            drop(page, "#start", *next(iter(days.items())))
            page.locator(".file", has_text="bad.pdf").get_by_role("button", name="Remove").click()
            page.locator(".file", has_text="ten.txt").get_by_role(
                "button", name="It is a catalog"
            ).click()
            for column, role in enumerate(roles.replace("month", "year").split(), 1):
                page.get_by_label(f"What column {column} holds").select_option(role)
            page.get_by_role("button", name="Test the forecast").click()
            expect(page.locator(".problem")).to_contain_text("column 2 are both the year")
            page.get_by_label("What column 2 holds").select_option("month")
            page.get_by_role("button", name="Test the forecast").click()
            expect(page.locator("h1 + p strong")).to_contain_text(
                "2 earthquakes observed, 6 expected"
            )
        assert len(embedded.api.ok("GET", "/v1/catalogs?name=ten")["items"]) == 1
        page.locator("#tested").get_by_role("link", name="m", exact=True).click()
        page.get_by_role("button", name="The next window").dblclick()
        page.locator(".map-view canvas").hover()
        expect(page.locator("output")).to_contain_text("Expected: 2")


def test_a_real_catalog_with_its_date_in_parts_and_a_region_on_its_field(browser, embedded):
    with visit(browser, embedded) as page:
        page.goto("/")
        page.set_input_files("#start [name=file]", needs.data("agencies/growclust.txt.gz"))
        expect(page.get_by_label("What column 6 holds")).to_contain_text("second")
        page.goto("/upload")
        drop(page, "#forecasts", "sims.csv", b"0.5,0.5,5.5,2020-03-01T00:00:00,9,0,a\n")
        page.locator("#forecasts summary").click()
        drop(page, "#forecasts", "cells.txt", b"0.5 0.5\n1.5 0.5\n", on="[for=region]")
        for name, value in (made.PERIOD | {"min_magnitude": "5"}).items():
            page.fill(f"#forecasts-{name}", value)
        page.get_by_role("button", name="Upload the forecast").click()
        expect(page.locator("#forecasts .report")).to_contain_text("2 cells")


def test_an_error_marks_its_field_and_a_lost_reply_costs_nothing(browser, embedded):
    ids = made.upload_pair(embedded.api)
    listed = f"/v1/evaluations?forecast_id={ids['forecast_id']}"
    with visit(browser, embedded, refusals=2) as page:
        page.goto("/evaluations/new")
        page.get_by_text("Window, magnitudes").click()
        page.fill("#f-start", "2020-03-01")
        page.fill("#f-max_depth", "-1")
        page.get_by_text("Window, magnitudes").click()
        start = page.get_by_role("button", name="Start the evaluation")
        start.click()
        expect(page.locator(".problem")).to_have_text("“Greatest depth”: it must be greater than 0")
        expect(page.locator("#f-max_depth")).to_have_attribute("aria-invalid", "true")
        page.fill("#f-max_depth", "")
        page.route("**/v1/evaluations", lambda route: (route.fetch(), route.abort()), times=1)
        start.click()
        expect(page.locator(".problem")).to_contain_text("cannot be reached")
        start.click()
        expect(page.locator("#status")).to_be_visible()
        assert len(embedded.api.ok("GET", listed)["items"]) == 1
        page.go_back()
        expect(page.locator("#f-start")).to_have_value("2020-03-01")


def test_making_finding_and_deleting_forecasts(browser, embedded):
    api = embedded.api
    ids = [api.forecast(made.forecast([4 + i]), name=f"Needle {i}") for i in range(32)]
    with visit(browser, embedded, refusals=1) as page:
        for summary, values, button, found in (
            ("Mix it", {"#mix-weights": "2"}, "Make the mixture", "8 earthquakes"),
            ("Put it on", {"#regrid-region": "0 0, 1 0, 1 1, 0 1"}, "Regrid it", "100 cells"),
            ("Extend it", {"#extend-min_magnitude": "4"}, "Extrapolate it", "40 earthquakes"),
        ):
            page.goto(f"/forecasts/{ids[0]}")
            page.get_by_text(summary).click()
            for field, value in values.items():
                page.fill(field, value)
            page.get_by_role("button", name=button).click()
            expect(page.locator("#report")).to_contain_text(found)
        page.locator("#report").get_by_role("link", name="Needle 0").click()
        page.get_by_role("button", name="Delete").click()
        expect(page.locator(".problem a")).to_have_count(3)
        is_accessible(page)
        page.goto("/forecasts")
        page.get_by_label("Search").fill("needle")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Older").click()
        expect(page.locator("tbody tr")).to_have_count(5)
        page.get_by_role("link", name="Newer").click()
        expect(page.locator("tbody tr")).to_have_count(30)
        page.get_by_label("Until").fill("2001-01-01")
        page.get_by_role("button", name="Find").click()
        expect(page.locator("main")).to_contain_text("None was found")


def test_the_map_never_gives_anothers_numbers(browser, embedded):
    api, grid = embedded.api, q.Grid.regular(10, 40, 12, 42, 0.02)
    events = made.catalog([11.001, 10.3, 11.8], [41.001, 40.2, 41.9])
    ids = {
        "forecast_id": api.forecast(made.bumpy(3, grid=grid)),
        "reference_id": api.forecast(made.bumpy(3, 1, q.Grid.regular(10, 40, 10.5, 40.5, 0.02))),
        "catalog_id": api.upload("catalogs", made.as_file(events))["id"],
    }
    methods = ["raw_residuals", "deviance_residuals", "superposition"]
    methods += [{"method": "voronoi_residuals", "simulations": 1}]
    with visit(browser, embedded, refusals=1) as page:
        page.goto(f"/evaluations/{api.finished(api.submit(**ids, methods=methods))['id']}")
        chart, canvas, output = (
            page.locator(each) for each in (".map", ".map-view canvas", "output")
        )

        def point(layer, dx=-5):
            page.get_by_label("Layer").select_option(layer)
            expect(chart).to_have_attribute("data-shows", re.compile(f"{layer}|nothing"))
            size = canvas.bounding_box()
            canvas.hover(position={"x": size["width"] / 2 + dx, "y": size["height"] / 2})
            return output.inner_text()

        assert re.search("Magnitude: 5.2.*Observed: 1", point("raw_residuals"))
        assert re.match(r"11.001°E", point("voronoi_residuals", 40))
        expect(page.locator(".map-legend")).to_contain_text("in each tile")
        assert "11.001°E" in point("deviance_residuals")  # still in the first map's box
        page.get_by_role("button", name="Show the whole map").click()
        expect(output).to_contain_text("Point at the map")
        page.route("**/maps/superposition", lambda route: route.abort(), times=1)
        assert "could not be loaded" in point("superposition")
        point("raw_residuals")
        point("superposition")
        expect(page.locator(".map-key")).to_contain_text("3 earthquakes")


def test_a_catalog_gives_an_aftershock_forecast(browser, embedded):
    file = needs.data("anss-california-1932-2018.csv")
    with visit(browser, embedded) as page:
        page.goto(f"/catalogs/{embedded.api.upload('catalogs', needs.ROOT / file)['id']}")
        page.fill("#after-mainshock", "2010-04-04")
        page.fill("#after-start", "2010-04-05T23:00")
        page.get_by_role("button", name="Make the forecast").click()
        expect(page.locator("h1")).to_contain_text("aftershocks of the M7.2 of 2010-04-04")
        figures_load(page, 1)
        is_accessible(page)
