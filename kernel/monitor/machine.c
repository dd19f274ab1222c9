/* Commands that set up the machine's memory and look at it. None of them runs lab code. */
#include "boot/boot.h"
#include "cpu/meter.h"
#include "lib/serial.h"
#include "memory/ledger.h"
#include "memory/paging.h"
#include "memory/window.h"
#include "monitor/monitor.h"

#define DEFAULT_LIMIT 2000000000
#define SCRUB_BYTE    0xcc
#define PEEK_MAX      0x10000

/* Lab code may touch every frame that it is given, and each 2 MiB of them takes a page table from
 * the arena. This much needs half of the smallest arena that kernel.ld allows. */
#define SPARE_MAX (256U << 20)

extern char student_data_start[], student_data_end[], student_data_copy[];
extern char student_bss_start[], student_bss_end[], lab_state_start[], lab_state_end[];
extern reset_hook *const reset_hooks_start[], *const reset_hooks_end[];

/* Many maps run in one boot, and none may see what an earlier one left in a static variable. */
static void reset_lab_variables(void)
{
    static bool saved;
    size_t data_size = student_data_end - student_data_start;
    if (!saved)
        memcpy(student_data_copy, student_data_start, data_size);
    saved = true;
    memcpy(student_data_start, student_data_copy, data_size);
    memset(student_bss_start, 0, student_bss_end - student_bss_start);
    memset(lab_state_start, POISON_BYTE, lab_state_end - lab_state_start);
}

void monitor_reset(bool real_memory)
{
    memset(&ledger.held, 0, sizeof ledger.held);
    window_reset(real_memory);
    reset_lab_variables();
    print_renew_ration();
    for (reset_hook *const *hook = reset_hooks_start; hook < reset_hooks_end; hook++)
        (*hook)();
}

COMMAND(reset, "reset [real]", "start again with no regions, on simulated memory or real RAM")
{
    if (line->argument_count)
        parse_choice(line->arguments[0], (const char *const[]){"real", NULL});
    ledger.usable.count = 0;
    meter.limit = DEFAULT_LIMIT;
    monitor_reset(line->argument_count);
    reply_ok();
}

static struct region spare_region(void)
{
    struct region spare = boot.spare;
    if (!spare.count)
        refuse("the loader has left no spare RAM");
    if (spare.count > frame_of(SPARE_MAX)) {
        print("# Using %u of %llu MiB of spare RAM: the kernel could not map all of it.\n",
              SPARE_MAX >> 20, address_of(spare.count) >> 20);
        spare.count = frame_of(SPARE_MAX);
    }
    return spare;
}

static struct region parse_region(const struct line *line)
{
    if (!strcmp(line->arguments[0], "spare"))
        return spare_region();
    paddr_t start = line_number(line, 0, 0), end = line_number(line, 1, 0);
    if (start % FRAME_SIZE || end % FRAME_SIZE || start >= end || end > PHYS_LIMIT)
        refuse("a region is whole frames, from START up to END, below %#llx", PHYS_LIMIT);
    if (window.real && start < image_start + IMAGE_SIZE && end > image_start)
        refuse("the kernel is in that region: use `reset`, for simulated memory");
    return (struct region){frame_of(start), frame_of(end - start)};
}

COMMAND(region, "region START [END]", "add usable memory; `region spare` adds the RAM left over")
{
    struct region region = parse_region(line);
    struct region_list *usable = &ledger.usable;
    if (usable->count == REGIONS_MAX)
        refuse("there may be at most %u regions", REGIONS_MAX);
    const struct region *last = usable->count ? &usable->regions[usable->count - 1] : NULL;
    if (last && region.first <= last->first + last->count)
        refuse("regions must ascend, with a gap between them");
    usable->regions[usable->count++] = region;
    reply_ok();
}

COMMAND(limit, "limit INSTRUCTIONS", "give a command up when the lab's code has run this many")
{
    meter.limit = line_number(line, 0, 0);
    reply_ok();
}

static uint8_t *byte_at(paddr_t address)
{
    if (address >= PHYS_LIMIT)
        refuse("%#llx is beyond the memory that this kernel manages", address);
    return direct_map(window_backing(frame_of(address)) + address % FRAME_SIZE);
}

COMMAND(peek, "peek ADDRESS LENGTH", "show physical memory, in hexadecimal")
{
    paddr_t address = line_number(line, 0, 0);
    count_t length = line_number(line, 1, 0);
    if (length > PEEK_MAX)
        refuse("peek shows at most %u bytes", PEEK_MAX);
    reply_ok();
    for (count_t i = 0; i < length; i++)
        print(i ? "%02x" : " %02x", *byte_at(address + i));
}

COMMAND(poke, "poke ADDRESS WIDTHS [...]", "store numbers: `poke 0x9000 48 7 9` is 4 bytes, then 8")
{
    if (window.real)
        refuse("poke is for simulated memory: `reset` first");
    paddr_t address = line_number(line, 0, 0);
    const char *widths = line->arguments[1];
    if (strlen(widths) != line->argument_count - 2)
        refuse("WIDTHS needs one digit for each number");
    for (size_t i = 0; widths[i]; i++) {
        uint64_t value = line_number(line, 2 + i, 0);
        for (uint64_t left = parse_number((char[]){widths[i], 0}); left; left--, value >>= 8)
            *byte_at(address++) = value;
    }
    reply_ok();
}

COMMAND(checksum, "checksum ADDRESS LENGTH", "hash physical memory, to see if it changes")
{
    uint32_t hash = 2166136261; /* FNV-1a */
    paddr_t address = line_number(line, 0, 0), end = address + line_number(line, 1, 0);
    for (const uint8_t *byte = NULL; address < end; address++) {
        byte = byte && address % FRAME_SIZE ? byte + 1 : byte_at(address);
        hash = (hash ^ *byte) * 16777619;
    }
    reply_ok();
    print(" %#x", hash);
}

COMMAND(scrub, "scrub", "write over every byte of every frame that is handed out")
{
    count_t frames = 0;
    for (size_t i = 0; i < ledger.usable.count; i++) {
        frame_t frame = ledger.usable.regions[i].first,
                end = frame + ledger.usable.regions[i].count;
        for (; (frame = frame_set_next(&ledger.held, frame, end, true)) < end; frame++, frames++) {
            memset(byte_at(address_of(frame)), SCRUB_BYTE, FRAME_SIZE);
            ledger_hold((struct region){frame, 1}); /* for a new canary */
        }
    }
    reply_ok();
    print(" frames=%llu", frames);
}

COMMAND(inspect, "inspect", "do nothing: here the grader looks at the structure through GDB")
{
    reply_ok();
}

COMMAND(sync, "sync TOKEN", "repeat TOKEN, and show the instructions run since boot")
{
    reply_ok();
    print(" %s clock=%llu", line->arguments[0], (count_t)serial_busy_time());
    reply_sent();
}
