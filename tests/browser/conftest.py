"""Real Chromium, with every request that would leave this computer blocked."""

import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Page, sync_playwright

NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome"]


@dataclass
class Visit:
    page: Page
    outside: list = field(default_factory=list)
    errors: list = field(default_factory=list)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        names = [os.environ.get("HHSIS_BROWSER", ""), *NAMES]
        found = [*filter(None, map(shutil.which, names))]
        path = (found or [playwright.chromium.executable_path])[0]
        if not Path(path).exists():
            stop = (
                pytest.fail if os.environ.get("HHSIS_REQUIRE_BROWSER") else pytest.skip
            )
            stop(
                "no Chromium on the PATH: install it, or set HHSIS_BROWSER to its path"
            )
        quiet = ["--disable-background-networking", "--disable-component-update"]
        chromium = playwright.chromium.launch(executable_path=path, args=quiet)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """A function that opens an address in a fresh window, and watches for trouble."""
    contexts = []

    def open_page(url, **options):
        contexts.append(browser.new_context(**options))
        seen = Visit(contexts[-1].new_page())

        def block(route):
            seen.outside.append(route.request.url)
            route.abort()

        def complain(text):
            if "THEBE_JS_URL" not in text:  # Jupyter Book declares it twice
                seen.errors.append(text)

        page = seen.page
        page.set_default_timeout(90_000)
        page.route(lambda to: urlsplit(to).hostname not in (None, "127.0.0.1"), block)
        page.on("pageerror", lambda error: complain(str(error)))
        page.on("console", lambda line: line.type == "error" and complain(line.text))
        page.goto(url)
        return seen

    yield open_page
    for context in contexts:
        context.close()
