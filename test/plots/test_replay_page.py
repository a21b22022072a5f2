"""The replay page, used with a mouse and keys in headless Chromium."""

import os
import shutil
from dataclasses import replace

import numpy as np
import pytest

from tfot_ros import plots
from tfot_ros.core.scan import Scan

pytest.importorskip("plotly", reason="needs the Python package plotly")
pytest.importorskip("selenium", reason="needs the Python package selenium")
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.wait import WebDriverWait

MARKUP = '</script><img src=x onerror="window.ran=1"><a href="#">&amp;%{x}</a>$title'
FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
    "--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1200,900",
)  # fmt: skip


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver on the path")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in FLAGS + ("--no-sandbox",) * (os.geteuid() == 0):  # root gets no sandbox
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


class Page:
    def __init__(self, browser):
        self.browser = browser

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def until(self, condition):
        return WebDriverWait(self.browser, 30, 0.05).until(lambda _: condition())

    def act(self):
        return ActionChains(self.browser, duration=0)

    def scan(self):
        return int(self.one("#status").text.split("scan ")[1].split()[0])

    def heads(self):
        return self.browser.execute_script("return byId('map').data.at(-1)")

    def limits(self, axis):
        return self.browser.execute_script(f"return byId('map').layout.{axis}axis.range")


@pytest.fixture
def show(browser, tmp_path):
    def open_page(run):
        plots.draw(tmp_path / "run.html", run)
        browser.get((tmp_path / "run.html").as_uri())
        return Page(browser)

    yield open_page
    # The page's policy forbids the network, so an attempt to reach it is an error here too.
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_hovering_gives_a_tracks_details_and_markup_stays_text(show, make_run):
    page = show(make_run(title=MARKUP, name=MARKUP))
    page.act().move_to_element(page.one("#map .trace:last-child .point")).perform()
    page.one("#map .hovertext")
    assert [line.get_attribute("textContent") for line in page.all("#map .hovertext .line")] == [
        "track 1",
        f"class: {MARKUP}",
        "position: 0, 10 m",
        "speed: 5 m/s",
        "size: 4 \u00d7 2 m",
        "score: 0.75",
    ]
    assert page.browser.title == page.one("h1").text == f"{MARKUP}: 2 tracks in 50 scans"
    assert not page.all("img, #map svg a") and not page.browser.execute_script("return window.ran")


def test_it_plays_to_the_end_and_keeps_the_zoom_and_what_is_hidden(show, make_run):
    run = make_run(scans=15, unit="px")
    page = show(replace(run, truth=run.tracks[:5]))
    bottom, top = whole = page.limits("y")
    assert bottom > top
    page.act().scroll_from_origin(ScrollOrigin.from_element(page.one("#map")), 0, -300).perform()
    zoomed = page.until(lambda: page.limits("y") != whole and page.limits("y"))
    assert zoomed[0] - zoomed[1] < bottom - top
    page.act().click(page.all("#map .legendtoggle")[-1]).perform()
    page.until(lambda: page.heads()["visible"] == "legendonly")
    page.one("#play").click()
    page.until(lambda: page.scan() == 15 and page.one("#play").text == "Play")
    assert page.heads()["x"] == [7, 7] and page.heads()["visible"] == "legendonly"
    assert page.limits("y") == pytest.approx(zoomed)


def test_it_opens_on_the_fullest_scan_and_plays_from_the_first(show, make_run):
    run = make_run(scans=400)
    tracks = [each.where(each.ids <= each.time // 15) for each in run.tracks]
    page = show(replace(run, tracks=tracks, points="clusters"))
    assert page.scan() == 301 and page.all("#map .legendtext")[1].text == "clusters"
    page.one("#play").click()
    page.until(lambda: 1 < page.scan() < 300)


def test_the_slider_and_the_keys_move_through_ten_thousand_scans(show, make_run):
    page = show(make_run(scans=10_000, tracks=5, start=1.7e9))
    page.act().click(page.one("#slider")).perform()
    middle = page.scan()
    assert middle == pytest.approx(5000, abs=30)
    page.act().send_keys(Keys.RIGHT, Keys.RIGHT, Keys.LEFT).perform()
    assert page.scan() == middle + 1 and page.heads()["x"] == [middle / 2] * 5
    page.act().send_keys(Keys.SPACE).perform()
    page.until(lambda: page.scan() > middle + 5)
    points = page.browser.execute_script(
        "return byId('map').data.filter(t => t.visible === true).flatMap(t => t.x).length"
    )
    assert points < 1000


def test_the_background_is_drawn_first_and_has_a_key(show, make_run):
    page = show(make_run(background=[Scan(0, np.array([[3.0, 15], [4, 15]]))]))
    assert page.one("#map .legendtext").text == "background"
    assert page.browser.execute_script("return byId('map').data[0].y").count(15) == 4
