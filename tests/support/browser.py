"""Using the dashboard in Chromium."""

import base64
import re
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=15_000)


@contextmanager
def visit(browser, server, refusals=0, **options):
    """A page that logs no error but the refusals that are due, and calls no other host."""
    with browser.new_context(base_url=server.url, **options) as context:
        page, errors, urls = context.new_page(), [], []
        page.questions, page.agrees = [], True
        page.set_default_timeout(15_000)

        def answer(box):
            (page.questions if box.type == "confirm" else errors).append(box.message)
            box.accept() if page.agrees else box.dismiss()

        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: urls.append(request.url))
        page.on("dialog", answer)
        yield page
    assert [bool(re.search("status of 4|net::ERR", each)) for each in errors] == [
        True
    ] * refusals, errors
    assert [url for url in urls if not url.startswith((server.url, "data:"))] == []


def drop(page, form, name, content, on=".drop"):
    make = """([name, text]) => {
        const dropped = new DataTransfer();
        dropped.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
        return dropped;
    }"""
    dropped = page.evaluate_handle(make, [name, base64.b64encode(content).decode()])
    page.dispatch_event(f"{form} {on}", "drop", {"dataTransfer": dropped})


def figures_load(page, number):
    expect(page.locator("main img")).to_have_count(number)
    page.evaluate("document.querySelectorAll('details:has(img)').forEach((d) => (d.open = true))")
    for image in page.locator("main img").all():
        image.scroll_into_view_if_needed()
        expect(image).not_to_have_js_property("naturalWidth", 0)
        assert image.evaluate("image => image.naturalWidth") > 500


def is_accessible(page):
    found = Axe().run(page).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in found] == [], page.url
