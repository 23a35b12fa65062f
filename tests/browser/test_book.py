"""The built book, as a reader meets it. It is brought up to date first."""

import functools
import json
import re
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

from hhsis import Model, scf

ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build" / "html"
PAGES = re.findall(r"chapters/(\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
CHAPTERS = [name for name in PAGES if name[0].isdigit()]
PHONE = {
    "viewport": {"width": 390, "height": 844},
    "has_touch": True,
    "is_mobile": True,
}


@pytest.fixture(scope="module")
def site(browser):
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "."]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = functools.partial(Quiet, directory=HTML)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def read(site, visit):
    def open_page(name, **options):
        seen = visit(f"{site}/chapters/{name}.html", **options)
        if options.get("java_script_enabled", True):
            seen.page.evaluate("MathJax.startup.promise")
            seen.page.wait_for_function(
                "!document.querySelector('.hh-explorer:not(.hh-ready)')"
            )
        return seen

    return open_page


@functools.cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def marks(figure):
    return figure.locator(".hh-window").evaluate_all("all => all.map(x => x.innerHTML)")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_works_offline_and_every_control_changes_its_figure(read, name):
    seen = read(name)
    page = seen.page
    assert page.locator("mjx-merror, .math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-container [style*='color: red']").count() == 0
    words = page.locator("article.bd-article").evaluate(
        """article => {
            const copy = article.cloneNode(true);
            copy.querySelectorAll("pre, code, mjx-container").forEach(x => x.remove());
            return copy.textContent;
        }"""
    )
    assert not re.findall(r".*(?:\$|\\\(|\{eq\}|```).*", words)

    for figure in page.locator(".hh-explorer").all():
        opening = marks(figure)
        for control in figure.locator("input[type=range], select").all():
            label = control.evaluate("x => x.labels[0].firstChild.textContent")
            start = control.input_value()
            there, back = "ArrowRight", "ArrowLeft"
            if control.evaluate("x => x.tagName") == "SELECT":
                there, back = "ArrowDown", "ArrowUp"
            if start != "0":
                there, back = back, there
            control.press(there)
            assert marks(figure) != opening, label
            control.press(back)
            assert marks(figure) == opening, label
    assert (seen.outside, seen.errors) == ([], [])


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_a_phone_with_its_solutions_open(read, name):
    page = read(name, **PHONE).page
    page.evaluate(
        """document.querySelectorAll("details").forEach(x => x.open = true);
        document.querySelectorAll(".toggle-hidden > .admonition-title")
            .forEach(x => x.click())"""
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(site, name):
    path = HTML / "chapters" / f"{name}.html"
    for link in parsed(path).select("a[href]"):
        parts = urlsplit(link["href"])
        if not parts.scheme:
            target = (path.parent / unquote(parts.path or path.name)).resolve()
            assert target.is_file(), link
            if parts.fragment:
                assert parsed(target).find(id=unquote(parts.fragment)), link


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_complete(site, name):
    page = parsed(HTML / "chapters" / f"{name}.html")
    explorers = page.select(".hh-explorer")
    assert 0 < sum(len(str(figure).encode()) for figure in explorers) < 1_000_000
    assert not page.select(".cell_output img"), "a figure that did not go through show"
    for figure in page.select(".hh-figure"):
        assert figure.select_one("[role=img]")["aria-label"]
        assert re.match(rf"Figure {int(name[:2])}\.\d+\. \S", figure.figcaption.text)
    solutions = page.select(".solution.dropdown")
    assert len(solutions) == len(page.select(".exercise")) >= 4
    assert page.select(".solution .tag_solution") == page.select(".tag_solution") != []


def test_the_read_out_is_what_hhsis_gives(read):
    figure = read("04-any-size").page.locator(".hh-explorer").first
    sliders = figure.locator("input").all()
    for key in "ArrowRight", "ArrowRight", "End":
        for slider in sliders:
            slider.press(key)
            n, w, b = map(float, figure.locator(".hh-value").all_inner_texts())
            state = scf.steady_state(Model(n, w, b))
            shown = figure.locator("dd").all_inner_texts()
            assert shown[:2] == [f"{state.f:.3f}", f"{state.sigma:.3f}"]


def test_touch_moves_a_slider_and_the_menu_opens(read):
    page = read(CHAPTERS[0], **PHONE).page
    figure = page.locator(".hh-explorer").first
    before = marks(figure)
    figure.locator("input").first.tap(position={"x": 5, "y": 16})
    assert marks(figure) != before
    page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
    page.locator(".primary-toggle:visible").first.tap()
    page.get_by_role("link", name="Bibliography").first.tap()
    page.wait_for_url("**/bibliography.html")


def test_the_opening_figure_shows_without_javascript_and_in_print(read):
    figure = read(CHAPTERS[0], java_script_enabled=False).page.locator(".hh-explorer")
    opening = marks(figure)
    assert figure.locator(".hh-window path").last.is_visible()
    assert figure.locator("input").first.is_disabled()

    page = read(CHAPTERS[0]).page
    figure = page.locator(".hh-explorer")
    figure.locator("input").first.press("End")
    moved = marks(figure)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert figure.locator(".hh-window path").last.is_visible()
    assert marks(figure) == opening != moved
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert marks(figure) == moved


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_ink_stands_out_from_whatever_is_behind_it(read, scheme):
    picture = (
        read(CHAPTERS[0], color_scheme=scheme).page.locator(".hh-panel > svg").first
    )
    ink, paper = picture.evaluate(
        """x => {
            const ink = getComputedStyle(x).color;
            const behind = () => getComputedStyle(x).backgroundColor;
            while (behind() === "rgba(0, 0, 0, 0)") x = x.parentElement;
            return [ink, behind()].map(color => Number(color.match(/\\d+/g)[1]));
        }"""
    )
    assert (paper - ink if scheme == "light" else ink - paper) > 150


def test_search_finds_a_chapter(site, visit):
    seen = visit(f"{site}/search.html?q=Feigenbaum")
    seen.page.locator("#search-results a[href*='02-chaos']").first.wait_for()
    assert (seen.outside, seen.errors) == ([], [])


def test_the_download_is_the_notebook(read):
    page = read(CHAPTERS[0]).page
    link = page.locator("a.btn-download-source-button").evaluate("x => x.href")
    source = (ROOT / "chapters" / f"{CHAPTERS[0]}.ipynb").read_text("utf-8")
    assert page.request.get(link).json() == json.loads(source)
