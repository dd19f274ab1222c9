"""Mistakes that people really make, planted in the references."""

from framelab.planted import Bug

BUGS = [
    Bug(
        "array-does-not-reserve-itself",
        [("            if (!in_home(stack, frame))\n", "")],
        "array-start",
        "The stack has frame 0x100 as free, but frame 0x100 is in the allocator's own home",
    ),
    Bug(
        "array-size-rounded-down",
        [
            (
                "(total * sizeof(slot_t) + FRAME_SIZE - 1) / FRAME_SIZE",
                "total < 1024 ? !!total : total / 1024",
            )
        ],
        "array-start",
        "home.count is .* one slot for each of .* frames is",
        also=["array-cost", "array-real-machine"],
    ),
    Bug(
        "last-frame-of-each-region-skipped",
        [
            (
                "frame < region.first + region.count; frame++)\n            push",
                "frame < region.first + region.count - 1; frame++)\n            push",
            )
        ],
        "list-start",
        "The list has lost frame 0x10f",
    ),
    Bug(
        "address-above-4-gib-truncated",
        [("address_of(stack->slots[--stack->count])", "stack->slots[--stack->count] << 12")],
        "array-drain",
        "Is it frame 0x100026, with its address cut to 32 bits",
    ),
    Bug(
        "zero-ends-the-list",
        [("if (list->head == PADDR_NONE)", "if (list->head == PADDR_NONE || list->head == 0)")],
        "list-drain",
        "it could have had frame 0x0.* 0 cannot stand for none",
        also=["list-refill", "list-real-machine"],
    ),
    Bug(
        "frames-not-mapped",
        [
            (
                "return phys_to_ptr(address, sizeof(struct free_frame));",
                "return (struct free_frame *)(uintptr_t)address;",
            )
        ],
        "list-start",
        r"Page fault.* A physical address is not a pointer.*freelist.c:\d+, in push",
    ),
    Bug(
        "link-read-after-handing-out",
        [
            (
                "    *address = list->head;\n",
                "    if (list->count < list->capacity)\n"
                "        list->head = link_in(list->head)->next;\n"
                "    *address = list->head;\n",
            ),
            (
                "    list->head = link_in(list->head)->next;\n    list->count--;",
                "    list->count--;",
            ),
        ],
        "list-drain",
        "read the physical address 0x10f000.* allocated, by `a = alloc`, and is the caller's",
    ),
    Bug(
        "double-free-accepted-when-full",
        [("    if (stack->count == stack->capacity)\n        return ERR_ALREADY_FREE;\n", "")],
        "array-bad-frees",
        "should return ERR_ALREADY_FREE",
    ),
    Bug(
        "free-goes-to-the-bottom",
        [
            (
                "    stack->slots[stack->count++] = frame;\n    return",
                "    stack->slots[stack->count++] = stack->slots[0];\n"
                "    stack->slots[0] = frame;\n"
                "    return",
            )
        ],
        "array-order",
        "A stack is last in, first out",
        also=[
            "array-refill",
            "array-bad-frees",
            "array-gather",
            "array-cost",
            "array-real-machine",
        ],
    ),
    Bug(
        "walk-never-advances",
        [
            (
                "    if (list->count == list->capacity)\n",
                "    for (volatile paddr_t at = list->head; at != PADDR_NONE;)\n"
                "        if (at == address)\n"
                "            return ERR_ALREADY_FREE;\n"
                "    if (list->count == list->capacity)\n",
            )
        ],
        "list-refill",
        r"this loop is endless.*freelist.c:\d+, in freelist_free",
    ),
    Bug(
        "free-searches-the-stack",
        [
            (
                "    if (stack->count == stack->capacity)\n",
                "    for (count_t i = 0; i < stack->count; i++)\n"
                "        if (stack->slots[i] == frame)\n",
            )
        ],
        "array-cost",
        "One call took .* the budget is 2,000. A stack never searches",
    ),
    Bug(
        "array-of-a-fixed-size",
        [
            (
                "stack->slots = phys_to_ptr(address_of(stack->home.first), needed * FRAME_SIZE);",
                "static slot_t slots[1024];\n    stack->slots = slots;",
            )
        ],
        "array-start",
        "stack->slots does not point into physical memory",
    ),
    Bug(
        "list-takes-its-nodes-from-a-heap",
        [
            (
                "    link_in(address)->next = list->head;",
                "    void *malloc(size_t size);\n"
                "    list->spare[0] = (uintptr_t)malloc(sizeof(struct free_frame));\n"
                "    link_in(address)->next = list->head;",
            )
        ],
        "list-start",
        "uses `malloc`, but nothing defines it. There is no C library",
    ),
    Bug(
        "list-gather-keeps-a-part",
        [
            ("    if (count > list->count)\n        return ERR_NO_MEMORY;\n", ""),
            (
                "        freelist_alloc(list, &addresses[i]);",
                "        if (freelist_alloc(list, &addresses[i]) != OK)\n"
                "            return ERR_NO_MEMORY;",
            ),
        ],
        "list-gather",
        r"`a = gather \d+` failed, and a call that fails must change nothing",
    ),
    Bug(
        "pops-before-it-counts-down",
        [("slots[--stack->count]", "slots[stack->count--]")],
        "array-drain",
        "It handed out frame 0x5a5a5a5a, .* That is poison",
    ),
]
