import os
import shutil

import pytest
from driver import Server, User
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)  # a limit for a page that hangs, not a test of its speed


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("PYRMCPV_BROWSER"), "chromium", "chromium-browser", "google-chrome"]
    found = [path for name in filter(None, names) if (path := shutil.which(name))]
    if not found:
        pytest.fail("Install Chromium, or give its path in PYRMCPV_BROWSER.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0])


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def user(browser, server, tmp_path):
    """Someone at a new page. Whatever they do, nothing may fail or leave this computer."""
    someone = User(browser, server, tmp_path)
    yield someone
    text = someone.page.inner_text("body")
    broken = someone.page.locator(".shiny-output-error, #shiny-disconnected-overlay").count()
    someone.page.context.close()
    assert not server.new_errors()
    assert not someone.script_errors
    assert not broken
    assert "Traceback" not in text
    assert [url for url in someone.requests if not server.serves(url)] == []
