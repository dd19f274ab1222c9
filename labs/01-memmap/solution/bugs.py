"""Mistakes that people really make, planted in the reference."""

from framelab.planted import Bug

BUGS = [
    Bug(
        "entries-assumed-aligned",
        [("first = frame_of(ram.start + FRAME_SIZE - 1)", "first = frame_of(ram.start)")],
        "rounding",
        r"frame 0x1fe41 is not usable: usable entries cover only part of it.*\[0x1fe41810, ",
        also=["any-map"],
    ),
    Bug(
        "usable-end-rounded-outward",
        [("end = frame_of(ram.end);", "end = frame_of(ram.end + FRAME_SIZE - 1);")],
        "rounding",
        "cover only part of it",
    ),
    Bug(
        "touching-entries-not-merged",
        [
            (
                "for (; i < ram_count && ram[i].start <= merged.end;",
                "for (i++; i < ram_count && ram[i].start < merged.end;",
            ),
        ],
        "rounding",
        "The regions lack frame 0x104.* merge them before you round",
    ),
    Bug(
        "empty-entry-not-skipped",
        [("if (span.start == span.end || (map", "if ((map")],
        "extremes",
        r"The regions lack frame 0x104.* \[0x104800, 0x104800\) reserved is empty",
    ),
    Bug(
        "fixed-stride",
        [("offset += sizeof entry->size + entry->size;", "offset += sizeof *entry;")],
        "multiboot1",
        "step from one entry to the next by as much as the loader says.*#task-3-multiboot-1",
        also=[],
    ),
    Bug(
        "one-entry-past-the-map",
        [("offset < size; offset += stride", "offset <= size; offset += stride")],
        "uefi",
        "The map should have ended, .* just past the end of the loader's map",
    ),
    Bug(
        "base-above-4-gib-truncated",
        [
            (
                "return (struct span){entry->base, entry",
                "return (struct span){(size_t)entry->base, entry",
            )
        ],
        "extremes",
        "no entry covers it. Is it frame 0xffffeb, with its address cut to 32 bits",
        arch="i386",
    ),
    Bug(
        "end-of-4-gib-becomes-0",
        [("end = frame_of(ram.end);", "end = frame_of((unsigned long)ram.end);")],
        "extremes",
        "The regions lack frames 0xfffbd-0xfffff.* needs more than 32 bits",
        arch="i386",
    ),
    Bug(
        "sizes-preferred-to-the-map",
        [("& MULTIBOOT1_HAS_MAP) {", "& MULTIBOOT1_HAS_MAP && !(boot->flags & 1)) {")],
        "multiboot1",
        "Are these from the two sizes",
    ),
    Bug(
        "reserved-inside-does-not-split",
        [("        add_region(usable, first, frame_of(obstacles[i].start));\n", "")],
        "overlaps",
        "The regions lack frames .* reserved starts above it",
    ),
    Bug(
        "split-leaves-an-empty-region",
        [("    if (first < end)\n", "    if (first <= end)\n")],
        "overlaps",
        r"Region \d, at frame 0x\w+, is empty",
    ),
    Bug(
        "module-not-reserved",
        [
            (
                "add(&batch, module->start, module->end - module->start, MAP_MODULE);\n        if",
                "if",
            )
        ],
        "reserve-multiboot1",
        r"\[0x300000, 0x302000\) module is in use, but no entry",
    ),
    Bug(
        "own-image-not-reserved",
        [
            (
                "    add(&batch, kernel_start, kernel_end - kernel_start, MAP_KERNEL);\n"
                "    add(&batch, info, sizeof",
                "    add(&batch, info, sizeof",
            )
        ],
        "real-machine",
        "kernel is in use, but no entry",
    ),
    Bug(
        "reclaim-invents-memory",
        [("if (entry.kind == kind && is_ram)", "if (entry.kind == kind)")],
        "reclaiming",
        r"After reclaiming module memory, the map has \[.*\) usable.* is removed",
    ),
    Bug(
        "scrap-survives-trimming",
        [
            (
                "    add_region(usable, first, end);\n",
                "    if (frame_of(ram.start) == end)\n"
                "        usable->regions[usable->count++] = (struct region){end, 1};\n"
                "    add_region(usable, first, end);\n",
            )
        ],
        "rounding",
        r"usable entries cover only part of it.*\[0x100100, 0x100900\)",
    ),
    Bug(
        "split-leaves-a-negative-remainder",
        [
            (
                "    add_region(usable, first, end);\n",
                "    if (first != end)\n"
                "        usable->regions[usable->count++] = (struct region){first, end - "
                "first};\n",
            )
        ],
        "overlaps",
        r"which is -\d+ wrapped round: its end lay before its start",
    ),
    Bug(
        "empty-entry-is-added",
        [("    if (length == 0)\n        return OK;\n", "")],
        "adding",
        "An empty entry is no entry",
        also=["appending"],
    ),
    Bug(
        "work-sized-from-the-highest-entry",
        [
            (
                "    usable->count = 0;\n",
                "    usable->count = 0;\n"
                "    for (size_t i = 0; i < obstacle_count; i++)\n"
                "        for (volatile frame_t seen = 0; seen < frame_of(obstacles[i].end);)\n"
                "            seen += 64;\n",
            )
        ],
        "any-map",
        "had not returned .* in memmap_normalise.*`reserved-near-1-tib`",
    ),
    Bug(
        "touching-taken-for-overlapping",
        [("frame_of(obstacles[i].end + FRAME_SIZE - 1);", "frame_of(obstacles[i].end) + 1;")],
        "overlaps",
        "reserved ends below it: ranges are half-open",
    ),
    Bug(
        "rest-above-a-reservation-is-reserved-too",
        [
            (
                "        if (first < after)\n            first = after;",
                "        if (first < after)\n            first = end;",
            )
        ],
        "overlaps",
        "reserved ends below it: .* what is above stays",
    ),
    Bug(
        "reserved-end-rounded-down",
        [("frame_of(obstacles[i].end + FRAME_SIZE - 1);", "frame_of(obstacles[i].end);")],
        "overlaps",
        "frame 0x10d is not usable: an entry that is not usable touches it",
    ),
    Bug(
        "map-changed-while-it-is-read",
        [
            (
                "        size_t at = count++;\n",
                "        if (!usable)\n"
                "            ((struct memory_map *)map)->entries[i].base &= -FRAME_SIZE;\n"
                "        size_t at = count++;\n",
            )
        ],
        "any-map",
        r"memmap_normalise\(\) may only read the map",
    ),
    Bug(
        "full-map-keeps-a-part",
        [("    batch->map->count = batch->count_before;\n", "")],
        "appending",
        "A call that fails leaves the map as it was",
        also=[],
    ),
    Bug(
        "multiboot2-fixed-stride",
        [("offset += tag->entry_size", "offset += sizeof(struct multiboot2_entry)")],
        "multiboot2",
        "step from one entry to the next by as much as the loader says",
    ),
    Bug(
        "tags-not-padded",
        [("(tag->size + 7) & ~7U", "tag->size")],
        "multiboot2",
        "the loader put nothing there.* a tag's padding.* in next_tag",
    ),
    Bug(
        "uefi-fixed-stride",
        [("offset += stride", "offset += sizeof(struct uefi_descriptor)")],
        "uefi",
        "step from one entry to the next by as much as the loader says",
    ),
    Bug(
        "pages-taken-for-bytes",
        [("UINT64_MAX : entry->pages * FRAME_SIZE", "UINT64_MAX : entry->pages")],
        "uefi",
        "The length is in pages, and should be in bytes",
    ),
    Bug(
        "limine-offset-forgotten",
        [("pointer - offset)", "pointer)")],
        "limine",
        r"at 0xffff8001\w+, which is beyond PHYS_LIMIT.* in memmap_parse_limine",
    ),
    Bug(
        "module-end-taken-as-its-last-byte",
        [
            (
                "module->end - module->start, MAP_MODULE);\n    }",
                "module->end + 1 - module->start, MAP_MODULE);\n    }",
            )
        ],
        "reserve-multiboot2",
        "of kind module touches frames 0x302.* Ranges are half-open",
    ),
    Bug(
        "loop-bound-stale-while-deleting",
        [
            (
                "    size_t kept = 0;\n    for (size_t i = 0; i < map->count; i++) {",
                "    for (size_t i = 0, count = map->count; i < count; i++) {",
            ),
            (
                "        if (entry.kind != kind)\n"
                "            map->entries[kept++] = entry;\n"
                "    }\n"
                "    map->count = kept;",
                "        map->entries[i] = entry.kind == kind ? map->entries[--map->count] : "
                "entry;\n"
                "    }",
            ),
        ],
        "reclaiming",
        r"the map has \[.*\) module.* Every entry of that kind is removed",
    ),
    Bug(
        "reclaims-a-frame-it-only-partly-owns",
        [
            (
                "        if (entry.kind == kind && is_ram)\n",
                "        if (entry.kind == kind && is_ram)\n"
                "            entry.length = (entry.length + FRAME_SIZE - 1) & -FRAME_SIZE;\n"
                "        if (entry.kind == kind && is_ram)\n",
            )
        ],
        "reclaiming",
        r"the map has \[.*\) usable, and lacks \[.*\) usable.* nothing else changes",
    ),
    Bug(
        "size-taken-to-count-itself",
        [("sizeof entry->size + entry->size", "entry->size")],
        "multiboot1",
        "That is `size`, and the 4 bytes of `size` itself",
    ),
    Bug(
        "string-without-its-zero",
        [("length + 1, MAP_BOOT_INFO", "length, MAP_BOOT_INFO")],
        "reserve-multiboot1",
        "Is that the zero byte at the end of a string",
    ),
]
