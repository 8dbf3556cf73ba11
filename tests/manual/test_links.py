"""Links lead somewhere, nothing is left unlinked, and each benchmark has its place."""

import re

import pytest

from tests.manual.pages import DOCS, PAGES, ROOT, prose


def links(page):
    found = [link.partition("#") for link in re.findall(r"\]\((?!https://)(\S+?)\)", prose(page))]
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_to_something_that_is_installed(page):
    for target, anchor in links(page):
        assert target.is_file() and target.parent in (DOCS, DOCS / "images"), target
        assert not anchor or anchor in anchors(target), (target.name, anchor)


@pytest.mark.parametrize("contents", [ROOT / "README.md", DOCS / "index.md"], ids=lambda page: page.name)
def test_the_contents_name_every_page(contents):
    assert set(DOCS.glob("*.md")) - {target for target, _ in links(contents)} <= {contents}


def test_every_picture_is_shown():
    assert set((DOCS / "images").iterdir()) <= {target for page in PAGES for target, _ in links(page)}


def test_each_benchmark_has_its_command_and_one_place_for_each_table():
    page, tables = prose(DOCS / "benchmarks.md"), []
    for script in (ROOT / "benchmarks").glob("*.py"):
        source = script.read_text(encoding="utf-8")
        names = re.findall(r'(?:write_table\([^,]+, |tables\[)"([\w-]+)"', source)
        assert not names or re.search(rf"python -m benchmarks\.{script.stem}[` ]", page)
        tables += names
    assert sorted(re.findall(r"<!-- ([\w-]+) -->[^<]*<!-- /\1 -->", page)) == sorted(tables)
