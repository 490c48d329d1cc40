"""A reader of the page, in headless Chromium."""

import os
import shutil
import time
from urllib.parse import urlencode

import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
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

    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads
        where = {"behavior": "allow", "downloadPath": str(downloads)}
        driver.execute_cdp_cmd("Browser.setDownloadBehavior", where)

    def open(self, address):
        self.driver.get(address)
        self._wait()

    def go(self, **view):
        """Follow a link to a view of the open page."""
        self._navigate("location.hash = arguments[0]", urlencode(view | {"_": time.time()}, True))

    def back(self):
        self._navigate("history.back()")

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()
        self._wait()

    def tab_to(self, selector, most):
        for _ in range(most):
            ActionChains(self.driver).send_keys(Keys.TAB).perform()
            if self.run("return document.activeElement.matches(arguments[0])", selector):
                return
        pytest.fail(f"{most} Tabs do not reach {selector}")

    def downloaded(self, name):
        file = self.downloads / name
        WebDriverWait(self.driver, 120, 0.02).until(lambda _: file.exists() and file.stat().st_size)
        return file.replace(self.downloads / "last")

    def saved(self, chart, kind):
        self.click(f"#{chart} + figcaption button", f"Save as {kind.upper()}")
        file = self.downloaded(f"{chart}.{kind}")
        if kind == "csv":
            return pd.read_csv(file, dtype={"budget": str})
        return file.read_text("utf-8")

    def is_in_sight(self, selector):
        script = (
            "return document.querySelector(arguments[0]).getBoundingClientRect().top / innerHeight"
        )
        return -0.01 <= self.run(script, selector) < 1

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

    def text(self, selector):
        return self.find(selector).get_property("textContent")

    def table(self, name):
        """Each row's cells by their column's head. An interval follows its value after a space."""
        head, *rows = self.driver.execute_script(
            "const text = (cell) => [...cell.childNodes].map((node) => node.textContent);"
            "return [...document.getElementById(arguments[0]).rows]"
            "  .map((row) => [...row.cells].map((cell) => text(cell).join(' ').trim()));",
            name,
        )
        return [dict(zip(head, row, strict=True)) for row in rows]

    def traces(self, chart):
        """What Plotly was given, by solver: the edges of its band and its lines; or by name."""
        found = {}
        for trace in self.driver.execute_script(f"return byId('{chart}').data ?? []"):
            found.setdefault(trace.get("legendgroup") or trace.get("name"), []).append(trace)
        return found

    def _navigate(self, script, *arguments):
        listen = (
            "addEventListener('popstate', () => arguments[arguments.length - 1](), {once: true});"
        )
        self.driver.execute_async_script(listen + script, *arguments)
        self._wait()

    def _wait(self):
        WebDriverWait(self.driver, 120, 0.02).until(
            lambda driver: driver.execute_script("return document.body.ariaBusy") == "false"
        )
        errors = self.driver.get_log("browser")
        assert not errors, errors
