"""Picks the part of the student's tree that fits in a picture, whatever its links are."""

from typing import NamedTuple

from framelab.model import wording
from framelab.model.judge import Snapshot
from framelab.model.shapes import Node

from .spans import PAGE, Span

_SIDES = ("left", "right")
_WHOLE_MAX, _LEVELS, _PATH_MAX = 15, 3, 10


class _Facts(NamedTuple):
    """What is true of a subtree, whatever its nodes say."""

    height: int = 0
    largest: int = 0
    nodes: int = 0


class _Survey:
    """Follows the links once. A node that is reached a second time is no child."""

    def __init__(self, snapshot: Snapshot) -> None:
        unseen = {node["address"]: node for node in snapshot["nodes"]}
        order = [unseen.pop(snapshot["first"])] if snapshot["first"] in unseen else []
        self.children: dict[tuple[int, str], int] = {}
        for node in order:  # It grows as it is walked, so parents come first.
            for side in _SIDES:
                if child := unseen.pop(node[side], None):
                    self.children[node["address"], side] = child["address"]
                    order.append(child)
        self.nodes = {node["address"]: node for node in order}
        self.facts: dict[int | None, _Facts] = {None: _Facts()}
        self.path: list[int] = []  # from the lowest node that is wrong, up to the root
        for address in reversed(self.nodes):
            self._add(address)

    def _add(self, address: int) -> None:
        node, below = self.nodes[address], [self.children.get((address, s)) for s in _SIDES]
        left, right = (self.facts[child] for child in below)
        facts = self.facts[address] = _Facts(
            1 + max(left.height, right.height),
            max(node["span"]["size"], left.largest, right.largest),
            1 + left.nodes + right.nodes,
        )
        wrong = (node["height"], node["largest"]) != facts[:2] or abs(left[0] - right[0]) > 1
        if self.path[-1] in below if self.path else wrong:
            self.path.append(address)


def tree_nodes(snapshot: Snapshot) -> list[Node]:
    """A small tree whole. Of a large one, the top, and the path to the lowest wrong node."""
    survey, drawn = _Survey(snapshot), list[Node]()
    levels = _LEVELS if len(survey.nodes) > _WHOLE_MAX else _WHOLE_MAX

    def draw(pointer: int, address: int | None, depth: int) -> int:
        if not pointer:
            return -1
        index = len(drawn)
        if address is None:
            drawn.append(Node(["bad link"], "bad"))
        elif depth >= (max(_PATH_MAX, levels) if address in survey.path else levels):
            facts = survey.facts[address]
            drawn.append(Node([wording.plural(facts.nodes, "node"), f"h{facts.height}"], "hole"))
        else:
            node = survey.nodes[address]
            drawn.append(Node(_label(node), "bad" if address in survey.path[:1] else "free"))
            left, right = (
                draw(node[s], survey.children.get((address, s)), depth + 1) for s in _SIDES
            )
            drawn[index] = drawn[index]._replace(left=left, right=right)
        return index

    draw(snapshot["first"], next(iter(survey.nodes), None), 0)
    return drawn


def balanced(spans: list[Span]) -> list[Node]:
    """The same of a right tree of these ranges: each subtree has its middle one on top."""
    nodes: list[Snapshot] = []

    def build(low: int, high: int) -> Snapshot:
        if low == high:
            return {"address": 0, "height": 0, "largest": 0}
        middle = (low + high) // 2
        left, right = build(low, middle), build(middle + 1, high)
        nodes.append(
            {
                "address": middle + 1,
                "span": spans[middle]._asdict(),
                "left": left["address"],
                "right": right["address"],
                "height": 1 + max(left["height"], right["height"]),
                "largest": max(spans[middle].size, left["largest"], right["largest"]),
            }
        )
        return nodes[-1]

    return tree_nodes({"first": build(0, len(spans))["address"], "nodes": nodes})


def _label(node: Snapshot) -> list[str]:
    def short(value: int) -> str:
        return (
            str(value) if 0 <= value < 10_000 else f"{value:.0e}".replace("+0", "").replace("+", "")
        )

    start = f"{node['span']['start']:#x}"
    return [
        start if len(start) <= 8 else f"\N{HORIZONTAL ELLIPSIS}{start[-6:]}",
        f"size {short(node['span']['size'] // PAGE)}",
        f"h{short(node['height'])} max {short(node['largest'] // PAGE)}",
    ]
