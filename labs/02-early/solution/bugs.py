"""Mistakes that people really make, planted in the reference."""

from framelab.planted import Bug

BUGS = [
    Bug(
        "last-frame-of-a-region-skipped",
        [("if (number < region.count) {", "if (number < region.count - 1) {")],
        "number-to-address",
        "should return OK: number . is frame 0x1.., the last frame of the region",
    ),
    Bug(
        "walks-into-the-hole",
        [("if (number < region.count) {", "if (number <= region.count) {")],
        "counter-drain",
        "is just past the region of frames",
    ),
    Bug(
        "holes-get-numbers",
        [("below + (frame - region.first)", "frame - counter->usable->regions[0].first")],
        "address-to-number",
        r"\*number is .* usable frames below it",
    ),
    Bug(
        "address-cut-to-32-bits",
        [("address_of(region.first + number)", "(size_t)address_of(region.first + number)")],
        "number-to-address",
        r"\*address is .* is frame 0x1\w{5}",
        arch="i386",
    ),
    Bug(
        "live-after-the-hand-over",
        [("counter->handed_over ? 0 : ", "")],
        "one-owner",
        "after the hand-over. That frame is the heir's now",
    ),
    Bug(
        "hands-over-twice",
        [("if (counter->handed_over)", "if (false)")],
        "one-owner",
        "a second heir would own the same frames",
    ),
    Bug(
        "used-up-region-handed-over",
        [("if (used < region.count)", "if (true)")],
        "hand-over",
        r"rest->regions\[0\] is empty",
    ),
    Bug(
        "kernel-end-rounded-down",
        [("frames_for(kernel_end)", "frame_of(kernel_end)")],
        "after-the-kernel",
        "The home starts at frame 0x110, but should start at frame 0x111",
    ),
    Bug(
        "kernel-not-reserved",
        [("inside(kernel, frame) || ", "")],
        "after-the-kernel",
        "is BYTE_FREE, but should be BYTE_UNAVAILABLE: frame 0x100 is the kernel's",
    ),
    Bug(
        "holes-start-free",
        [("memset(map->bytes, BYTE_UNAVAILABLE,", "memset(map->bytes, BYTE_FREE,")],
        "bytemap-start",
        "is BYTE_FREE, but should be BYTE_UNAVAILABLE",
    ),
    Bug(
        "short-batch-is-no-memory",
        [("if (map->free_frames == 0)", "if (!map->batched && map->free_frames < BATCH_FRAMES)")],
        "batch-runs-dry",
        "returned ERR_NO_MEMORY, but it could have had frame 0x101",
    ),
    Bug(
        "batch-not-marked",
        [("            map->bytes[i] = BYTE_BATCHED;\n", "")],
        "batch",
        "should be BYTE_BATCHED: frame 0x.* is in the batch",
    ),
    Bug(
        "frees-a-batched-frame",
        [("*byte != BYTE_ALLOCATED", "*byte == BYTE_FREE")],
        "bytemap-bad-frees",
        "should return ERR_ALREADY_FREE: frame 0x10. is free",
    ),
    Bug(
        "starts-again-for-each-frame",
        [("address_of(map->first + i);", "address_of(map->first + i); i = 0;")],
        "bytemap-cost",
        "Search only when the batch is empty, and then once for all 20",
    ),
    Bug(
        "searches-at-every-alloc",
        [("    if (map->batched == 0)\n", "")],
        "bytemap-cost",
        "Search only when the batch is empty",
    ),
    Bug(
        "home-on-whatever-follows-the-kernel",
        [
            (
                "if (first + count <= region.first + region.count)",
                "if (lowest)\n"
                "            first = lowest;\n"
                "        if (first + count <= region.first + region.count)",
            )
        ],
        "after-the-kernel",
        "wrote to the physical address .* not usable memory.* in bytemap_init",
    ),
    Bug(
        "address-chosen-before-the-hole-is-skipped",
        [
            (
                "    return counter_address(counter, counter->next++, address);",
                "    counter_address(counter, counter->next ? counter->next - 1 : 0, address);\n"
                "    *address += counter->next++ ? FRAME_SIZE : 0;\n"
                "    return OK;",
            )
        ],
        "counter-drain",
        "It handed out frame 0x8, but it is just past the region",
    ),
]
