"""The system's own Chromium, for pages on disk. Nothing is downloaded, and no name resolves."""

import base64
import io
import json
import shutil
from pathlib import Path

from PIL import Image
from selenium import webdriver

DESK, PHONE = 1200, 360

_FLAGS = (
    "--headless=new",
    "--no-sandbox",  # Its own cannot start as root, or in most containers.
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-lcd-text",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)


class Browser:
    """Close it afterwards."""

    def __init__(self):
        chromium, driver = map(shutil.which, ("chromium", "chromedriver"))
        assert chromium and driver, "install chromium and chromium-driver"
        options = webdriver.ChromeOptions()
        options.binary_location = chromium
        for flag in _FLAGS:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        # With the driver's path given, Selenium does not go looking for one.
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(driver))
        self.driver.set_script_timeout(3600)  # A busy host is no failure.
        self.driver.command_executor.client_config.timeout = 3600
        self.run = self.driver.execute_script

    def open(self, file: Path, width=DESK, scheme="light", motion="reduce"):
        metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        wishes = {"prefers-color-scheme": scheme, "prefers-reduced-motion": motion}
        features = [{"name": name, "value": value} for name, value in wishes.items()]
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        self.driver.get("about:blank")
        self.errors(), self.requests()
        self.driver.get(file.as_uri())

    def open_cards(self):
        self.run(
            """for (const card of document.querySelectorAll("details")) card.open = true;
            document.dispatchEvent(new Event("toggle"));"""
        )

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(one => one.textContent)"
        return [" ".join(text.split()) for text in self.run(script, selector)]

    def errors(self):
        """What has reached the console since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """The address of each request since the last call."""
        events = (json.loads(e["message"])["message"] for e in self.driver.get_log("performance"))
        sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
        return [event["params"]["request"]["url"] for event in sent]

    def photograph(self, selector, margin=0):
        """A picture of one element."""
        edges = self.find(selector).rect
        clip = {key: edges[key] - margin for key in ("x", "y")}
        clip |= {key: edges[key] + 2 * margin for key in ("width", "height")}
        wanted = {"captureBeyondViewport": True, "clip": {**clip, "scale": 1}}
        data = self.driver.execute_cdp_cmd("Page.captureScreenshot", wanted)["data"]
        return Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB")

    def close(self):
        self.driver.quit()
