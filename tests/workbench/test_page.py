"""The workbench in a real browser."""

import re
import sys

import pytest
from browser import CHROMIUM, FLAGS, NO_BROWSER, PHONE
from playwright.sync_api import expect, sync_playwright
from serving import SLOW, Server, eventually

pytestmark = pytest.mark.skipif(not CHROMIUM, reason=NO_BROWSER)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("page") / "notes.prem"


@pytest.fixture(scope="module")
def server(file):
    with Server(file) as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def page(browser, server, file):
    """It must raise no error, break no policy, and ask for nothing from elsewhere."""
    file.write_text("X = Exponential(mean=50)\nVar(X)\n")
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on(
            "request", lambda asked: re.match(r"http://127\.0\.0\.1:|data:|blob:", asked.url) or faults.append(asked)
        )
        page.goto(server.address)
        expect(card(page, 2)).to_contain_text("2500")
        yield page
    assert faults == []


def card(page, line):
    return page.locator(f'article[data-line="{line}"]')


def append(page, text):
    page.focus("#text")
    page.keyboard.press("Control+End")
    page.keyboard.type(text)


def test_typing_an_error_and_its_repair(page):
    append(page, "E(X^3")
    expect(card(page, 3)).to_contain_text("never closed")
    expect(page.locator("#mirror .invalid")).to_have_text("E(X^3")
    expect(card(page, 2)).to_contain_text("2500")
    append(page, ")\n# <img src=x onerror=alert(1)>")
    expect(card(page, 3).locator(".step").last).to_contain_text("750000")
    expect(card(page, 4)).to_have_text("<img src=x onerror=alert(1)>")
    expect(page.locator("#mirror .invalid, .note, #cards img")).to_have_count(0)


@pytest.mark.skipif(sys.platform != "linux", reason="processes are looked up in /proc")
def test_an_edit_cancels_a_slow_statement(page, server):
    page.fill("#text", f"{SLOW}\nE(Poisson(7))")
    expect(card(page, 2).locator(".step").last).to_contain_text("7")
    expect(page.locator("#progress")).to_have_text("Working on 1…")
    assert eventually(server.busy_workers)
    page.fill("#text", "E(Poisson(8))")
    expect(card(page, 1).locator(".step").last).to_contain_text("8")
    assert eventually(lambda: not server.busy_workers())


def test_completion_detail_and_latex_by_keyboard(page):
    append(page, "tva")
    expect(page.locator("#offers li").first).to_contain_text("TVaR(X")
    expect(page.locator("#hint")).to_contain_text("The tail value at risk")
    page.keyboard.press("Tab")
    page.keyboard.type("X, lev")
    page.keyboard.press("Tab")
    page.keyboard.type("0.5)\n")
    expect(page.locator("#text")).to_have_value(re.compile(r"TVaR\(X, level=0\.5\)\n$"))
    expect(card(page, 3)).to_contain_text("84.657")
    card(page, 2).get_by_text("More detail").press("Enter")
    expect(card(page, 2).locator(".added").first).to_contain_text("∫")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(card(page, 2)).to_contain_text("Copied")
    assert r"\begin{align*}" in page.evaluate("navigator.clipboard.readText()")


def test_checking_a_solution(page):
    page.get_by_role("tab", name="Check my solution").click()
    page.fill("#solution", "The mean is $E[X] = 50$.\nAlso $E[X^2] = 4000$.\nSo $Var(X) = 4000 - 50^2 = 1500$.")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#verdict")).to_have_text("wrong")
    assert [row.get_attribute("class") for row in page.locator("#marks tr").all()] == [
        "is-true",
        "is-false",
        "is-follows",
    ]
    page.fill("#solution", "Var(X) = 50^2 = 2500")
    page.click("#check")
    expect(page.locator("#verdict")).to_have_text("correct")


def test_saving_asks_if_the_file_has_changed(page, file):
    append(page, "1")
    page.keyboard.press("Control+s")
    expect(page.locator("#file-name")).to_have_text("notes.prem")
    assert file.read_text().endswith("Var(X)\n1")
    file.write_text("another's")
    append(page, "2")
    page.click("#save")
    page.get_by_role("button", name="Cancel").click()
    assert file.read_text() == "another's"
    page.click("#save")
    page.get_by_role("button", name="Overwrite").click()
    expect(page.locator("#file-name")).to_have_text("notes.prem")
    assert file.read_text().endswith("Var(X)\n12")


def test_a_first_visit_on_a_phone_and_a_draft_that_outlives_the_server(page):
    page.set_viewport_size({"width": PHONE, "height": 700})
    with Server() as first:
        page.goto(first.address)
        expect(page.locator("#cards figure img")).to_have_count(1)
        expect(page.locator(".note")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE
        page.get_by_text("Samples").click()
        page.locator("#samples button", has_text="reserving").click()
        expect(page.locator("#cards h1")).to_contain_text("reserving")
        page.fill("#text", "E(Poisson(77))")
        page.reload()
        expect(card(page, 1).locator(".step").last).to_contain_text("77")
        page.get_by_text("Download", exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("button", name="LaTeX", exact=True).click()
        assert "77" in download.value.path().read_text() and download.value.suggested_filename == "worksheet.tex"
    append(page, " + 1")
    expect(page.locator("#notice")).to_contain_text("The server has stopped")
    with Server(port=first.port) as second:
        page.goto(second.address)
        expect(page.locator("#text")).to_have_value("E(Poisson(77)) + 1")
