"""The site that `./run docs` built, opened from its files in Chromium with no internet. `.ci/check-site` runs both."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urldefrag, urljoin, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import cmlnd
from browser import open_page
from public_surface import objects

ROOT = Path(__file__).parents[1]
SITE = ROOT / "site"
NOTEBOOKS = [path.stem for path in sorted(ROOT.glob("notebooks/*.ipynb"))]


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def anchors(path):
    return {tag["id"] for tag in parsed(path).find_all(id=True)}


@pytest.fixture(scope="module")
def pages():
    assert (SITE / "index.html").exists(), "run ./run docs first"
    return sorted(SITE.rglob("*.html"))


@pytest.fixture(scope="module")
def page():
    with open_page(width=1366) as page:
        yield page


def test_every_link_leads_to_a_file_and_its_anchor_and_nothing_is_loaded_from_outside(pages):
    broken = []
    for path in pages:
        for tag in parsed(path).select("[href], [src]"):
            address, anchor = urldefrag(urljoin(path.as_uri(), tag.get("href") or tag.get("src")))
            if address.startswith("data:") or (tag.name == "a" and not address.startswith("file:")):
                continue
            target = Path(unquote(urlsplit(address).path))
            found = address.startswith("file:") and target.is_relative_to(SITE) and target.is_file()
            if not found or (anchor and unquote(anchor) not in anchors(target)):
                broken.append((path.name, address, anchor))
    assert broken == []


def test_the_reference_has_every_public_function_and_class(pages):
    entries = {anchor for path in pages if path.parent.name == "reference" for anchor in anchors(path)}
    ours = {name for name, item in objects() if callable(item) and getattr(item, "__module__", "").startswith("cmlnd")}
    assert {name.rpartition(".")[2] for name in ours} <= {entry.rpartition(".")[2] for entry in entries}


def test_the_gallery_has_every_plot_on_screen_and_in_print():
    gallery = parsed(SITE / "notebooks" / "gallery.html")
    plots = re.findall(r"show\(cmlnd\.(plot_\w+)", gallery.get_text())
    assert set(plots) == {name for name in cmlnd.__all__ if name.startswith("plot_")}
    assert len(gallery.select(".cell_output img")) == len(gallery.select("[id^=figure-]")) == len(plots)


@pytest.mark.parametrize("name", [*NOTEBOOKS, "gallery"])
def test_a_notebook_shows_its_figures_and_formulas(name, page):
    page.goto((SITE / "notebooks" / f"{name}.html").as_uri())
    figures = page.locator("article [id^=figure-]").count()
    expect(page.locator("article .js-plotly-plot:visible")).to_have_count(figures)
    pictures = page.locator(".cell_output img").all()  # printed figures, and the widgets' last ones
    assert figures or pictures
    assert all(picture.is_visible() and picture.evaluate("image => image.naturalWidth") for picture in pictures)
    assert "facets so far" not in page.locator("article").inner_text(), "a hull's status line is left"
    page.add_style_tag(content="pre, code { display: none }")
    assert re.findall(r"\\[a-z(]+|\$\S+\$", page.locator("article").inner_text()) == [], "LaTeX is left as typed"
    assert (page.outside, page.errors) == ([], [])


def test_a_fraction_is_set_over_its_bar(page):
    page.goto((SITE / "notebooks" / "04-cutsets.html").as_uri())
    above, below = (part.bounding_box() for part in page.locator("mfrac").first.locator("> *").all())
    assert 0 < above["height"] <= below["y"] - above["y"]


def test_the_search_finds_a_function(page):
    page.goto((SITE / "index.html").as_uri())
    page.get_by_placeholder("Search").fill("plot_gap")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="cmlnd.plot_gap", exact=True).click()
    expect(page.locator("[id='cmlnd.plot_gap']")).to_be_in_viewport()
    assert (page.outside, page.errors) == ([], [])
