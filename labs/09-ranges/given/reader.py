"""Reads the student's list or tree through GDB."""

from framelab.model.judge import Snapshot
from framelab.model.lab import Target

_DESIGNS = ("list", "tree", None)
LINKS = {"list": ("next",), "tree": ("left", "right")}


def read(target: Target) -> Snapshot:
    """`design`, `window`, the pointer `first`, and in `nodes` each node that is out of the pool.

    A node has its own `address` and `index` too. `returned` has the addresses of those given back,
    and `newest` the index of the one taken last.
    Nothing follows a link here, so no structure is too broken to read.
    """
    design = _DESIGNS[min(target.value("the_design"), 2)]
    found: Snapshot = {"design": design, "nodes": [], "returned": []}
    if not design:
        return found
    structure = target.value(f"the_{design}")
    found["newest"] = target.value("pool_newest")
    found["window"] = structure["window"]
    found["first"] = structure["head" if design == "list" else "root"]
    if count := min(target.value("pool_touched"), target.value("sizeof pool_lent")):
        base, size = target.value("&pool_nodes[0]"), target.value("sizeof pool_nodes[0]")
        lent = target.value(f"pool_lent[0]@{count}")
        # GDB refuses a value of more than 64 KiB.
        parts = (f"pool_nodes[{at}]@{min(count - at, 512)}" for at in range(0, count, 512))
        for index, node in enumerate(node for part in parts for node in target.value(part)):
            if lent[index]:
                found["nodes"].append({**node, "index": index, "address": base + index * size})
            else:
                found["returned"].append(base + index * size)
    return found
