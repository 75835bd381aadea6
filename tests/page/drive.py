"""Usage: drive.py CHROMIUM FOLDER, where FOLDER has the pages that tests/page.rs writes."""

import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

LITERAL = '"</script><img src=x onerror=alert(1)><!--"'
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def comparison(page):
    page.select_option("#shape", label=":linked")
    for semantics, value in [("kripke-kleene", "unknown"), ("well-founded", "false"), ("greatest", "true")]:
        button(page, semantics).click()
        button(page, f":b: {value}").click()
        expect(page.locator("#why")).to_contain_text(f":linked is {value} at :b")
    expect(button(page, ":b: true")).to_contain_text("✓")

    button(page, "kripke-kleene").click()
    for step, value in enumerate(["unknown", "unknown", "false"]):
        page.locator("#step").fill(str(step))
        expect(button(page, f":c: {value}")).to_be_visible()
    button(page, "Previous step").click()
    expect(page.locator("#step-name")).to_contain_text("step 1 of 2")

    button(page, "supported").click()
    page.select_option("#shape", label=":on")
    seen = set()
    for model in range(1, page.locator("#model option").count()):
        page.select_option("#model", label=f"model {model}")
        seen.add(tuple(node.get_attribute("aria-label") for node in page.locator(".node").all()))
        expect(page.locator(".node.u")).to_have_count(0)
    assert len(seen) > 1, seen

    button(page, ":c: false").click()
    expect(page.locator("#why")).to_contain_text(LITERAL)
    expect(page.locator("#facts")).to_contain_text(LITERAL)
    expect(page.locator("img")).to_have_count(0)


def validation(page):
    expect(page.locator("#summary")).to_contain_text("Does not conform")
    expect(button(page, "greatest")).to_have_attribute("aria-pressed", "true")
    page.select_option("#shape", label=":linked")
    button(page, ":c: false").press("Enter")
    expect(page.locator("#why")).to_contain_text("is false at :d: found no value")


def search(page):
    expect(page.locator(".exhibit .node")).to_have_text([":a", LITERAL])
    expect(page.locator(".exhibit .edge-label")).to_have_count(2)
    expect(page.locator("aside")).to_contain_text("well-founded")
    expect(page.locator("img")).to_have_count(0)


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=sys.argv[1], args=QUIET)
    for name, check in [("compare", comparison), ("validate", validation), ("search", search)]:
        page, url, events = browser.new_page(), Path(sys.argv[2], f"{name}.html").as_uri(), []
        for kind in ["console", "pageerror", "dialog"]:
            page.on(kind, lambda event, events=events: events.append(str(event)))
        page.on("request", lambda request, events=events: events.append(request.url))
        page.goto(url)
        check(page)
        assert events == [url], events
