import pytest
from playwright.sync_api import sync_playwright

from ..servers import Server
from .driver import Tab, launch


@pytest.fixture(scope="session")
def server():
    with Server("--workers", "2") as running:
        yield running
        assert "Traceback" not in running.logged(), running.logged()


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, server):
    """Opens tabs as different people. Any console error or outside request fails the test."""
    tabs = []

    def open_tab(url=server.url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def tab(visit):
    return visit().solved()
