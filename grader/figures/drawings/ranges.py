"""The same free ranges, in a list and in a tree."""

from itertools import pairwise

from figures.example import Example, Moment
from figures.strip import Strip
from figures.svg import ROW, Canvas
from framelab.model.frames import FRAME_SIZE
from framelab.model.judge import Snapshot

_NODE = 104  # the width of one


def draw(example: Example) -> Canvas:
    """The worked example after its first free, run on each design."""
    lines, canvas = example.until("vfree a"), Canvas()
    listed = example.look(lines)
    tree = example.look([line.replace("vinit list", "vinit tree") for line in lines])
    strip = Strip(canvas, _pages(listed.snapshot["window"]), left=90)
    nodes = sorted(listed.snapshot["nodes"], key=lambda node: node["span"]["start"])
    free = [_pages(node["span"]) for node in nodes]

    strip.numbers(8, "page")
    strip.name(36, "window")
    strip.cells(36, lambda page: "free" if any(page in run for run in free) else "taken")
    strip.name(92, "list")
    middles = [_middle(strip, node) for node in nodes]
    for middle, node in zip(middles, nodes, strict=True):
        canvas.box(middle - _NODE / 2, 92, _NODE, "plain", _name(node))
    for start, end in pairwise(middles):
        canvas.arrow((start + _NODE / 2, 92 + ROW / 2), (end - _NODE / 2 - 1, 92 + ROW / 2))
    strip.name(156, "tree")
    root = _subtree(strip, tree, tree.snapshot["first"], 148)
    canvas.legend({"free": "free", "taken": "allocated", "plain": "a node: first page + pages"})
    canvas.description = (
        f"A window of {len(strip.frames)} pages with {len(free)} free ranges. As first page + "
        f"pages, the list has {', '.join(map(_name, nodes))}, in that order. The tree has "
        f"{_name(root)} at its root, which records that the largest range in its subtree has "
        f"{root['largest'] // FRAME_SIZE} pages."
    )
    return canvas


def _subtree(strip: Strip, tree: Moment, address: int, y: float) -> Snapshot:
    """Draw a node under its own pages, and its children lower down. Returns the node."""
    node: Snapshot = next(one for one in tree.snapshot["nodes"] if one["address"] == address)
    middle, label = _middle(strip, node), f"{_name(node)}\nlargest {node['largest'] // FRAME_SIZE}"
    strip.canvas.box(middle - _NODE / 2, y, _NODE, "plain", label, height=46)
    for side, link in ((-1, node["left"]), (1, node["right"])):
        if link:
            x = _middle(strip, _subtree(strip, tree, link, y + 64))
            strip.canvas.arrow((middle + side * _NODE / 2, y + 23), (x, y + 23), (x, y + 63))
    return node


def _pages(span: Snapshot) -> range:
    return range(span["start"] // FRAME_SIZE, (span["start"] + span["size"]) // FRAME_SIZE)


def _middle(strip: Strip, node: Snapshot) -> float:
    pages = _pages(node["span"])
    return strip.x((pages.start + pages.stop) / 2)


def _name(node: Snapshot) -> str:
    pages = _pages(node["span"])
    return f"{pages.start:#x}+{len(pages)}"
