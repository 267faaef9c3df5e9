"""Real headless Chromium, as the `browser` fixture. It is the system's own: nothing is downloaded."""

import json
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

ARGUMENTS = [
    "--headless=new",
    "--no-sandbox",  # the sandbox can't start as root or in a container
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--window-size=1280,1000",
]


class Browser(webdriver.Chrome):
    """Selenium's driver, with short forms of what the tests do most."""

    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        for argument in ARGUMENTS:
            options.add_argument(argument)
        super().__init__(options, webdriver.ChromeService(shutil.which("chromedriver")))

    def open(self, place):
        """Loads a URL or a Path, with empty logs."""
        self.errors()
        self.requests()
        self.get(place.resolve().as_uri() if isinstance(place, Path) else place)

    def one(self, selector):
        return self.find_element("css selector", selector)

    def all(self, selector):
        return self.find_elements("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(element => element.textContent)"
        return self.execute_script(script, selector)

    def wait(self, condition, seconds=30):
        """Returns condition() once it is true."""
        return WebDriverWait(self, seconds, poll_frequency=0.05).until(lambda _: condition())

    def errors(self):
        """The console's errors since the last call."""
        return [entry["message"] for entry in self.get_log("browser") if entry["level"] == "SEVERE"]

    def requests(self):
        """The URLs asked for since the last call, other than data: and the browser's own."""
        events = (json.loads(entry["message"])["message"] for entry in self.get_log("performance"))
        urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
        return [url for url in urls if not url.startswith(("data:", "chrome"))]


@pytest.fixture(scope="session")
def browser():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("chromium and chromedriver are not installed")
    with Browser() as chromium:
        yield chromium
