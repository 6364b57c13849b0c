"""The manual's links to files of the project, and to their headings."""

import re
from collections import Counter
from urllib.parse import unquote, urlsplit

import pytest
from source_tree import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose_of(page):
    """Without its blocks of code, in which a comment looks like a heading."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors_of(page):
    """As GitHub makes them from headings. The second of a name ends in `-1`."""
    anchors = set()
    seen = Counter()
    for heading in re.findall(r"^#+ (.*)", prose_of(page), flags=re.MULTILINE):
        anchor = re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")
        anchors.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return anchors


def links_of(page):
    """Each link that stays inside the project: as it is written, its file, and its anchor or an empty string."""
    prose = re.sub(r"`[^`\n]*`", "", prose_of(page))
    for link in re.findall(r"\]\(([^)\s]+)", prose):
        address = urlsplit(link)
        if not address.scheme:
            path = page.parent / unquote(address.path or page.name)
            yield link, path.resolve(), unquote(address.fragment)


def broken_links(page):
    broken = []
    for link, path, anchor in links_of(page):
        if not path.exists() or (anchor and anchor not in anchors_of(path)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    assert broken_links(page) == []


def test_every_page_and_picture_is_linked_from_another():
    linked = {path for page in PAGES for _, path, _ in links_of(page) if path != page.resolve()}
    files = [*PAGES[1:], *(ROOT / "docs" / "images").iterdir()]
    assert [path.name for path in files if path.resolve() not in linked] == []


def test_a_broken_link_is_found(tmp_path):
    (tmp_path / "other.md").write_text("# Z1, and `Z2`\n\n```sh\n# comment\n```\n## Twice\n## Twice\n")
    good = ["other.md", "other.md#z1-and-z2", "other.md#twice-1", "#here", "https://example.org/#any"]
    bad = ["missing.md", "other.md#comment", "other.md#twice-2", "#twice"]
    page = tmp_path / "page.md"
    page.write_text("# Here\n\n`rows[0](code)` " + " ".join(f"[a\nlink]({link})" for link in good + bad))
    assert broken_links(page) == bad
