"""The manual's links, and the code's mentions of its pages, lead somewhere."""

import re
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*/*.md"))]
SOURCES = "benchmarks companion firmware_bridge models runtime tools"


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors_in(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose_of(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors_in(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(PROJECT).as_posix())
def test_every_link_leads_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")([^)"\s]+)', prose_of(page))
    assert [link for link in links if "://" not in link and not leads_somewhere(link, page)] == []


def test_every_page_that_the_code_names_exists():
    files = [path for folder in SOURCES.split() for path in (PROJECT / folder).rglob("*.py")]
    files += [PROJECT / "Makefile", *filter(Path.is_file, PROJECT.glob("scripts/*"))]
    text = "".join(path.read_text("utf-8") for path in files)
    named = set(re.findall(r"\bdocs/[\w/-]+\.md", text))
    assert named
    assert [name for name in named if not (PROJECT / name).exists()] == []
