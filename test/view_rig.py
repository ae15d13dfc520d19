"""The view's page, as a person uses it."""

import re
from contextlib import contextmanager

import psutil
from selenium.webdriver import ActionChains

from browser_rig import SOFTWARE_WEBGL, chromium
from ros_rig import running, wait_for

# viser leaves its camera and its scene on `window` for tests.
_PIXEL_OF = """
const {camera, canvas, nodeRefFromName} = window.__viserMutable, box = canvas.getBoundingClientRect();
const root = nodeRefFromName[""];
const point = root.localToWorld(camera.position.clone().set(arguments[0], arguments[1], 0)).project(camera);
if (Math.max(Math.abs(point.x), Math.abs(point.y)) > 1) return [];
return [box.x + box.width * (1 + point.x) / 2, box.y + box.height * (1 - point.y) / 2];
"""
_SHOWN = """
const nodes = window.__viserSceneTree.getState();
return Object.keys(nodes).filter(name => nodes[name].visibility).map(name => name.slice(1));
"""


def address_in(command):
    command.wait_for_output("http://")
    return re.search(r"http://[\d.]+:\d+", command.output)[0]


@contextmanager
def view(probe):
    with running("khepera-nav", "view", "--port", 0, "--namespace", probe.namespace) as command:
        command.address = address_in(command)
        yield command


def webgl_browser(width=800, height=750):
    """Small, since every pixel is drawn in software."""
    return chromium(*SOFTWARE_WEBGL, f"--window-size={width},{height}")


def processes_of(browser):
    return psutil.Process(browser.service.process.pid).children(recursive=True)


class Page:
    def __init__(self, browser, address):
        self.browser = browser
        browser.get(address)
        wait_for(lambda: self["state"], "the page")
        # The notice about software rendering lies over the scene.
        style = "<style>.mantine-Notifications-root {display: none}</style>"
        browser.execute_script("document.head.insertAdjacentHTML('beforeend', arguments[0])", style)

    def __getitem__(self, name):
        """The text of a part of the readout."""
        return self.browser.execute_script("return document.getElementById(arguments[0])?.textContent ?? ''", name)

    @property
    def layers(self):
        return set(self.browser.execute_script(_SHOWN))

    def wait_for_text(self, name, text):
        try:
            wait_for(lambda: text in self[name], f"{text!r} in the page's {name}")
        except AssertionError as error:
            raise AssertionError(f"{error}, which says:\n{self['root']}") from None

    def wait_for_robot(self):
        self.wait_for_text("state", "idle")
        self.field("goal_tolerance")
        wait_for(lambda: self.layers >= {"body", "obstacles"} and self.button("Forward").is_enabled(), "the robot")

    def button(self, label):
        return self.browser.find_element("xpath", f"//button[normalize-space()='{label}']")

    def field(self, label):
        row = f"//label[normalize-space()='{label}']/ancestor::*[.//input][1]"
        return wait_for(lambda: self.browser.find_elements("xpath", f"{row}//input[@type='text']"), label)[0]

    def actions(self):
        return ActionChains(self.browser, duration=0)

    def hold(self, label):
        self.actions().click_and_hold(self.button(label)).perform()

    def release(self):
        self.actions().release().perform()

    def click_floor(self, x, y):
        """Once the camera has come to rest with that point in sight."""
        seen = []

        def resting_place():
            self.browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
            seen.append([round(value) for value in self.browser.execute_script(_PIXEL_OF, x, y)])
            return seen[-4:] == 4 * seen[-1:] and seen[-1]

        actions = self.actions()
        actions.w3c_actions.pointer_action.move_to_location(*wait_for(resting_place, "the camera to rest")).click()
        actions.perform()
