import pytest
from bs4 import BeautifulSoup

from hhsis.book import _html


@pytest.fixture
def shown(monkeypatch):
    """Build mode, with whatever is displayed collected as parsed HTML."""
    pages = []
    monkeypatch.setenv("HHSIS_BOOK_BUILD", "1")
    monkeypatch.setattr(
        _html,
        "display",
        lambda data, raw: pages.append(BeautifulSoup(data["text/html"], "html.parser")),
    )
    return pages
