"""Reads the project's Markdown as a renderer does."""

from markdown_it import MarkdownIt

from framelab import paths

HANDOUTS = sorted((paths.ROOT / "handouts").glob("*.md"))
EVERY_PAGE = [paths.ROOT / "README.md", *HANDOUTS, *sorted((paths.ROOT / "docs").glob("*.md"))]


def name_of(page):
    return str(page.relative_to(paths.ROOT))


def tokens(text, kind):
    """The tokens of one type, in the order of the page."""
    blocks = MarkdownIt().enable("table").parse(text)
    every = (token for block in blocks for token in [block, *(block.children or [])])
    return [token for token in every if token.type == kind]


def spans(text):
    """What stands between backticks."""
    return [token.content for token in tokens(text, "code_inline")]
