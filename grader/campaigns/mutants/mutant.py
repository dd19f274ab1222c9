"""Finds a reference's mutants, and gives each a name that other edits to the file leave alone."""

import difflib
import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import tree_sitter_c
from tree_sitter import Language, Node, Parser

from framelab.labs import Lab
from mutants.operators import Change, changes, text_of

_C = Language(tree_sitter_c.language())
_CONTEXT = 32  # characters on each side of a change, in its name


@dataclass(frozen=True)
class Mutant:
    """One of a reference's files, with one change."""

    lab: Lab
    file: str
    function: str
    operator: str
    name: str  # such as `stack_init: i {< => <=} usable->count #2`, for the second of its kind
    original: bytes = field(repr=False)
    text: bytes = field(repr=False)

    def rank(self, seed: int) -> bytes:
        """Its place in a sample. No other mutant has a say in it."""
        return hashlib.sha256(f"{seed}/{self.lab.name}/{self.name}".encode()).digest()

    def diff(self) -> str:
        """The change, with a line on each side."""
        old, new = (text.decode().splitlines() for text in (self.original, self.text))
        return "\n".join(list(difflib.unified_diff(old, new, n=1, lineterm=""))[2:])


def mutants_of(lab: Lab) -> list[Mutant]:
    """All of a lab's, whether they compile or not."""
    files = {file: (lab.folder / "solution" / file).read_bytes() for file in lab.spec.tasks}
    return mutate(lab, files)


def mutate(lab: Lab, files: dict[str, bytes]) -> list[Mutant]:
    """The mutants of these files."""
    found = []
    seen = Counter[str]()
    for file, source in files.items():
        for function, node in _nodes(Parser(_C).parse(source).root_node, file):
            for change in changes(node):
                name = f"{function}: {_describe(source, node, change)}"
                seen[name] += 1
                name += f" #{seen[name]}" if seen[name] > 1 else ""
                text = _apply(source, change)
                found.append(Mutant(lab, file, function, change.operator, name, source, text))
    return found


def _nodes(node: Node, function: str) -> Iterator[tuple[str, Node]]:
    """Each node that may change, with its function, or with its file if it is in none."""
    if node.type.startswith("preproc_"):
        return
    children = node.children
    if node.type == "function_definition":
        function = _name_of(node)
        if not any(text_of(child) == "static" for child in children):
            children = children[-1:]  # The header fixes all but its body.
    yield function, node
    for child in children:
        yield from _nodes(child, function)


def _name_of(node: Node) -> str:
    while inner := node.child_by_field_name("declarator"):
        node = inner
    return text_of(node)


def _apply(source: bytes, change: Change) -> bytes:
    """Later lines keep their numbers, which messages give and the object code may hold."""
    lost_lines = b"\n" * source.count(b"\n", change.start, change.end)
    return source[: change.start] + change.new.encode() + lost_lines + source[change.end :]


def _describe(source: bytes, node: Node, change: Change) -> str:
    def words(start: int, end: int) -> str:
        return " ".join(f"<{source[start:end].decode()}>".split())[1:-1]

    if change.operator == "statement":
        body = node.child_by_field_name("body") or node.child_by_field_name("consequence")
        return f"{{{words(change.start, body.start_byte if body else change.end).strip()} => }}"
    around = _surroundings(node)
    before = words(around.start_byte, change.start)[-_CONTEXT:].lstrip()
    after = words(change.end, around.end_byte)[:_CONTEXT].rstrip()
    return f"{before}{{{words(change.start, change.end).strip()} => {change.new}}}{after}"


def _surroundings(node: Node) -> Node:
    """The least that is more than a word or a pair of brackets."""
    while node.parent and (
        node.named_child_count == 0 or node.type in ("argument_list", "type_descriptor")
    ):
        node = node.parent
    return node
