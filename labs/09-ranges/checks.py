"""The checks of the ranges lab. given/model.py judges every reply, in every one of them."""

from collections.abc import Iterator
from itertools import permutations, product

from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.drive.case import Case, Run
from framelab.drive.shrink import variable_names

from .given.spans import HOLE, PAGE, TOPS, Span

BASE = 0x1000_0000
WINDOW = Span(BASE, 64 * PAGE)


def run(bench: Bench, design: str, window: Span, *lines: str, nodes: int | None = None) -> Run:
    """Start the list or the tree on a window, then run the lines."""
    start = f"vinit {design} {words(window)}" + ("" if nodes is None else f" nodes={nodes}")
    limit = 500_000_000 if any("times=" in line for line in lines) else 5_000_000
    return bench.run(Case(f"the window {window}", lines, lambda rest: [start, *rest], limit=limit))


def words(span: Span) -> str:
    """A span, as commands take it."""
    return f"{span.start:#x} {span.size:#x}"


def pages(first: int, count: int = 1, window: Span = WINDOW) -> str:
    """Some pages of a window, as commands take them."""
    return words(Span(window.start + first * PAGE, count * PAGE))


def finds(window: Span, *numbers: int) -> list[str]:
    """Look at these pages of a window."""
    return [f"vfind {window.start + number * PAGE:#x}" for number in numbers]


def windows(bench: Bench) -> list[Span]:
    """Windows of 64 pages: an ordinary one, and one at each edge that the address space has."""
    top, size = TOPS[bench.arch], WINDOW.size
    edges = [HOLE.start - size, HOLE.stop] if top > HOLE.stop else []
    return [Span(start, size) for start in (BASE, 0, top - size, (1 << 31) - size // 2, *edges)]


def widest(bench: Bench) -> Span:
    """The largest window that reaches the top."""
    top = TOPS[bench.arch]
    start = HOLE.stop if top > HOLE.stop else PAGE
    return Span(start, top - start)


def gaps(window: Span, *sizes: int) -> list[str]:
    """Leave free ranges of these sizes at the window's start, with one page taken after each."""
    ends = [sum(sizes[: index + 1]) + index for index in range(len(sizes))]
    return [f"vfixed {pages(end, 1, window)}" for end in ends]


def comb(count: int) -> str:
    """Leave `count` free ranges from BASE on: single pages, and then all the rest."""
    return f"vfixed {pages(1)} times={count - 1} step={2 * PAGE:#x}"


ROOMY = Span(BASE, 1 << 28)

# ---- What the list and the tree are both put through ----


def finds_and_fixes(bench: Bench, design: str, *look: str) -> None:
    """A span is cut from a range's middle, its start, its end, or is all of it."""
    for window in windows(bench):
        edges = (window.start - 1, window.start, window.end - 1, window.end)
        outside = [f"vfind {address % TOPS[bench.arch]:#x}" for address in edges]
        lines = [*outside]
        for first, count in ((8, 4), (0, 2), (60, 4), (2, 6), (30, 1), (20, 1), (40, 1), (21, 9)):
            around = (max(first - 1, 0), first, first + count - 1, min(first + count, 63))
            lines += [f"vfixed {pages(first, count, window)}", *finds(window, *around)]
        taken = ((8, 1), (11, 2), (19, 2), (35, 10), (59, 5), (0, 64))
        lines += [f"vfixed {pages(first, count, window)}" for first, count in taken]
        run(bench, design, window, *lines, *outside, *look)


def takes_first_fit(bench: Bench, design: str, *look: str) -> None:
    """The lowest range with room is used, down to the window's last page."""
    sizes = [f"valloc {count * PAGE:#x}" for count in (3, 5, 2, 40, 1, 4, 33, 32, 2, 6, 1, 1, 1, 1)]
    for window in windows(bench):
        run(bench, design, window, *gaps(window, 2, 1, 6, 3, 8, 5), *sizes, *look)
        run(bench, design, window, f"valloc {window.size:#x}", "valloc 0x1000")


def aligns(bench: Bench, design: str) -> None:
    """The address is aligned, the padding stays free, and a huge request does not wrap."""
    top = TOPS[bench.arch]
    asks = ((4, 4), (2, 8), (1, 16), (3, 2), (8, 8), (1, 64), (16, 16), (1, 1), (1, 32), (2, 1))
    lines = [f"valloc {count * PAGE:#x} align={align * PAGE:#x}" for count, align in asks]
    for window in windows(bench):
        run(bench, design, window, *gaps(window, 0, 4, 5, 9), *lines)
    huge = [(top - PAGE, PAGE), (top - PAGE, 2 * PAGE), (top // 2, top // 2), (PAGE, top // 2)]
    huge += [(top // 4, top // 4), (1 << 30, 1 << 30), (PAGE, 1 << 31)]
    lines = [f"valloc {size:#x} align={align:#x}" for size, align in huge]
    for window in (WINDOW, Span(top - 3 * PAGE, 3 * PAGE), widest(bench)):
        run(bench, design, window, *lines[::-1], *lines)


def merges(bench: Bench, design: str, *look: str) -> None:
    """A free joins the range below, the one above, both or neither. So does a part of one."""
    for window in windows(bench):
        thirds = [pages(*third, window) for third in ((0, 20), (20, 30), (50, 14))]
        lines = []
        for order in permutations(thirds):
            lines.append(f"vfixed {words(window)}")
            for third in order:
                lines += [f"vfree {third}", *finds(window, 0, 63)]
        parts = ((9, 1), (40, 2), (3, 1), (20, 5), (63, 1), (10, 10), (0, 3))
        frees = [f"vfree {pages(*part, window)}" for part in parts]
        run(bench, design, window, *lines, f"vfixed {words(window)}", *frees, *look)


def refuses(bench: Bench, design: str) -> None:
    """What makes no sense, lies outside the window or is free already changes nothing."""
    top = TOPS[bench.arch]
    for window in (Span(BASE, 0), Span(BASE + 1, PAGE), Span(top - PAGE, 2 * PAGE)):
        run(bench, design, window)
    for window in windows(bench)[:3]:
        start, end = window.start, window.end
        spans = [(start, 0), (start + 8, PAGE), (start, PAGE + 8), (start - PAGE, 2 * PAGE)]
        spans += [(end - PAGE, 2 * PAGE), (end, PAGE), (start + 2 * PAGE, top - PAGE)]
        spans += [(start + (1 << 32), PAGE)] * (top > 1 << 32)
        wrong = [words(Span(at % top, size)) for at, size in spans]
        asks = ["0", "0x800", "0x1001", *(f"0x1000 align={align}" for align in (0, 1, 0x3000))]
        twice = ((10, 4), (11, 1), (8, 3), (13, 3), (8, 8), (5, 50), (30, 1), (63, 1), (0, 64))
        run(
            bench,
            design,
            window,
            *(f"vfixed {span}" for span in wrong),
            *(f"valloc {ask}" for ask in asks),
            f"vfixed {words(window)}",
            *(f"vfree {span}" for span in wrong),
            *(f"vfree {pages(*part, window)}" for part in ((10, 4), (30, 1), (63, 1), *twice)),
            *finds(window, 8, 10, 14, 30, 63),
        )


def survives_an_empty_pool(bench: Bench, design: str, *look: str) -> None:
    """Only a call that adds a range needs a node, and without one it changes nothing."""
    run(bench, design, WINDOW, nodes=0)
    fixed = [f"vfixed {pages(*span)}" for span in ((10, 20), (40, 2), (0, 1), (62, 2))]
    frees = [f"vfree {pages(*span)}" for span in ((20, 1), (10, 1), (29, 1), (11, 18), (0, 1))]
    state = [*finds(WINDOW, 1, 20, 40, 61), *look]
    splits = ["valloc 0x1000 align=0x4000", "valloc 0x1000"]
    lines = [*fixed[:2], *finds(WINDOW, 40), *fixed[2:], *splits, *state]
    run(bench, design, WINDOW, *lines, *frees, *fixed[1:], *state, nodes=2)


def workload(bench: Bench, design: str, window: Span, length: int) -> Iterator[str]:
    """Take and free in random order, by turns more of one than of the other."""
    chance, names = bench.random, variable_names()
    live: list[str] = []
    for step in range(length):
        size = chance.choice((1, 1, 1, 2, 3, 5, 8)) * PAGE
        at = window.start + chance.randrange(window.size // PAGE) * PAGE
        if chance.random() < 0.15:
            yield f"vfind {at + chance.randrange(PAGE):#x}"
        elif live and chance.random() < (0.25, 0.7)[step * 4 // length % 2]:
            yield f"vfree {live.pop(chance.randrange(len(live)))}"
        else:
            live.append(next(names))
            fit = " fit=best" * (design == "list" and chance.random() < 0.5)
            anywhere = f"valloc {size:#x} align={PAGE << chance.choice((0, 0, 1, 3)):#x}{fit}"
            yield f"{live[-1]} = " + chance.choice((anywhere, f"vfixed {at:#x} {size:#x}"))


def churns(bench: Bench, design: str) -> None:
    """A random workload at each end of the address space. GDB looks three times in each."""
    for start in (0, TOPS[bench.arch] - 400 * PAGE):
        window = Span(start, 400 * PAGE)
        lines = list(workload(bench, design, window, 240))
        for at in (240, 160, 80):
            lines.insert(at, "inspect")
        run(bench, design, window, *lines)


def costs(bench: Bench, design: str, count: int) -> dict[str, int]:
    """The instructions of one call of each kind, at the far end of `count` free ranges."""
    last = 2 * (count - 1)
    calls = {
        "find": f"vfind {BASE + last * PAGE:#x}",
        "alloc": "valloc 0x2000",
        "free": f"vfree {pages(last, 2)}",
        "alloc_at": f"vfixed {pages(last + 8)}",
    }
    timed = [f"time {line}" for line in calls.values()]
    steps = run(bench, design, ROOMY, comb(count), *timed).steps[-len(calls) :]
    spent = [step.reply.number("instructions") for step in steps if step.reply]
    return dict(zip(calls, spent, strict=True))


# ---- span.c ----


@check(points=2, read="tasks-1-to-3-the-top-of-the-address-space")
def valid_spans(bench: Bench) -> None:
    """Whole pages that exist: the last page does, and what lies past it or in the hole does not."""
    top = TOPS[bench.arch]
    starts = [BASE, 0, BASE + 1, top - PAGE, top - 2 * PAGE]
    sizes = [PAGE, 0, PAGE + 1, 2 * PAGE, 1 << 31, top - BASE, top - PAGE]
    if top > HOLE.stop:
        starts += [HOLE.start - PAGE, HOLE.start, HOLE.stop - PAGE, HOLE.stop]
        sizes += [1 << 32, 1 << 47]
    lines = [f"valid {words(Span(*pair))}" for pair in product(starts, sizes)]
    bench.run(Case("spans at the edges", lines))


@check(points=2, read="tasks-1-to-3-the-top-of-the-address-space")
def containing(bench: Bench) -> None:
    """One span inside another, at the bottom of the address space and at its top."""
    low, high = windows(bench)[1:3]
    spans = [low, Span(0, PAGE), Span(PAGE, low.size), widest(bench), high]
    spans += [Span(high.start + n * PAGE, count * PAGE) for n, count in ((63, 1), (-1, 64), (5, 2))]
    lines = [f"contains {words(outer)} {words(inner)}" for outer, inner in product(spans, spans)]
    bench.run(Case("spans at the edges", lines))


@check(points=3, read="tasks-1-to-3-the-top-of-the-address-space")
def fitting(bench: Bench) -> None:
    """Padding counts, and neither a huge size nor a huge alignment wraps."""
    top = TOPS[bench.arch]
    spans = [Span(BASE + PAGE, 7 * PAGE), Span(0, 4 * PAGE), Span(top - 7 * PAGE, 7 * PAGE)]
    sizes = (PAGE, 4 * PAGE, 5 * PAGE, 1 << 31, top - PAGE)
    every = product([*spans, widest(bench)], sizes, (PAGE, 4 * PAGE, 8 * PAGE, 1 << 31, top // 2))
    lines = [f"fit {words(span)} {size:#x} {align:#x}" for span, size, align in every]
    bench.run(Case("spans at the edges", lines))


# ---- list.c ----


@check(points=3, read="task-6-a-fixed-address")
def list_fixed(bench: Bench) -> None:
    """Fixed addresses are taken if they are free, and the list stays in order."""
    finds_and_fixes(bench, "list", "inspect")


@check(points=2, read="task-7-first-fit-and-best-fit")
def list_first_fit(bench: Bench) -> None:
    """First fit takes the lowest range with room."""
    takes_first_fit(bench, "list", "inspect")


@check(points=2, read="task-7-first-fit-and-best-fit")
def list_best_fit(bench: Bench) -> None:
    """Best fit takes the smallest range with room, and the lowest among equals."""
    asks = ((3, 1), (3, 1), (2, 4), (1, 1), (4, 8), (1, 1), (6, 1), (30, 1), (9, 1), (2, 2))
    lines = [f"valloc {n * PAGE:#x} align={align * PAGE:#x} fit=best" for n, align in asks]
    for window in windows(bench):
        run(bench, "list", window, *gaps(window, 8, 4, 2, 4, 6, 3, 1, 5), *lines)


@check(points=2, read="task-7-first-fit-and-best-fit")
def list_alignment(bench: Bench) -> None:
    """Aligned requests, small and huge."""
    aligns(bench, "list")


@check(points=4, read="task-8-merging")
def list_merging(bench: Bench) -> None:
    """Freed ranges merge, in whatever order they come."""
    merges(bench, "list", "inspect")


@check(points=2, read="task-8-merging")
def list_refusals(bench: Bench) -> None:
    """Bad requests and double frees."""
    refuses(bench, "list")


@check(points=2, read="where-nodes-come-from")
def list_empty_pool(bench: Bench) -> None:
    """The list with no nodes to spare."""
    survives_an_empty_pool(bench, "list", "inspect")


@check(points=2, read="common-mistakes")
def list_random_workload(bench: Bench) -> None:
    """Everything together, in an order that depends on the seed."""
    churns(bench, "list")


# ---- tree.c. The first six ask only for the right answers, which need no balance. ----


@check(points=2, read="tasks-9-to-11-a-search-tree")
def tree_fixed(bench: Bench) -> None:
    """Fixed addresses are taken if they are free, and ranges are found by address."""
    finds_and_fixes(bench, "tree")


@check(points=2, read="task-12-finding-by-size")
def tree_first_fit(bench: Bench) -> None:
    """First fit takes the lowest range with room, wherever it is in the tree."""
    takes_first_fit(bench, "tree")


@check(points=2, read="task-12-finding-by-size")
def tree_alignment(bench: Bench) -> None:
    """A range that is large enough may still have no aligned room, and the search goes on."""
    aligns(bench, "tree")


@check(points=3, read="task-13-merging-in-the-tree")
def tree_merging(bench: Bench) -> None:
    """Freed ranges merge, in whatever order they come."""
    merges(bench, "tree")


@check(points=1, read="task-13-merging-in-the-tree")
def tree_refusals(bench: Bench) -> None:
    """Bad requests and double frees."""
    refuses(bench, "tree")


@check(points=1, read="where-nodes-come-from")
def tree_empty_pool(bench: Bench) -> None:
    """The tree with no nodes to spare."""
    survives_an_empty_pool(bench, "tree")


@check(points=3, read="keeping-the-balance")
def tree_grows_balanced(bench: Bench) -> None:
    """Order, heights, largest and balance, as ranges are added upward, downward and zigzag."""
    zigzag = [
        page for pair in zip(range(2, 30, 4), range(60, 32, -4), strict=True) for page in pair
    ]
    for order in (range(2, 60, 5), range(60, 2, -5), zigzag, zigzag[::-1]):
        cuts = [f"vfixed {pages(page)}" for page in order]
        run(bench, "tree", WINDOW, *cuts[:3], "inspect", *cuts[3:], "inspect")
    for three in permutations((10, 20, 30)):
        frees = [f"vfree {pages(page, page // 10)}" for page in three]
        run(bench, "tree", WINDOW, f"vfixed {words(WINDOW)}", *frees, "inspect")


# Orders in which to add ranges, and one to take out then. In the first, the taller side has two
# equal halves, which calls for a single rotation. The others lean by 1, which calls for none.
DELICATE = (
    ((5, 3, 6, 2, 7, 0, 1, 4), 7),
    ((11, 18, 1, 21, 13, 19, 15, 4, 20, 10, 8, 16, 7, 3, 6, 0, 5, 2, 9, 17, 12, 14), 16),
    ((3, 19, 16, 7, 8, 17, 9, 11, 1, 10, 18, 4, 14, 6, 20, 15, 0, 2, 13, 21, 12, 5), 3),
)


@check(points=3, read="keeping-the-balance")
def tree_shrinks_balanced(bench: Bench) -> None:
    """The same, as ranges are used up, change their size, or merge."""
    singles = list(range(0, 46, 2))
    for order in (singles, singles[::-1], bench.random.sample(singles, len(singles))):
        for verb, offset in (("vfixed", 0), ("vfree", 1)):
            lines = [f"{verb} {pages(page + offset)}" for page in order]
            for at in (20, 15, 10, 5):
                lines.insert(at, "inspect")
            run(bench, "tree", WINDOW, comb(24), *lines)
    for (added, taken), places in product(DELICATE, (singles, singles[::-1])):
        lines = [*(f"vfree {pages(places[n])}" for n in added), f"vfixed {pages(places[taken])}"]
        run(bench, "tree", WINDOW, f"vfixed {words(WINDOW)}", *lines, "inspect")
    resize = ("a = valloc 0x9000", "inspect", "vfree a", "inspect")
    run(bench, "tree", WINDOW, comb(8), *resize)


@check(points=2, read="common-mistakes")
def tree_random_workload(bench: Bench) -> None:
    """Everything together, in an order that depends on the seed."""
    churns(bench, "tree")


@check(points=4, read="what-it-may-cost")
def tree_is_logarithmic(bench: Bench) -> None:
    """Among 4,000 ranges, no call visits more than a few paths from the root."""
    run(bench, "tree", ROOMY, f"time {comb(300)}")  # before a tree with no balance fills the stack
    spots = (0, 2 * bench.random.randrange(1, 3998), 7996)
    lines = [f"time {comb(4000)}", "time valloc 0x2000", f"time valloc {ROOMY.size:#x}"]
    lines += [f"time {find}" for find in finds(ROOMY, *spots, 7997)]
    for page in spots[::-1]:
        lines += [f"time vfree {pages(page + 1)}", "time valloc 0x2000", "time valloc 0x1000"]
    run(bench, "tree", ROOMY, *lines, "time valloc 0x1000 align=0x4000000")


@check(points=1, read="what-it-may-cost")
def side_by_side(bench: Bench) -> None:
    """Both keep to their budgets at 1,000 ranges, and the two costs are shown."""
    spent = {design: costs(bench, design, 1000) for design in ("list", "tree")}
    rows = [f"{'':<10}{'list':>8}{'tree':>8}"]
    for call in spent["list"]:
        rows.append(f"{call:<10}{spent['list'][call]:>8,}{spent['tree'][call]:>8,}")
        bench.measures.update({f"{design}_{call}": spent[design][call] for design in spent})
    bench.note("\n".join([f"Instructions for one call at 1,000 ranges, on {bench.arch}:", *rows]))
