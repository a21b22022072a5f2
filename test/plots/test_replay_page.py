"""The replay page, used with a mouse and keys in headless Chromium."""

import io
import itertools
import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor

from tfot_ros import plots
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.plots.theme import BACKGROUND_TINT, colour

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

    def script(self, text, *arguments):
        return self.browser.execute_script(text, *arguments)

    def traces(self, group):
        return [each for each in self.script("return map.data") if each.get("legendgroup") == group]

    def lines(self, colour, dash):
        """The x of each unbroken line of the tracks that has this style."""
        style = {"color": colour, "dash": dash}.items()
        found = [t["x"] for t in self.traces("tracks") if style <= t.get("line", {}).items()]
        pieces = itertools.groupby(itertools.chain(*found), lambda x: x is None)
        return [list(xs) for is_break, xs in pieces if not is_break]

    def labels(self):
        return self.script(
            "return [...map.querySelectorAll('.textpoint')].map((text) => text.textContent)"
        )

    def legend(self, plot="map"):
        return [each.text for each in self.all(f"#{plot} .legendtext")]

    def pixel(self, x, y):
        """Where this point of the map is in the window."""
        area = self.script("return map.querySelector('.nsewdrag').getBoundingClientRect()")
        (left, right), (bottom, top) = self.limits("x"), self.limits("y")
        return (
            round(area["left"] + area["width"] * (x - left) / (right - left)),
            round(area["top"] + area["height"] * (top - y) / (top - bottom)),
        )

    def colour_at(self, x, y):
        screen = Image.open(io.BytesIO(self.browser.get_screenshot_as_png()))
        return screen.convert("RGB").getpixel(self.pixel(x, y))

    def click_at(self, x, y):
        actions = self.act()
        actions.w3c_actions.pointer_action.move_to_location(*self.pixel(x, y)).click()
        actions.perform()

    def zoom_in(self, x, y):
        before, origin = self.limits("y"), ScrollOrigin.from_viewport(*self.pixel(x, y))
        self.act().scroll_from_origin(origin, 0, -300).perform()
        self.until(lambda: self.limits("y") != before)

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.until(lambda: self.script("return map.layout.width") == width)

    def wait_frames(self, count):
        self.browser.execute_async_script(
            "const [count, done] = arguments;"
            "const next = (left) => left ? requestAnimationFrame(() => next(left - 1)) : done();"
            "next(count);",
            count,
        )


@pytest.fixture
def show(browser, tmp_path):
    def open_page(run):
        plots.draw(tmp_path / "run.html", run)
        browser.get((tmp_path / "run.html").as_uri())
        page = Page(browser)
        page.until(lambda: page.script("return map.layout.width"))
        return page

    yield open_page
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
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


@pytest.mark.parametrize("unit", ["m", "px"])
def test_the_background_is_drawn_once_and_again_only_for_a_new_view(show, make_run, unit):
    wall = np.mgrid[13.01:14:0.05, 12.01:13:0.05].reshape(2, -1).T
    page = show(make_run(background=[Scan(0, wall)], unit=unit))
    tint = pytest.approx(ImageColor.getrgb(BACKGROUND_TINT), abs=20)  # white is 35 or more away
    page.until(lambda: page.colour_at(13.5, 12.5) == tint)
    assert page.colour_at(13.5, 17.5) != tint
    page.script(
        "window.fills = 0;"
        "const { prototype } = CanvasRenderingContext2D, { fillRect } = prototype;"
        "prototype.fillRect = function (...box) { fills++; fillRect.apply(this, box); };"
    )
    page.one("#play").click()
    page.until(lambda: page.scan() == 50)
    assert page.script("return fills") == 0
    assert page.script("return map.data.flatMap((trace) => trace.x).length") < len(wall)
    page.zoom_in(5, 15)
    page.until(lambda: page.script("return fills") and page.colour_at(13.5, 12.5) == tint)
    assert page.legend()[0] == "background"
    page.act().click(page.one("#map .legendtoggle")).perform()
    page.until(lambda: page.colour_at(13.5, 12.5) != tint)


def test_the_sensor_is_drawn_with_its_heading_and_its_path_so_far(show, make_run):
    places = [np.array([[-5.0, scan / 5]]) for scan in range(50)]
    sensors = [
        Snapshot(scan / 10, np.array([MARKUP]), place, place, yaws=np.array([np.pi / 2]))
        for scan, place in enumerate(places)
    ]
    page = show(make_run(sensors=sensors))
    page.script("seek(2)")
    _, path, heading, symbol = page.traces("sensor")
    assert (symbol["x"], symbol["y"]) == ([-5], [4])
    assert path["y"][:-1] == pytest.approx(np.arange(21) / 5)
    assert heading["x"][1] == pytest.approx(-5, abs=0.01)
    assert heading["y"][1] > 4.5
    assert page.colour_at(-5, 4) == (0x22, 0x22, 0x22)
    assert "sensor" in page.legend()


def test_a_gap_is_left_open_and_coasting_is_dotted_and_hollow(show, make_run):
    run = make_run(scans=12, tracks=1)
    tracks = [
        replace(each, sizes=None, coasting=np.array([scan >= 10])).where([scan not in (4, 5)])
        for scan, each in enumerate(run.tracks)
    ]
    page = show(replace(run, tracks=tracks))
    page.script("seek(0.9)")
    assert page.heads()["marker"]["symbol"] == ["circle"]
    page.script("seek(1.1)")
    assert page.heads()["marker"]["symbol"] == ["circle-open"]
    assert "coasting" in page.heads()["hovertext"][0]
    assert page.lines(colour("1"), "solid") == [[0, 0.5, 1, 1.5], [3, 3.5, 4, 4.5]]
    assert page.lines(colour("1"), "2px,3px") == [[4.5, 5, 5.5]]
    assert "coasting" in page.legend()


def test_a_click_picks_out_a_track_until_a_click_beside_it_or_escape(show, make_run):
    page = show(make_run(scans=400, tracks=3))
    page.script("seek(20)")
    for let_go in (lambda: page.click_at(30, 15), page.act().send_keys(Keys.ESCAPE).perform):
        page.click_at(100, 20)
        page.until(lambda: page.labels() == ["2 person"])
        assert page.one("#status").text.endswith("track 2 picked")
        first, picked, third = page.heads()["marker"]["color"]
        assert picked == colour("2")
        assert first == third
        assert max(len(trace["x"]) for trace in page.traces("tracks")) > 400  # its whole path
        let_go()
        page.until(lambda: len(page.labels()) == 3)
        page.wait_frames(30)  # or the next click would make a double click


@pytest.mark.parametrize(("unit", "corner"), [("m", (-1, 12)), ("px", (-1, 8))])
def test_an_id_is_at_the_top_left_corner_of_its_box(show, make_run, unit, corner):
    page = show(make_run(tracks=1, unit=unit))
    text, (left, top) = page.one("#map .textpoint").rect, page.pixel(*corner)
    assert text["x"] == pytest.approx(left, abs=6)
    assert text["y"] + text["height"] == pytest.approx(top, abs=6)


def test_a_crowd_gets_its_ids_once_few_are_in_view(show, make_run):
    page = show(make_run(scans=2, tracks=70))
    assert page.labels() == []
    while np.ptp(page.limits("y")) > 550:
        page.zoom_in(0, 350)
    page.until(lambda: "35 person" in page.labels())
    assert "1 person" not in page.labels()


@pytest.mark.parametrize(
    "character", ["a", "\U0001f697", "e\u0301", "\U0001f469\u200d\U0001f692"], ids=ascii
)
def test_a_long_class_is_cut_between_characters_and_marked(show, make_run, character):
    assert show(make_run(tracks=1, name=character * 16)).labels() == [f"1 {character * 16}"]
    assert show(make_run(tracks=1, name=character * 17)).labels() == [f"1 {character * 15}\u2026"]


def test_resizing_there_and_back_keeps_the_zoom(show, make_run):
    page = show(make_run())
    page.resize(1100, 700)
    page.zoom_in(12, 15)
    page.wait_frames(10)
    zoomed = page.limits("x") + page.limits("y")
    for size in [(500, 700), (1100, 400), (600, 600), (1100, 700)]:
        page.resize(*size)
    assert page.limits("x") + page.limits("y") == pytest.approx(zoomed, abs=0.01)


def test_the_keys_work_after_a_speed_is_chosen(show, make_run):
    page = show(make_run(scans=400))
    page.one("#speed").send_keys("3")
    assert page.browser.switch_to.active_element == page.one("#speed")
    page.act().send_keys(Keys.RIGHT, Keys.RIGHT).perform()
    assert page.scan() == 3
    assert page.one("#speed").get_attribute("value") == "3"
    page.act().send_keys(Keys.SPACE).perform()
    page.until(lambda: page.scan() > 10)


def test_a_held_slider_holds_the_replay(show, make_run):
    page = show(make_run(scans=400))
    page.one("#play").click()
    page.act().click_and_hold(page.one("#slider")).perform()
    held = page.scan()
    page.wait_frames(40)
    assert page.scan() == held
    page.act().release().perform()
    page.until(lambda: page.scan() > held)


def test_on_a_phone_every_key_of_the_legends_is_clear_of_the_toolbar(show, make_run):
    square = np.array([[0.0, 0], [1, 0], [0, 1]])
    areas = [("include_area", square), ("exclude_area", square), ("exclude_area", square + 2)]
    run = make_run(areas=areas, background=[Scan(0, square)])
    page = show(replace(run, truth=run.tracks))
    page.resize(390, 800)
    assert page.legend()[:3] == ["background", "include_area", "exclude_area"]
    assert page.legend("counts") == ["detections", "tracks"]
    toolbar = page.one("#map .modebar").rect
    assert all(key.rect["x"] + key.rect["width"] < toolbar["x"] for key in page.all(".legendtext"))
    assert page.script("return document.documentElement.scrollWidth") == 390
