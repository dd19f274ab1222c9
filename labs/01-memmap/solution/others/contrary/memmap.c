/* Reading the machine's memory map. Model-written from the handout and header alone.
 *
 * Choices: normalising neither sorts nor merges, but walks down from PHYS_LIMIT, edge by edge, and
 * rounds only the finished runs of good bytes. Reservations are whole frames, fused where they
 * touch, with the kernel last. Reclaiming reverses the map. A call that fails may leave litter
 * above `count`.
 */
#include "memmap.h"

#define KIB 1024ULL
#define MIB (1024 * KIB)

/* Copies the object at a physical address into a variable. */
#define LOAD(variable, address)                                                                    \
    memcpy(&(variable), phys_to_ptr((address), sizeof(variable)), sizeof(variable))

enum status memmap_add(struct memory_map *map, paddr_t base, count_t length, enum map_kind kind)
{
    if (length == 0)
        return OK;
    if (map->count == MAP_MAX)
        return ERR_NO_MEMORY;
    map->entries[map->count++] = (struct map_entry){base, length, kind};
    return OK;
}

/* ---- Normalising ---------------------------------------------------------------------------- */

/* Finds the highest edge of any entry below `top`, or 0. Returns whether the bytes from there to
 * `top`, which all lie in the same entries, are good. */
static bool stretch_below(const struct memory_map *map, paddr_t top, paddr_t *bottom)
{
    bool covered = false, spoilt = false;

    *bottom = 0;
    for (size_t i = 0; i < map->count; i++) {
        const struct map_entry *entry = &map->entries[i];
        if (entry->length == 0 || entry->base >= top)
            continue;

        paddr_t edge = entry->base;
        if (entry->length < top - entry->base)
            edge += entry->length;
        else if (entry->kind == MAP_USABLE)
            covered = true;
        else
            spoilt = true;
        if (edge > *bottom)
            *bottom = edge;
    }
    return covered && !spoilt;
}

/* Puts the whole frames of [start, end) in front of the regions found so far. */
static void prepend(struct region_list *usable, paddr_t start, paddr_t end)
{
    frame_t first = frame_of(start + FRAME_SIZE - 1);

    if (first >= frame_of(end))
        return;
    for (size_t i = usable->count++; i > 0; i--)
        usable->regions[i] = usable->regions[i - 1];
    usable->regions[0] = (struct region){first, frame_of(end) - first};
}

void memmap_normalise(const struct memory_map *map, struct region_list *usable)
{
    paddr_t good_end = PHYS_LIMIT; /* [top, good_end) is good */

    usable->count = 0;
    for (paddr_t top = PHYS_LIMIT, bottom; top > 0; top = bottom) {
        if (!stretch_below(map, top, &bottom)) {
            prepend(usable, top, good_end);
            good_end = bottom;
        }
    }
    prepend(usable, 0, good_end);
}

/* ---- Adding several entries, all or none ---------------------------------------------------- */

struct batch {
    struct memory_map *map;
    size_t start; /* the map's count before the batch */
    bool overflowed;
};

static struct batch begin(struct memory_map *map)
{
    return (struct batch){map, map->count, false};
}

static void put(struct batch *batch, paddr_t base, count_t length, enum map_kind kind)
{
    if (memmap_add(batch->map, base, length, kind) != OK)
        batch->overflowed = true;
}

static enum status finish(struct batch *batch)
{
    if (!batch->overflowed)
        return OK;
    batch->map->count = batch->start;
    return ERR_NO_MEMORY;
}

/* ---- The parsers ---------------------------------------------------------------------------- */

static enum map_kind multiboot_kind(uint32_t type)
{
    return type == MULTIBOOT_RAM ? MAP_USABLE : type == MULTIBOOT_ACPI ? MAP_ACPI : MAP_RESERVED;
}

static void put_sizes(struct batch *batch, uint32_t lower, uint32_t upper)
{
    put(batch, 0, lower * KIB, MAP_USABLE);
    put(batch, MIB, upper * KIB, MAP_USABLE);
}

enum status memmap_parse_multiboot1(struct memory_map *map, uint32_t magic, paddr_t info)
{
    struct batch batch = begin(map);
    struct multiboot1_info header;
    struct multiboot1_entry entry;

    if (magic != MULTIBOOT1_MAGIC)
        return ERR_INVALID;
    LOAD(header, info);
    if (header.flags & MULTIBOOT1_HAS_MAP) {
        for (count_t at = 0; at < header.map_length; at += sizeof entry.size + entry.size) {
            LOAD(entry, header.map + at);
            put(&batch, entry.base, entry.length, multiboot_kind(entry.type));
        }
    } else if (header.flags & MULTIBOOT1_HAS_SIZES) {
        put_sizes(&batch, header.mem_lower, header.mem_upper);
    } else {
        return ERR_INVALID;
    }
    return finish(&batch);
}

/* The first tag of `type` after the one at `previous`, or PADDR_NONE. To start, pass `info`. */
static paddr_t next_tag(paddr_t info, paddr_t previous, uint32_t type)
{
    struct multiboot2_tag tag;

    for (paddr_t at = info + sizeof(struct multiboot2_info);; at += (tag.size + 7ULL) & ~7ULL) {
        LOAD(tag, at);
        if (tag.type == MULTIBOOT2_TAG_END)
            return PADDR_NONE;
        if (tag.type == type && at > previous)
            return at;
    }
}

enum status memmap_parse_multiboot2(struct memory_map *map, uint32_t magic, paddr_t info)
{
    struct batch batch = begin(map);
    paddr_t tag;

    if (magic != MULTIBOOT2_MAGIC)
        return ERR_INVALID;
    if ((tag = next_tag(info, info, MULTIBOOT2_TAG_MAP)) != PADDR_NONE) {
        struct multiboot2_map_tag header;
        struct multiboot2_entry entry;

        LOAD(header, tag);
        for (count_t at = sizeof header; at < header.tag.size; at += header.entry_size) {
            LOAD(entry, tag + at);
            put(&batch, entry.base, entry.length, multiboot_kind(entry.type));
        }
    } else if ((tag = next_tag(info, info, MULTIBOOT2_TAG_SIZES)) != PADDR_NONE) {
        struct multiboot2_sizes_tag sizes;

        LOAD(sizes, tag);
        put_sizes(&batch, sizes.mem_lower, sizes.mem_upper);
    } else {
        return ERR_INVALID;
    }
    return finish(&batch);
}

static enum map_kind uefi_kind(uint32_t type)
{
    if (type >= UEFI_LOADER_CODE && type <= UEFI_BOOT_SERVICES_DATA)
        return MAP_LOADER;
    if (type == UEFI_ACPI_RECLAIM)
        return MAP_ACPI;
    return type == UEFI_CONVENTIONAL ? MAP_USABLE : MAP_RESERVED;
}

static count_t bytes_in(count_t frames)
{
    return frames > UINT64_MAX / FRAME_SIZE ? UINT64_MAX : frames * FRAME_SIZE;
}

enum status memmap_parse_uefi(struct memory_map *map, paddr_t descriptors, size_t size,
                              size_t stride)
{
    struct batch batch = begin(map);
    struct uefi_descriptor entry;

    if (stride < sizeof entry)
        return ERR_INVALID;
    for (count_t at = 0; at < size; at += stride) {
        LOAD(entry, descriptors + at);
        put(&batch, entry.physical_start, bytes_in(entry.pages), uefi_kind(entry.type));
    }
    return finish(&batch);
}

static enum map_kind limine_kind(uint64_t type)
{
    switch (type) {
    case LIMINE_USABLE:
        return MAP_USABLE;
    case LIMINE_ACPI_RECLAIMABLE:
        return MAP_ACPI;
    case LIMINE_LOADER_RECLAIMABLE:
        return MAP_LOADER;
    case LIMINE_KERNEL_AND_MODULES:
        return MAP_KERNEL;
    default:
        return MAP_RESERVED;
    }
}

enum status memmap_parse_limine(struct memory_map *map, uint64_t response, uint64_t offset)
{
    struct batch batch = begin(map);
    struct limine_response header;

    if (response == 0)
        return ERR_INVALID;
    LOAD(header, response - offset);
    for (count_t i = 0; i < header.entry_count; i++) {
        uint64_t pointer;
        struct limine_entry entry;

        LOAD(pointer, header.entries - offset + i * sizeof pointer);
        LOAD(entry, pointer - offset);
        put(&batch, entry.base, entry.length, limine_kind(entry.type));
    }
    return finish(&batch);
}

/* ---- Reserving and reclaiming --------------------------------------------------------------- */

/* Covers the frames that [start, end) touches, absorbing the batch's like entries that it meets. */
static void cover(struct batch *batch, paddr_t start, paddr_t end, enum map_kind kind)
{
    struct memory_map *map = batch->map;

    if (start >= end)
        return;

    frame_t low = frame_of(start), high = frame_of(end - 1) + 1;
    for (size_t i = map->count; i-- > batch->start;) {
        struct map_entry *other = &map->entries[i];
        frame_t other_low = frame_of(other->base);
        frame_t other_high = frame_of(other->base + other->length - 1) + 1;

        if (other->kind != kind || other_low > high || other_high < low)
            continue;
        low = other_low < low ? other_low : low;
        high = other_high > high ? other_high : high;
        *other = map->entries[--map->count];
    }
    put(batch, address_of(low), bytes_in(high - low), kind);
}

static void cover_string(struct batch *batch, paddr_t start)
{
    paddr_t end = start;
    char letter;

    do
        LOAD(letter, end++);
    while (letter != '\0');
    cover(batch, start, end, MAP_BOOT_INFO);
}

enum status memmap_reserve_multiboot1(struct memory_map *map, paddr_t info, paddr_t kernel_start,
                                      paddr_t kernel_end)
{
    struct batch batch = begin(map);
    struct multiboot1_info header;

    LOAD(header, info);
    if (header.flags & MULTIBOOT1_HAS_LOADER_NAME)
        cover_string(&batch, header.loader_name);
    if (header.flags & MULTIBOOT1_HAS_MAP)
        cover(&batch, header.map, (paddr_t)header.map + header.map_length, MAP_BOOT_INFO);
    if (header.flags & MULTIBOOT1_HAS_MODULES) {
        for (count_t i = header.module_count; i-- > 0;) {
            struct multiboot1_module module;
            paddr_t at = header.modules + i * sizeof module;

            LOAD(module, at);
            if (module.name != 0)
                cover_string(&batch, module.name);
            cover(&batch, module.start, module.end, MAP_MODULE);
            cover(&batch, at, at + sizeof module, MAP_BOOT_INFO);
        }
    }
    if (header.flags & MULTIBOOT1_HAS_COMMAND_LINE)
        cover_string(&batch, header.command_line);
    cover(&batch, info, info + sizeof header, MAP_BOOT_INFO);
    cover(&batch, kernel_start, kernel_end, MAP_KERNEL);
    return finish(&batch);
}

enum status memmap_reserve_multiboot2(struct memory_map *map, paddr_t info, paddr_t kernel_start,
                                      paddr_t kernel_end)
{
    struct batch batch = begin(map);
    struct multiboot2_info header;

    for (paddr_t at = info; (at = next_tag(info, at, MULTIBOOT2_TAG_MODULE)) != PADDR_NONE;) {
        struct multiboot2_module_tag module;

        LOAD(module, at);
        cover(&batch, module.start, module.end, MAP_MODULE);
    }
    LOAD(header, info);
    cover(&batch, info, info + header.total_size, MAP_BOOT_INFO);
    cover(&batch, kernel_start, kernel_end, MAP_KERNEL);
    return finish(&batch);
}

enum status memmap_reclaim(struct memory_map *map, enum map_kind kind)
{
    static struct memory_map old;
    bool is_ram = kind == MAP_ACPI || kind == MAP_LOADER;

    if (!is_ram && kind != MAP_MODULE && kind != MAP_BOOT_INFO)
        return ERR_INVALID;
    old = *map;
    map->count = 0;
    while (old.count > 0) {
        struct map_entry entry = old.entries[--old.count];

        if (entry.kind == kind) {
            if (!is_ram)
                continue;
            entry.kind = MAP_USABLE;
        }
        map->entries[map->count++] = entry;
    }
    return OK;
}
