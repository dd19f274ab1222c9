/* Connects the memory-map lab to the monitor. */
#include "cpu/meter.h"
#include "memmap.h"
#include "memory/ledger.h"
#include "memory/window.h"
#include "monitor/monitor.h"

static const char *const kinds[] = {"usable", "reserved", "acpi",      "loader",
                                    "kernel", "module",   "boot-info", NULL};

struct memory_map the_map LAB_STATE;
struct region_list the_regions LAB_STATE;

ON_RESET(empty_the_map)
{
    the_map.count = the_regions.count = 0;
}

static bool same(const struct map_entry *a, const struct map_entry *b)
{
    return a->base == b->base && a->length == b->length && a->kind == b->kind;
}

/* Every reply shows the whole map, failed calls too, for they must leave it as it was. */
static void reply_with_map(enum status status)
{
    reply_status(status);
    print(" count=%zu", the_map.count);
    for (size_t i = 0; i < the_map.count && the_map.count <= MAP_MAX; i++) {
        const struct map_entry *entry = &the_map.entries[i];
        print(" %#llx+%#llx:%s", entry->base, entry->length,
              (unsigned)entry->kind <= MAP_BOOT_INFO ? kinds[entry->kind] : "?");
        size_t times = 1;
        for (; i + 1 < the_map.count && same(entry, &the_map.entries[i + 1]); i++)
            times++;
        if (times > 1)
            print(":%zu", times);
    }
}

static struct map_entry parse_entry(const struct line *line)
{
    return (struct map_entry){line_number(line, 0, 0), line_number(line, 1, 0),
                              parse_choice(line->arguments[2], kinds)};
}

COMMAND(entry, "entry BASE LENGTH KIND [times=N]", "put an entry in the map, without lab code")
{
    struct map_entry entry = parse_entry(line);
    count_t times = line_option_number(line, "times", 1);
    if (the_map.count > MAP_MAX || times > MAP_MAX - the_map.count)
        refuse("the map is full");
    while (times--)
        the_map.entries[the_map.count++] = entry;
    reply_ok();
}

COMMAND(clear, "clear", "empty the map, without lab code")
{
    the_map.count = 0;
    reply_ok();
}

COMMAND(entries, "entries", "show the map, each entry as BASE+LENGTH:KIND[:TIMES]")
{
    reply_with_map(OK);
}

COMMAND(add, "add BASE LENGTH KIND", "memmap_add()")
{
    struct map_entry entry = parse_entry(line);
    reply_with_map(METERED(memmap_add(&the_map, entry.base, entry.length, entry.kind)));
}

COMMAND(parse, "parse PROTOCOL NUMBER NUMBER [NUMBER]", "memmap_parse_PROTOCOL(), with these")
{
    static const char *const protocols[] = {"multiboot1", "multiboot2", "uefi", "limine", NULL};
    unsigned protocol = parse_choice(line->arguments[0], protocols);
    uint64_t a = line_number(line, 1, 0), b = line_number(line, 2, 0), c = line_number(line, 3, 0);
    window.firmware_visible = true;
    reply_with_map(METERED(protocol == 0   ? memmap_parse_multiboot1(&the_map, a, b)
                           : protocol == 1 ? memmap_parse_multiboot2(&the_map, a, b)
                           : protocol == 2 ? memmap_parse_uefi(&the_map, a, b, c)
                                           : memmap_parse_limine(&the_map, a, b)));
}

COMMAND(reserve, "reserve PROTOCOL INFO START END", "memmap_reserve_PROTOCOL(), with these")
{
    static const char *const protocols[] = {"multiboot1", "multiboot2", NULL};
    unsigned protocol = parse_choice(line->arguments[0], protocols);
    paddr_t info = line_number(line, 1, 0);
    paddr_t start = line_number(line, 2, 0), end = line_number(line, 3, 0);
    window.firmware_visible = true;
    reply_with_map(METERED(protocol == 0 ? memmap_reserve_multiboot1(&the_map, info, start, end)
                                         : memmap_reserve_multiboot2(&the_map, info, start, end)));
}

COMMAND(reclaim, "reclaim KIND", "memmap_reclaim()")
{
    enum map_kind kind = parse_choice(line->arguments[0], kinds);
    reply_with_map(METERED(memmap_reclaim(&the_map, kind)));
}

static void reply_with_regions(void)
{
    reply_ok();
    print(" count=%zu", the_regions.count);
    for (size_t i = 0; i < the_regions.count && the_regions.count <= REGIONS_MAX; i++)
        print(" %#llx+%llu", the_regions.regions[i].first, the_regions.regions[i].count);
}

COMMAND(normalise, "normalise", "memmap_normalise(); shows each region as FRAME+COUNT")
{
    memset(&the_regions, POISON_BYTE, sizeof the_regions);
    meter_start();
    memmap_normalise(&the_map, &the_regions);
    meter_stop();
    reply_with_regions();
}

COMMAND(adopt, "adopt", "make the normalised regions the ones that `init` uses")
{
    if (the_regions.count > REGIONS_MAX)
        refuse("`normalise` gave no list");
    ledger.usable = the_regions;
    reply_with_regions();
}
