"""The report in a real browser."""

import numpy as np
import pytest

from khepera_nav.report.run_report import write_run_report


class Page:
    def __init__(self, browser, path):
        self.browser = browser
        browser.get(path.as_uri())

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    @property
    def seconds(self):
        return float(self["#clock"].text.split()[0])

    def actions(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self.browser, duration=0)

    def press(self, *names):
        from selenium.webdriver import Keys

        self.actions().send_keys(*(getattr(Keys, name, name) for name in names)).perform()

    def wait_until(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        WebDriverWait(self.browser, 30, poll_frequency=0.02).until(lambda _: condition())

    def box(self, element):
        return self.browser.execute_script("return arguments[0].getBoundingClientRect().toJSON()", element)

    def centre(self, element, axis="x"):
        box = self.box(element)
        return box[axis] + box["width" if axis == "x" else "height"] / 2

    def metres(self, axis, pixels):
        """Read off the map's axis."""
        ticks = [(self.centre(tick, axis), float(tick.text.replace("−", "-"))) for tick in self.all(f".{axis}-tick")]
        return np.polyval(np.polyfit(*zip(*ticks), 1), pixels)

    def time_label(self, text):
        return self.browser.find_element("xpath", f"//*[@id='chart']//*[name()='text' and .='{text}']")


@pytest.fixture
def page(browser, north_report):
    yield Page(browser, north_report)
    assert browser.get_log("browser") == []


def test_it_opens_at_the_end_with_the_outline_and_rays_in_place(page):
    assert (page.seconds, page["#behaviour"].text, page["#nearest"].text) == (5, "late", "0.020 m")
    body = page.box(page["#map .robot polygon"])
    assert page.metres("x", [body["left"], body["right"]]) == pytest.approx([1 - 0.064, 1 + 0.064], abs=0.01)
    assert page.metres("y", [body["bottom"], body["top"]]) == pytest.approx([3 - 0.048, 3 + 0.074], abs=0.01)
    assert len(page.all("#map .ray")) == 9
    front_left, _back = (page.box(ray) for ray in page.all("#map .ray.hit"))
    tip = page.metres("x", front_left["left"]), page.metres("y", front_left["top"])
    assert tip == pytest.approx((0.9605, 3.1674), abs=0.01)


def test_scrubbing_moves_the_robot_and_the_cursor(page):
    page["#scrubber"].click()
    seconds = page.seconds
    assert seconds == pytest.approx(2.5, abs=0.1)
    assert page["#behaviour"].text == "early"
    assert page.metres("y", page.box(page["#map .robot polygon"])["top"]) == pytest.approx(
        2.074 + seconds / 5, abs=0.01
    )
    two, three = (page.centre(page.time_label(text)) for text in "23")
    assert page.centre(page["#cursor"]) == pytest.approx(two + (three - two) * (seconds - 2), abs=2)


def test_a_click_in_the_chart_goes_to_that_time(page):
    page.actions().move_to_element_with_offset(page.time_label("4"), 0, -100).click().perform()
    assert page.seconds == pytest.approx(4, abs=0.06)


def test_it_plays_from_the_start_pauses_and_stops_at_the_end(page):
    page.press("-", "-")
    assert page["#speed"].get_attribute("value") == "0.25"
    page["#play"].click()
    page.wait_until(lambda: 0 < page.seconds < 5)
    page.press("SPACE")
    paused_at = page.seconds
    page.browser.execute_async_script("setTimeout(() => requestAnimationFrame(arguments[0]), 300)")
    assert (page["#play"].text, page.seconds) == ("Play", paused_at)
    page.press(*"+++++++", "SPACE")
    page.wait_until(lambda: page.seconds == 5)
    assert (page["#play"].text, page["#speed"].get_attribute("value")) == ("Play", "32")


def test_keys_step_and_jump(page):
    page.press("HOME", "LEFT", "RIGHT", "RIGHT")
    assert page.seconds == 0.1
    page["#scrubber"].send_keys("\ue014")  # the right arrow, which the slider must not take as well
    assert page.seconds == 0.15
    page.press("END", "RIGHT", "LEFT")
    assert page.seconds == 4.95


def test_nothing_sticks_out_of_a_phones_screen(page):
    screen = {"width": 320, "height": 640, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    try:
        assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 320
        assert page.box(page["#scrubber"])["width"] > 200
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_paper_gets_the_figures_without_the_replay(page):
    page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        shown = [part for part in ("#controls", "#cursor", ".robot", ".body", "#chart") if page[part].is_displayed()]
        assert shown == [".body", "#chart"]
    finally:
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_a_users_text_stays_text(browser, make_run, robot, tmp_path):
    text = "</title></script><!--<i class='stray'>\"$\\x{$ & {{ 迷路 }}"
    run = make_run(robot=robot.copy(update={"name": text}), behaviour=lambda step: text)
    run.name = run.reason = run.settings["parameters"]["guard"]["note"] = text
    write_run_report(run, tmp_path / "report.html")
    page = Page(browser, tmp_path / "report.html")
    assert browser.title == f"{text}: stuck"
    assert page["#behaviour"].text == text
    # The heading, the reason, the legend, the replay, and the world, robot and parameter among the settings.
    assert page["body"].text.count(text) == 7
    assert page.all(".stray") == browser.get_log("browser") == []
