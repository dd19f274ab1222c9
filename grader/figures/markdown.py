"""The little that has to be known of Markdown, to find the parts of a page."""

import re

WIDTH = 100

_FENCE = re.compile(r"^```.*?^```", re.M | re.S)


def fenced(language: str) -> re.Pattern[str]:
    """Matches a block of code. Its group is the lines between the fences."""
    return re.compile(rf"^```{language}\n(.*?)^```", re.M | re.S)


def prose(page: str) -> str:
    """The page with its blocks of code blanked out. Every position in it stays the same."""
    return _FENCE.sub(lambda block: re.sub(r".", " ", block[0]), page)


def headings(page: str) -> list[re.Match[str]]:
    """Each heading. The groups are its `#` marks and its title."""
    return list(re.finditer(r"^(#+) (.*)\n", prose(page), re.M))


def anchor(title: str) -> str:
    """What follows `#` in a link to a heading, on GitHub and on the site."""
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def section(page: str, title: str) -> str:
    """All that stands under a heading, its subsections included."""
    found = headings(page)
    start = next((heading for heading in found if heading[2] == title), None)
    if not start:
        return ""
    ends = (one.start() for one in found[found.index(start) + 1 :] if len(one[1]) <= len(start[1]))
    return page[start.end() : next(ends, len(page))]
