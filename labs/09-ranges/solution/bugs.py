"""Mistakes that the checks must catch."""

from framelab.planted import Bug

BUGS = [
    Bug(
        "last-page-refused",
        [("return last > span.start &&", "return last + 1 > span.start &&")],
        "valid-spans",
        r"should return true: .* the address space's last",
        arch="i386",
    ),
    Bug(
        "hole-accepted",
        [(" && !touches_hole(span.start, last)", "")],
        "valid-spans",
        r"should return false: .* touches the hole",
    ),
    Bug(
        "size-plus-padding-wraps",
        [("padding > span.size || size > span.size - padding", "size + padding > span.size")],
        "fitting",
        r"span_fit\(\) returned true.* does not fit in a vaddr_t",
        arch="i386",
    ),
    Bug(
        "freed-range-goes-to-the-head",
        [("return insert(link, span);", "return insert(&list->head, span);")],
        "list-merging",
        r"The call found nothing, but .* is in the free range|must be in order of address",
    ),
    Bug(
        "merges-one-side-only",
        [("if (joins_below && joins_above) {", "if (false) {")],
        "list-merging",
        r"holds 2 nodes, but there should be 1 free range: .* must be merged",
    ),
    Bug(
        "best-fit-takes-the-highest",
        [("span.size < (*chosen)->span.size", "span.size <= (*chosen)->span.size")],
        "list-best-fit",
        r"It should hand out .* is the lowest of the smallest with room",
    ),
    Bug(
        "shrinks-before-it-has-a-node",
        [
            (
                "if (below.size && above.size && insert(&node->next, above) != OK)",
                "if (below.size) node->span = below;\n"
                "if (below.size && above.size && insert(&node->next, above) != OK)",
            )
        ],
        "list-empty-pool",
        r"but 0x\w+ is in the free range",
    ),
    Bug(
        "node-given-back-twice",
        [("*link = node->next;", "*link = node->next;\nnode_give(node);")],
        "list-fixed",
        r"node_give\(\) got a node that is back in the pool already",
    ),
    Bug(
        "fixed-address-outside-the-window",
        [
            (
                " || !span_contains(tree->window, span))\n        return ERR_INVALID;\n    struct",
                ")\n        return ERR_INVALID;\n    struct",
            )
        ],
        "tree-refusals",
        r"should return ERR_INVALID: .* not all inside the window",
    ),
    Bug(
        "no-double-rotation",
        [("node->left = rotate_left(node->left);", "refresh(node);")],
        "tree-grows-balanced",
        r"out of balance at .* left subtree has height",
    ),
    Bug(
        "no-rebalance-after-removal",
        [
            (
                "node->left;\n    }\n    return rebalance(root);",
                "node->left;\n    }\n    return refresh(root);",
            )
        ],
        "tree-shrinks-balanced",
        r"out of balance at",
    ),
    Bug(
        "rotation-leaves-largest-stale",
        [
            (
                "top->left = refresh(node);",
                "size_t was = node->largest;\ntop->left = refresh(node);\nnode->largest = was;",
            )
        ],
        "tree-grows-balanced",
        r"The `largest` of .* but the largest range in its subtree has",
    ),
    Bug(
        "search-ignores-largest",
        [("if (largest(node) < size)", "if (!node)")],
        "tree-is-logarithmic",
        r"the budget is .* Skip every subtree whose `largest` is too small",
    ),
    Bug(
        "sorted-insert-never-advances",
        [("        link = &below->next;\n", "")],
        "list-merging",
        "Is this loop endless.* in list_free",
    ),
    Bug(
        "addresses-never-reused",
        [("        return insert(link, span);", "        return OK;")],
        "list-merging",
        "The code holds 0 nodes, but there should be 1 free range",
    ),
    Bug(
        "large-request-takes-one-page",
        [
            (
                "carve(chosen, (struct span){*start, size})",
                "carve(chosen, (struct span){*start, PAGE_SIZE})",
            )
        ],
        "list-first-fit",
        r"It handed out \[0x10001000, 0x10003000\), which is not all free",
    ),
]
