"""Mistakes that people really make, planted in the reference."""

from framelab.planted import Bug

BUGS = [
    Bug(
        "starts-as-all-free",
        [("memset(bitmap->words, 0xff, bytes);", "memset(bitmap->words, 0, bytes);")],
        "placement",
        "The last word has 0 bits for frames 0x110-0x13f",
    ),
    Bug(
        "words-not-initialised",
        [("    memset(bitmap->words, 0xff, bytes);\n", "")],
        "placement",
        r"bitmap->words\[0\] holds poison: it was never set",
    ),
    Bug(
        "size-rounded-down",
        [
            (
                "round_up(bytes, FRAME_SIZE) / FRAME_SIZE",
                "bytes > FRAME_SIZE ? bytes / FRAME_SIZE : 1",
            )
        ],
        "placement",
        r"home.count is 31 .* should be 32 .* holes included, need [\d,]+ words",
        also=["gather", "dma", "word-scan", "next-free-hint"],
    ),
    Bug(
        "does-not-reserve-itself",
        [("    mark(bitmap, bitmap->home.first, bitmap->home.count, USED);\n", "")],
        "single-frames",
        "It handed out frame 0x100, but it is in the allocator's own home",
    ),
    Bug(
        "home-in-the-first-region",
        [("if (usable->regions[i].count >= needed)", "if (i == 0)")],
        "placement",
        r"wrote to the physical address 0x20.., in frame 0x2, but it is not "
        r"usable.*bitmap.c:\d+, in bitmap_init",
        also=[],
    ),
    Bug(
        "address-used-as-frame",
        [("    mark(bitmap, first, count, FREE);", "    mark(bitmap, address, count, FREE);")],
        "freeing",
        r"read the physical address .* not usable memory. At .*, in mark\(\) "
        r"from .*, in bitmap_free",
    ),
    Bug(
        "hint-never-wraps",
        [
            (
                "        index = index + 1 < words ? index + 1 : 0;",
                "        if (++index == words)\n            return ERR_NO_MEMORY;",
            )
        ],
        "hint-wraps",
        "it could have had frame 0x1[18]0.* Does the search look behind the hint",
    ),
    Bug(
        "no-hint",
        [("    bitmap->hint = index;\n", "")],
        "next-free-hint",
        "calls took .* instructions, and the budget is .* start at the hint",
        also=["gather"],
    ),
    Bug(
        "free-marks-the-frame-used",
        [("    mark(bitmap, first, count, FREE);", "    mark(bitmap, first, count, USED);")],
        "freeing",
        "The bitmap has lost frames .* `free a every=3` freed frame",
    ),
    Bug(
        "double-free-accepted",
        [
            (
                "    if (find(bitmap, first, first + count, FREE) < first + count)\n"
                "        return ERR_ALREADY_FREE;\n",
                "",
            )
        ],
        "bad-frees",
        "The call returned OK, but should return ERR_ALREADY_FREE: frame 0x1.. "
        "is free.* a = alloc .* free a free a ",
        also=["statistics"],
    ),
    Bug(
        "address-cut-to-32-bits",
        [
            (
                "*address = address_of(bitmap->first + bit);",
                "*address = (size_t)address_of(bitmap->first + bit);",
            )
        ],
        "single-frames",
        "It handed out frame 0x0, .* Is it frame 0x100000, with its address cut to 32 bits",
        arch="i386",
    ),
    Bug(
        "shift-of-an-int",
        [
            (
                "word_t mask = ~0ULL << bit % WORD_BITS;",
                "word_t mask = -(word_t)(1 << bit % WORD_BITS);",
            )
        ],
        "single-frames",
        r"Undefined behaviour: a shift by too much.*bitmap.c:\d+, in mark",
    ),
    Bug(
        "huge-count-wraps",
        [("count > end - first)", "first + count > end)")],
        "runs",
        "alloc 18446744073709551615",
    ),
    Bug(
        "aligns-the-bit",
        [
            (
                "round_up(find(bitmap, from, end, FREE), align);",
                "bitmap->first + round_up(find(bitmap, from, end, FREE) - bitmap->first, align);",
            )
        ],
        "dma",
        "is not a multiple of .* It is the frame's number that must be aligned",
    ),
    Bug(
        "limit-rounded-up",
        [("end = frame_of(below);", "end = frame_of(below + FRAME_SIZE - 1);")],
        "dma",
        "Every byte must lie below 0x10",
    ),
    Bug(
        "gather-keeps-a-part",
        [
            ("    if (count > bitmap->free_frames)\n        return ERR_NO_MEMORY;\n", ""),
            (
                "        bitmap_alloc(bitmap, &addresses[i]);",
                "        if (bitmap_alloc(bitmap, &addresses[i]) != OK)\n"
                "            return ERR_NO_MEMORY;",
            ),
        ],
        "gather",
        r"`a = gather \d+` failed, and a call that fails must change nothing",
    ),
    Bug(
        "holes-have-no-bits",
        [
            (
                "    bitmap->frames = last->first + last->count - bitmap->first;",
                "    for (const struct region *one = usable->regions; one <= last; one++)\n"
                "        bitmap->frames += one->count;",
            )
        ],
        "placement",
        "bitmap->frames is 16 .* has a bit, holes included",
    ),
    Bug(
        "last-word-missing",
        [
            (
                "round_up(bitmap->frames, WORD_BITS) / WORD_BITS",
                "bitmap->frames < WORD_BITS ? 1 : bitmap->frames / WORD_BITS",
            )
        ],
        "placement",
        r"bitmap->words\[1\] holds poison: it was never set",
    ),
    Bug(
        "whole-bitmap-is-one-word",
        [
            (
                "bitmap->words = phys_to_ptr(address_of(bitmap->home.first), bytes);",
                "static word_t word;\n    bitmap->words = &word;",
            )
        ],
        "placement",
        "bitmap->words does not point into physical memory",
    ),
    Bug(
        "home-marked-in-whole-frames-only",
        [
            (
                "bitmap->home.first, bitmap->home.count, USED",
                "bitmap->home.first, bytes / FRAME_SIZE, USED",
            )
        ],
        "placement",
        "as free, but frame 0x100 is in the allocator's own home",
    ),
    Bug(
        "free-clears-the-frame-number",
        [
            (
                "    mark(bitmap, first, count, FREE);",
                "    mark(bitmap, bitmap->first + first, count, FREE);",
            )
        ],
        "freeing",
        "The bitmap has lost frames .* `free a every=3` freed frame",
    ),
    Bug(
        "frees-one-frame-too-few",
        [
            (
                "    mark(bitmap, first, count, FREE);",
                "    mark(bitmap, first, count > 1 ? count - 1 : 1, FREE);",
            )
        ],
        "freeing",
        "The bitmap has lost frame 0x402: .* `free 0x401000 2` freed",
    ),
    Bug(
        "falls-back-on-a-counter",
        [
            (
                "    if (bitmap->free_frames == 0)\n        return ERR_NO_MEMORY;",
                "    if (bitmap->free_frames == 0) {\n"
                "        *address = address_of(bitmap->first + bitmap->frames - "
                "++bitmap->spare[0]);\n"
                "        return OK;\n"
                "    }",
            )
        ],
        "single-frames",
        "No frame was free, so the answer is ERR_NO_MEMORY",
    ),
    Bug(
        "brackets-missing-in-the-address",
        [("address_of(bitmap->first + bit);", "bitmap->first + bit * FRAME_SIZE;")],
        "single-frames",
        "It handed out 0x1100, which is not the start of a frame",
    ),
    Bug(
        "run-search-never-wraps",
        [
            (
                "frame_t from = bitmap->first;;",
                "frame_t from = bitmap->first + bitmap->hint * WORD_BITS;;",
            )
        ],
        "runs",
        "could have had frames 0x110-0x111.* Does the search look behind the hint",
        also=["random-workload"],
    ),
    Bug(
        "cursor-wraps-at-4-gib",
        [
            (
                "frame_t end = bitmap->first + bitmap->frames;",
                "frame_t end = frame_of((size_t)address_of(bitmap->first + bitmap->frames));",
            )
        ],
        "runs",
        "it could have had frames .* needs more than 32 bits",
        arch="i386",
    ),
    Bug(
        "huge-alignment-overflows-a-shift",
        [("FREE), align);", "FREE), 1U << __builtin_ctzll(align));")],
        "dma",
        "a shift by too much.* in bitmap_alloc_run.* align=0x100000000",
    ),
    Bug(
        "failed-claim-is-not-undone",
        [
            (
                "        if (from == first + count) {\n"
                "            mark(bitmap, first, count, USED);\n",
                "        mark(bitmap, first, from - first, USED);\n"
                "        if (from == first + count) {\n",
            )
        ],
        "runs",
        "`alloc 163` failed, and a call that fails must change nothing",
    ),
    Bug(
        "long-run-marks-one-word-only",
        [
            (
                "            mark(bitmap, first, count, USED);",
                "            mark(bitmap, first, count < WORD_BITS ? count : WORD_BITS, USED);",
            )
        ],
        "runs",
        "as free, but frame .* is allocated, by `a = alloc 70`",
    ),
    Bug(
        "state-calls-the-home-allocated",
        [("if (!manages(bitmap, frame, 1))", "if (!regions_contain(bitmap->usable, frame, 1))")],
        "state",
        "should say FRAME_UNAVAILABLE: .* in the allocator's own home",
    ),
    Bug(
        "search-runs-off-the-end",
        [("index + 1 < words ? index + 1 : 0", "index + 1")],
        "freeing",
        "past the bitmap's last word. Does the search wrap.*#task-4-one-frame",
    ),
]
