"""The site, as `make site` builds it, in the real Chromium."""

import json
import shutil
import subprocess
import sys

import pytest
from handout_support import EVERY_PAGE
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from framelab import paths


@pytest.fixture
def site(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path / "site"]
    done = subprocess.run(build, cwd=paths.ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return tmp_path / "site"


@pytest.fixture
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1400,900"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"performance": "ALL"})
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as driver:
        yield driver


def requests_of(browser):
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
    return [event["params"]["request"]["url"] for event in sent]


def test_the_site_can_be_searched_from_a_folder_and_loads_nothing_from_elsewhere(site, browser):
    assert len(list(site.rglob("*.html"))) == len(EVERY_PAGE) + 1  # and the one for "not found"
    assert not list(site.rglob("*.c"))

    wait = WebDriverWait(browser, 120)
    browser.get((site / "index.html").as_uri())
    browser.find_element(By.NAME, "query").send_keys("coalescing")
    result = ".md-search-result__link[href*='05-buddy.html'][href$='#coalescing']"
    (link, *_) = wait.until(lambda _: browser.find_elements(By.CSS_SELECTOR, result))
    browser.get(link.get_attribute("href"))
    assert browser.find_element(By.ID, "coalescing").text.startswith("Coalescing")
    assert browser.find_element(By.CSS_SELECTOR, "article img").get_property("naturalWidth") > 0

    urls = requests_of(browser)
    assert any(url.endswith("buddy.svg") for url in urls)
    assert [url for url in urls if url.startswith("http")] == []
