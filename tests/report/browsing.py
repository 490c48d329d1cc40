"""A reader of the page, in headless Chromium."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--window-size=1400,1000",
]


def start_chromium():
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    driver = shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("the page's tests need chromium and chromedriver on the path")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    # As root, Chromium does not start with its sandbox.
    for flag in _FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Reader:
    """Each action waits until the page is drawn, and fails if the browser logged an error."""

    def __init__(self, driver):
        self.driver = driver

    def open(self, address):
        self.driver.get(address)
        self._wait()

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def click(self, selector, text=None):
        """The first such element, or the one with that text."""
        found = self.driver.execute_script(
            "const [selector, text] = arguments;"
            "const found = [...document.querySelectorAll(selector)]"
            "  .find((each) => text === null || each.textContent === text);"
            "found.scrollIntoView({block: 'center'});"
            "return found;",
            selector,
            text,
        )
        found.click()
        self._wait()

    def choose(self, control, value):
        Select(self.find(f"#{control}")).select_by_value(value)
        self._wait()

    def tick_only(self, group, *values):
        self.click(f"#{group} button", "none")
        for value in values:
            self.click(f"#{group} input:not(.group)[value='{value}']")

    def text(self, selector):
        return self.find(selector).get_property("textContent")

    def table(self, name):
        """Each row's cells by their column's head."""
        head, *rows = self.driver.execute_script(
            "return [...document.getElementById(arguments[0]).rows]"
            "  .map((row) => [...row.cells].map((cell) => cell.textContent));",
            name,
        )
        return [dict(zip(head, row, strict=True)) for row in rows]

    def traces(self, chart):
        """What Plotly was given, by solver: the edges of its band if it has one, and its lines."""
        found = {}
        for trace in self.driver.execute_script(f"return byId('{chart}').data ?? []"):
            found.setdefault(trace["legendgroup"], []).append(trace)
        return found

    def _wait(self):
        WebDriverWait(self.driver, 120, 0.02).until(
            lambda driver: driver.execute_script("return document.body.ariaBusy") == "false"
        )
        assert self.driver.get_log("browser") == []
