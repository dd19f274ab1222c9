"""Mistakes that people really make, planted in the reference."""

from framelab.planted import Bug

BUGS = [
    Bug(
        "never-coalesces",
        [("for (; order < MAX_ORDER; order++) {", "for (; order < 0; order++) {")],
        "coalescing",
        "are both free blocks of order 1. They are buddies, so they should be one block of order 2",
        also=["large-maps", "random-workload"],
    ),
    Bug(
        "merged-block-stays-on-the-lower-list",
        [("        remove_block(buddy, zone, other, order);\n", "")],
        "coalescing",
        "is marked free twice: in a block of order 1, and in one of order",
    ),
    Bug(
        "seeding-ignores-alignment",
        [("int order = __builtin_ctz(block | MAX_FRAMES);", "int order = MAX_ORDER;")],
        "seeding",
        r"A block of order \d+ starts at a multiple of \d+ frames",
    ),
    Bug(
        "count-includes-the-metadata",
        [("region.first + kept, region.count - kept", "region.first + kept, region.count")],
        "seeding",
        "as free, but frame 0x110 is not usable memory",
    ),
    Bug(
        "metadata-subtracted-twice",
        [("region.count - kept);", "region.count - (region.count > 2 * kept ? 2 * kept : kept));")],
        "seeding",
        "The allocator has lost frames 0x10d-0x10f",
    ),
    Bug(
        "region-no-bigger-than-its-metadata",
        [
            (
                "if (buddy->usable->regions[i].count >= needed)",
                "if (buddy->usable->regions[i].count > needed)",
            )
        ],
        "seeding",
        "returned ERR_NO_MEMORY, but should return OK: there is room for it",
        also=[],
    ),
    Bug(
        "request-cut-to-32-bits",
        [("(1U << order) < count)", "(1U << order) < (uint32_t)count)")],
        "splitting",
        "should return ERR_NO_MEMORY.* Was the count cut to 32 bits.*alloc 4294967297",
    ),
    Bug(
        "merges-past-the-top-order",
        [("for (; order < MAX_ORDER; order++) {", "for (; order <= MAX_ORDER; order++) {")],
        "coalescing",
        r"Undefined behaviour: an array index is out of bounds. It is 11. At .*buddy.c:\d+",
    ),
    Bug(
        "goes-on-from-the-freed-half",
        [("        block &= other; /* the lower of the two */\n", "")],
        "coalescing",
        "has block 0x6 .* A block of order 2 starts at a multiple of 4 frames",
    ),
    Bug(
        "previous-not-mended",
        [
            (
                "    if (links.next != NO_BLOCK)\n"
                "        buddy->links[links.next].previous = links.previous;\n",
                "",
            )
        ],
        "coalescing",
        "The list of order 1 .* mend the links on both sides of it",
    ),
    Bug(
        "free-of-an-unallocated-address",
        [
            (
                "    for (int order = 0; order < ORDERS; order++) {\n        for (block_t bit",
                "    for (int order = 0; order < 1; order++) {\n        for (block_t bit",
            )
        ],
        "bad-frees",
        "The call returned OK, but should return ERR_ALREADY_FREE",
    ),
    Bug(
        "no-fallback",
        [("from >= ZONE_DMA; from--) {", "from >= (int)zone; from--) {")],
        "zones",
        "it could have had .* so it falls back to the zones below",
    ),
    Bug(
        "dma-used-first",
        [
            (
                "for (int from = zone; from >= ZONE_DMA; from--) {",
                "for (int from = 0; from <= (int)zone; from++) {",
            )
        ],
        "zones",
        "in zone dma, while zone normal still has",
        also=["gather", "random-workload"],
    ),
    Bug(
        "rest-not-given-back",
        [
            ("block + count, (1U << order) - count);", "block + whole, (1U << order) - whole);"),
            (
                "            remove_block(buddy, from, block, order);\n",
                "            remove_block(buddy, from, block, order);\n            count_t "
                "whole = count > 1 ? 2ULL << (63 - __builtin_clzll(count - 1)) : 1;\n",
            ),
        ],
        "trimming",
        "The allocator has lost frame 0x",
        also=["worked-example", "random-workload"],
    ),
    Bug(
        "oversized-order-slips-past-the-test",
        [
            (
                "    for (int from = zone; from >= ZONE_DMA; from--) {\n"
                "        for (int order = 0; order < ORDERS; order++) {",
                "    int least = count > 1 ? 64 - __builtin_clzll(count - 1) : 0;\n"
                "    for (int from = zone; from >= ZONE_DMA; from--) {\n"
                "        for (int order = least; order != ORDERS; order++) {",
            )
        ],
        "splitting",
        "an array index is out of bounds.* in buddy_alloc.* alloc 2147483648",
    ),
    Bug(
        "home-taken-from-a-region-too-small",
        [("if (buddy->usable->regions[i].count >= needed)", "if (i == 0)")],
        "seeding",
        "not inside one usable region. The region that it starts in ends with frame",
    ),
    Bug(
        "wrong-alignment-mask",
        [("first & -MAX_FRAMES", "first & ~MAX_FRAMES")],
        "seeding",
        "buddy->first is to be 0x0 and buddy->frames 1,024",
    ),
    Bug(
        "seeds-one-block-past-the-end",
        [("region.count - kept);", "region.count - kept + (region.count % 16 == 0));")],
        "seeding",
        "has frame 0x110 as free, but frame 0x110 is not usable memory",
    ),
    Bug(
        "seeds-one-block-twice",
        [
            (
                "        release(buddy, region.first + kept, region.count - kept);\n",
                "        release(buddy, region.first + kept, region.count - kept);\n"
                "        if (region.count == 1 && !kept)\n"
                "            add_block(buddy, zone_of(region.first), "
                "region.first - buddy->first, 0);\n",
            )
        ],
        "seeding",
        "`lengths` counts free blocks: 3 of order 0.* which makes free blocks: 2 of order 0",
    ),
    Bug(
        "looks-one-order-too-high",
        [
            (
                "order < ORDERS; order++) {\n        for (block_t bit",
                "order <= ORDERS; order++) {\n        for (block_t bit",
            )
        ],
        "freeing",
        "an array index is out of bounds.* in any_free",
    ),
    Bug(
        "gather-counts-zones-it-may-not-use",
        [
            (
                "for (int from = zone; from >= ZONE_DMA; from--)\n",
                "for (int from = ZONE_HIGH; from >= ZONE_DMA; from--)\n",
            )
        ],
        "gather",
        r"should return ERR_NO_MEMORY: it can have (only )?\d+ free frames.* zone=dma",
    ),
    Bug(
        "merges-upward-only",
        [
            (
                "if (!is_free(buddy, other, order))",
                "if (other < block || !is_free(buddy, other, order))",
            )
        ],
        "coalescing",
        "They are buddies, so they should be one block of order 2",
    ),
    Bug(
        "address-not-a-frames-start",
        [("address_of(buddy->first + block);", "address_of(buddy->first) + block;")],
        "single-frames",
        "It handed out 0x103, which is not the start of a frame",
    ),
    Bug(
        "count-kept-after-a-part-is-freed",
        [
            (
                "    release(buddy, first, count);\n",
                "    count_t head = count > 1 && first % 2;\n"
                "    release(buddy, first, head);\n"
                "    release(buddy, first + head, count);\n",
            )
        ],
        "freeing",
        "as free, but frame 0x403 is allocated",
    ),
    Bug(
        "looks-one-frame-too-far",
        [("high = low + count - 1", "high = low + count")],
        "coalescing",
        "just past that, is free. Does a test look one frame too far.*#task-3-freeing",
    ),
]
