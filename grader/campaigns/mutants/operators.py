"""The mechanical changes: for one node of C syntax, what else might have been written."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tree_sitter import Node

_BOUNDS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_OPERATORS = {
    **{"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="},
    **{"+": "-", "-": "+", "*": "/", "/": "*", "%": "/", "<<": ">>", ">>": "<<"},
    **{"&": "|", "|": "&", "^": "|", "&&": "||", "||": "&&", "++": "--", "--": "++"},
    **{"+=": "-=", "-=": "+=", "*=": "/=", "/=": "*=", "<<=": ">>=", ">>=": "<<="},
    **{"&=": "|=", "|=": "=", "^=": "|=", "!": "", "~": ""},
}
_OPPOSITES = {
    **{"true": "false", "false": "true", "OK": "ERR_INVALID", "ERR_INVALID": "ERR_NO_MEMORY"},
    **{"ERR_NO_MEMORY": "OK", "ERR_ALREADY_FREE": "ERR_INVALID"},
}
_NARROWER = {
    **dict.fromkeys(["paddr_t", "frame_t", "count_t", "vaddr_t", "word_t", "entry_t"], "uint32_t"),
    **dict.fromkeys(["uint64_t", "unsigned long", "unsigned long long"], "uint32_t"),
    **dict.fromkeys(["uint32_t", "slot_t", "block_t", "index_t", "owner_t", "size_t"], "uint16_t"),
    **dict.fromkeys(["uint16_t", "unsigned"], "uint8_t"),
}
_NUMBER = re.compile(r"(0x[0-9a-f]+|\d+)([ul]*)", re.IGNORECASE)
_DROPPED = ("expression_statement", "break_statement", "continue_statement")
_DROPPED_WHOLE = ("if_statement", "for_statement", "while_statement")


@dataclass(frozen=True)
class Change:
    """Write `new` in place of the bytes from `start` to `end`."""

    operator: str
    start: int
    end: int
    new: str


def changes(node: Node) -> Iterator[Change]:
    """Every change to this node itself."""
    for operator in _ALL:
        yield from operator(node)


def text_of(node: Node) -> str:
    """A node's source."""
    return (node.text or b"").decode()


def _replace(operator: str, node: Node, new: str) -> Change:
    return Change(operator, node.start_byte, node.end_byte, new)


def _operators(node: Node) -> Iterator[Change]:
    sign = node.child_by_field_name("operator")
    if not sign or node.type == "pointer_expression":
        return
    if sign.type in _BOUNDS:
        yield _replace("bound", sign, _BOUNDS[sign.type])
    if sign.type in _OPERATORS:
        yield _replace("operator", sign, _OPERATORS[sign.type])


def _conditions(node: Node) -> Iterator[Change]:
    """One side of && or || is forgotten."""
    sign = node.child_by_field_name("operator")
    if sign and sign.type in ("&&", "||"):
        left, right = node.children[0], node.children[-1]
        yield Change("condition", left.start_byte, right.start_byte, "")
        yield Change("condition", left.end_byte, right.end_byte, "")


def _constants(node: Node) -> Iterator[Change]:
    if node.type not in ("number_literal", "identifier", "true", "false"):
        return
    text = text_of(node)
    if text in _OPPOSITES:
        yield _replace("constant", node, _OPPOSITES[text])
    elif number := _NUMBER.fullmatch(text):
        value, suffix = int(number[1], 0), number[2]
        for other in (value + 1, value - 1) if value else (1,):
            digits = hex(other) if number[1].startswith("0x") else str(other)
            yield _replace("constant", node, digits + suffix)
        if "l" in suffix.lower():
            yield _replace("type", node, number[1] + "U")
    elif text.isupper() and not text.startswith("__"):
        yield _replace("constant", node, f"({text} + 1)")
        yield _replace("constant", node, f"({text} - 1)")


def _statements(node: Node) -> Iterator[Change]:
    """A value that is returned is never dropped: the caller would get whatever is in a register."""
    returns_nothing = node.type == "return_statement" and not node.named_children
    whole = node.type in _DROPPED_WHOLE and not node.child_by_field_name("alternative")
    if node.type in _DROPPED or returns_nothing or whole:
        yield _replace("statement", node, ";")


def _types(node: Node) -> Iterator[Change]:
    named = node.type in ("type_identifier", "primitive_type", "sized_type_specifier")
    if named and text_of(node) in _NARROWER:
        yield _replace("type", node, _NARROWER[text_of(node)])


_ALL: tuple[Callable[[Node], Iterator[Change]], ...] = (
    _operators,
    _conditions,
    _constants,
    _statements,
    _types,
)
