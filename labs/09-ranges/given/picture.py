"""Draws the window's free ranges, above the list or the AVL tree that records them."""

from collections.abc import Iterable, Iterator

from framelab.model import wording
from framelab.model.frames import FrameSet
from framelab.model.judge import Model, Snapshot, Violation
from framelab.model.picture import Demo, Picture, Sight, Sweep
from framelab.model.shapes import (
    Bands,
    Fields,
    Lists,
    Note,
    Row,
    Shape,
    Tree,
    item,
    row,
    span,
)

from .model import Ranges
from .spans import PAGE, Span
from .structure import in_order, span_of
from .treetop import balanced, tree_nodes
from .view import VIEW

_BASE = 0x1000_0000
_LISTED = 12
_SPAN_CALLS = ("valid", "contains", "fit")


def _sweep(design: str) -> Sweep:
    def lines(count: int) -> list[str]:
        last = _BASE + 2 * (count - 1) * PAGE
        return [
            f"vinit {design} {_BASE:#x} {1 << 28:#x}",
            f"vfixed {_BASE + PAGE:#x} {PAGE:#x} times={count - 1} step={2 * PAGE:#x}",
            f"time vfind {last:#x}  # find the last",
            f"time a = valloc {2 * PAGE:#x}  # alloc from the last",
            "time vfree a  # free",
        ]

    return Sweep(
        design, "free ranges", {count: f"{count:,}" for count in (4, 16, 64, 256, 1024)}, lines
    )


def _demo(title: str, design: str, *pages: int) -> Demo:
    holes = [
        f"{n} = vfixed {_BASE + p * PAGE:#x} 0x2000" for n, p in zip("abcdef", pages, strict=False)
    ]
    calls = ("z = valloc 0x5000", "vfree b", "vfree a", "vfree z", "vfree c")
    return Demo(title, f"vinit {design} {_BASE:#x} 0x40000", *holes, *calls)


class RangesPicture(Picture):
    """See ranges.h."""

    unseen = ("vfind",)
    demos = (
        _demo("The tree grows, rotates and shrinks", "tree", 3, 7, 15, 20, 28, 40),
        _demo("The list splits and merges", "list", 3, 7, 15),
    )
    sweeps = (_sweep("list"), _sweep("tree"))

    def running(self, model: Model) -> bool:
        return True

    def expected(self, sight: Sight) -> Iterator[Shape]:
        model = sight.model
        assert isinstance(model, Ranges)
        if sight.command.verb in _SPAN_CALLS:
            yield _arguments(sight)
        elif model.design:
            spans = model.spans()
            yield Fields({"nodes": f"{len(spans):,}"})
            yield _bands(model.window, spans)
            if model.design == "tree":
                yield Tree(
                    "One right tree: any that is in order and in balance will do", balanced(spans)
                )
            else:
                yield Lists("The list", [_listed(spans)], linked=True)

    def behind(self, sight: Sight) -> bool:
        return sight.command.verb not in (*_SPAN_CALLS, *self.unseen)

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        if sight.command.verb in _SPAN_CALLS or not snapshot["design"]:
            yield Note(f"The call returned: {sight.reply.text if sight.reply else 'nothing'}")
            return
        reached, fault = _walk(snapshot)
        spans = [span_of(node) for node in reached]
        yield Fields({"nodes": f"{len(snapshot['nodes']):,}"})
        yield _bands(Span(**snapshot["window"]), spans)
        if snapshot["design"] == "tree":
            yield Tree(
                "The tree: h is `height`, and max is `largest`, in pages", tree_nodes(snapshot)
            )
            yield from [Note(fault)] * bool(fault)
        else:
            listed = _listed(spans)
            listed = listed._replace(end=fault, broken=True) if fault else listed
            yield Lists("The list", [listed], linked=True)

    def faults(self, sight: Sight, snapshot: Snapshot) -> FrameSet:
        """The ranges that only one side has."""
        assert isinstance(sight.model, Ranges)
        if sight.command.verb in _SPAN_CALLS or not snapshot["design"]:
            return FrameSet()
        ours, theirs = set(sight.model.spans()), set(map(span_of, _walk(snapshot)[0]))
        wrong = FrameSet(one.pages for one in ours - theirs)
        other = FrameSet(one.pages for one in theirs - ours)
        return (wrong - other) | (other - wrong) or wrong


def _walk(snapshot: Snapshot) -> tuple[list[Snapshot], str]:
    """The nodes in order, as far as the links are sound, and what is wrong with the next."""
    reached = []
    try:
        for node, _ in in_order(snapshot):
            reached.append(node)
    except Violation as fault:
        return reached, fault.message
    return reached, ""


def _pages(size: int) -> str:
    return wording.plural(size // PAGE, "page")


def _listed(spans: list[Span]) -> Row:
    items = [item(f"{s.start:#x}", s.start // PAGE, note=_pages(s.size)) for s in spans[:_LISTED]]
    return row("head", items, _LISTED, len(spans))


def _bands(window: Span, spans: Iterable[Span]) -> Bands:
    free = [span(one.start, one.end, "free", f"{one.size // PAGE:,}") for one in spans]
    rows = [("window", [span(window.start, window.end, "hole", _pages(window.size))])]
    return Bands("", [*rows, ("free", free)], {"free": "a free range, and its pages"})


def _arguments(sight: Sight) -> Bands:
    """The spans that a function of span.c was asked about."""
    command = sight.command
    asked = [Span(command.number(at), command.number(at + 1)) for at in (0, 2)]
    names = ("outer", "inner") if command.verb == "contains" else ("span",)
    rows = [
        (name, [span(one.start, one.end, "free", f"{one.size:#x} bytes")])
        for name, one in zip(names, asked, strict=False)
    ]
    return Bands("The arguments", rows, {})


PICTURE = RangesPicture(VIEW)
