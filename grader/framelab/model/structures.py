"""Bounded readers for the shapes that labs share. They expect to meet broken structures."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from framelab.model.lab import Target

PADDR_NONE = (1 << 64) - 1

# The links of a list's node; None for something that cannot be a node.
Links = Sequence[int] | None

_BITMAP_BYTES_MAX = 1 << 20
_RUNS_MAX = 40_000


def read_bits(target: Target, pointer: int, bits: int, value: int) -> dict[str, Any]:
    """The runs of bits equal to `value`, as [first, end], among the first `read` of `bits`.

    `unset` is the index of the first word of 64 bits with poison in it, or None.
    """
    address = target.physical(pointer)
    read = 0 if address is None else min(bits, 8 * _BITMAP_BYTES_MAX)
    data = target.read(address or 0, (read + 7) // 8)
    # A whole frame of poison was never set. Its first bytes say so as well as all the rest would.
    if (unset := data.find(b"\x5a" * 4096)) >= 0:
        data, read = data[: unset + 64], 8 * (unset + 64)
    runs: list[list[int]] = []
    # Most of a large bitmap is all zeros or all ones, so whole bytes are passed over first.
    for stretch in re.finditer(rb"\x00+|\xff+|.", data, re.DOTALL):
        start, byte = 8 * stretch.start(), data[stretch.start()]
        if len(runs) > _RUNS_MAX:
            read = start
            break
        if byte in (0, 0xFF):
            found = [(start, 8 * stretch.end())] if byte & 1 == value else []
        else:
            found = [(start + i, start + i + 1) for i in range(8) if byte >> i & 1 == value]
        for first, end in found:
            if runs and runs[-1][1] == first:
                runs[-1][1] = end
            else:
                runs.append([first, end])
    runs = [[first, min(end, read)] for first, end in runs if first < read]
    poison = data.find(b"\x5a" * 4)
    word = None if poison < 0 else poison // 8
    return {"address": address, "read": read, "runs": runs, "unset": word}


def never_set(field: str, bits: dict[str, Any]) -> str:
    """A sentence on the poison in a bitmap from read_bits() that is wrong, or nothing."""
    word = bits["unset"]
    return "" if word is None else f" {field}[{word}] holds poison: it was never set."


def read_list(head: int, none: int, links_of: Callable[[int], Links], most: int) -> dict[str, Any]:
    """Follow a list from `head` to `none`. `links_of` gives a node's links, the next one first.

    `nodes` has [node, link...] for each. `end` is "end", "cycle", "wild" or "cut", and `at` is the
    link that was not followed.
    """
    nodes: dict[int, list[int]] = {}
    at, end = head, "end"
    while at != none:
        links = None if at in nodes else links_of(at)
        if links is None or len(nodes) == most:
            end = "cycle" if at in nodes else "cut" if links else "wild"
            break
        nodes[at] = [at, *links]
        at = links[0]
    return {"nodes": list(nodes.values()), "end": end, "at": at}


def list_fault(found: dict[str, Any], node: str) -> str | None:
    """What is wrong with the shape of a list from read_list(), as the end of a sentence."""
    source = f"the link from {found['nodes'][-1][0]:#x}" if found["nodes"] else "its head"
    if found["end"] == "cycle":
        return f"is a cycle: {source} leads back to {found['at']:#x}"
    if found["end"] == "wild":
        never = ", and looks as if it was never set" if "5a5a5a5a" in f"{found['at']:x}" else ""
        return f"is broken: {source} is {found['at']:#x}, which is no {node}{never}"
    return None
