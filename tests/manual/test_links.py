"""Every link in the manual leads somewhere. Those to other sites are checked only for form."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from manual.contents import SECTIONS
from tests.manual.pages import PAGES, ROOT, anchors, links, name_of


def fault(page, link):
    """Return what is wrong with a link, or None."""
    parts = urlsplit(link)
    if parts.scheme or parts.netloc:
        is_address = re.fullmatch(r"https?://[\w-]+(\.[\w-]+)+(/\S*)?|mailto:\S+@\S+", link)
        return None if is_address else "is not a web address"
    target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
    if not (link and target.exists() and target.is_relative_to(ROOT.resolve())):
        return "names no file of the project"
    if parts.fragment and target.suffix == ".md" and unquote(parts.fragment) not in anchors(target):
        return "names no heading"
    return None


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_resolves(page):
    faults = [f"{link} {problem}" for link in links(page) if (problem := fault(page, link))]
    assert not faults, "\n".join(faults)


def test_the_sites_navigation_lists_every_page_once():
    listed = ["index", *(name for names in SECTIONS.values() for name in names)]
    assert sorted(listed) == sorted(page.stem for page in ROOT.glob("docs/*.md"))
