"""Real headless Chromium, as the `browser` fixture. It is the system's own: nothing is downloaded."""

import json
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from selenium import webdriver
from selenium.webdriver.remote.webelement import WebElement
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

    def __init__(self) -> None:
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium") or "chromium"
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        for argument in ARGUMENTS:
            options.add_argument(argument)
        super().__init__(options, webdriver.ChromeService(shutil.which("chromedriver")))

    def open(self, place: str | Path) -> None:
        """Loads a URL or a Path, with empty logs."""
        self.errors()
        self.requests()
        self.get(place.resolve().as_uri() if isinstance(place, Path) else place)

    def one(self, selector: str) -> WebElement:
        return self.find_element("css selector", selector)

    def all(self, selector: str) -> list[WebElement]:
        return self.find_elements("css selector", selector)

    def texts(self, selector: str) -> list[str]:
        script = "return [...document.querySelectorAll(arguments[0])].map(element => element.textContent)"
        return list(self.execute_script(script, selector))

    def wait(self, condition: Callable[[], Any], seconds: float = 30) -> Any:
        """Returns condition() once it is true."""
        return WebDriverWait(self, seconds, poll_frequency=0.05).until(lambda _: condition())

    def _log(self, kind: str) -> list[dict[str, Any]]:
        return list(self.get_log(kind))  # type: ignore[no-untyped-call]

    def errors(self) -> list[str]:
        """The console's errors since the last call."""
        return [entry["message"] for entry in self._log("browser") if entry["level"] == "SEVERE"]

    def requests(self) -> list[str]:
        """The URLs asked for since the last call, other than data: and the browser's own."""
        events = (json.loads(entry["message"])["message"] for entry in self._log("performance"))
        urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
        return [url for url in urls if not url.startswith(("data:", "chrome"))]


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("chromium and chromedriver are not installed")
    with Browser() as chromium:
        yield chromium
