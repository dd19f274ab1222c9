/* Connects the allocator of sized portions to the monitor, once for each scheme. */
#include "monitor/allocator.h"
#include "portions.h"

/* model.py has the same two. The row after the last layout is garbage that looks like one. */
static const struct scheme narrow = {4, 4, {{1, 1, 1, 1}, {2, 1, 1}, {3, 1}, {4}}};
static const struct scheme wide = {
    16, 5, {{8, 8}, {4, 4, 2, 2, 1, 1, 2}, {6, 3, 3, 4}, {4, 12}, {16}, {5, 11}}};

struct portions the_portions LAB_STATE;

static enum status init_narrow(const struct region_list *usable)
{
    return portions_init(&the_portions, usable, &narrow);
}

static enum status init_wide(const struct region_list *usable)
{
    return portions_init(&the_portions, usable, &wide);
}

static enum status call_alloc(const struct request *request, paddr_t *address)
{
    return portions_alloc(&the_portions, request->count, address);
}

static enum status call_gather(const struct request *request, paddr_t addresses[])
{
    return portions_gather(&the_portions, request->count, addresses);
}

/* The count is for the monitor's ledger. The allocator knows a chunk's size by itself. */
static enum status call_free(paddr_t address, count_t count)
{
    return portions_free(&the_portions, address);
}

static struct region home(void)
{
    return the_portions.home;
}

/* The uncut areas, then SIZE=NUMBER for each size that has free chunks. */
static void reply_stats(void)
{
    reply_ok();
    print(" uncut=%llu", the_portions.lengths[UNCUT]);
    for (int size = 1; size < LISTS; size++)
        if (the_portions.lengths[size])
            print(" %d=%llu", size, the_portions.lengths[size]);
}

#define CONNECT(scheme, called)                                                                    \
    static const struct allocator scheme##_allocator = {.name = (called),                          \
                                                        .init = init_##scheme,                     \
                                                        .alloc = call_alloc,                       \
                                                        .gather = call_gather,                     \
                                                        .free = call_free,                         \
                                                        .metadata = home,                          \
                                                        .stats = reply_stats};                     \
    ALLOCATOR(scheme##_allocator)

CONNECT(narrow, "portions");
CONNECT(wide, "portions-64k");
