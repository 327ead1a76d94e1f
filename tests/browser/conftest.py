import os
import sys

import pytest
from playwright.sync_api import Error, sync_playwright

from cjrp.files.samples import DASHBOARD
from tests.browser.driver import Planner, launch_chromium, serving
from tests.conftest import missing_tool


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error as error:
            missing_tool(f"Chromium did not start, so the browser tests cannot run: {error.message[:200]}")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def url(browser, tmp_path_factory):
    """CJRP_COMMAND names an installed `cjrp` to test in place of this checkout's."""
    command = [os.environ["CJRP_COMMAND"]] if "CJRP_COMMAND" in os.environ else [sys.executable, "-m", "cjrp"]
    with serving(command, tmp_path_factory.mktemp("elsewhere")) as address:
        yield address


@pytest.fixture
def fresh_url(browser):
    """A server that has had no request yet, started as in a checkout."""
    with serving([sys.executable, "-m", "streamlit", "run", "app.py"], DASHBOARD, "--server.port") as address:
        yield address


@pytest.fixture
def visit(browser, url):
    planners = []

    def open_context(path="", address=url):
        planners.append(Planner(browser, address, path))
        return planners[-1]

    yield open_context
    for planner in planners:
        planner.context.close()
