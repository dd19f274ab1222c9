/* Starts a lab's allocator, and makes the calls into it. */
#include "monitor/allocator.h"
#include "memory/ledger.h"
#include "memory/window.h"

extern const struct allocator *const allocators_start[], *const allocators_end[];

static const struct allocator *running_allocator;
static struct region metadata;

/* A copy, so that lab code cannot change the ledger's. */
static struct region_list given_regions;

ON_RESET(forget_allocator)
{
    running_allocator = NULL;
    metadata = (struct region){0, 0};
}

inline const struct allocator *allocator_running(void)
{
    if (!running_allocator)
        refuse("no allocator is running: use `init`");
    return running_allocator;
}

void allocator_require(const struct allocator *allocator)
{
    if (running_allocator != allocator)
        refuse("%s is not running: use `init %s`", allocator->name, allocator->name);
}

struct region allocator_metadata(void)
{
    return metadata;
}

static const struct allocator *find_allocator(const char *name)
{
    for (const struct allocator *const *one = allocators_start; one < allocators_end; one++)
        if (!name || !strcmp((*one)->name, name))
            return *one;
    print("# The allocators are:");
    for (const struct allocator *const *one = allocators_start; one < allocators_end; one++)
        print(" %s", (*one)->name);
    refuse("this kernel has no such allocator");
}

COMMAND(init, "init [ALLOCATOR]", "start an allocator afresh on the regions")
{
    const struct allocator *chosen = find_allocator(line->argument_count ? *line->arguments : NULL);
    monitor_reset(window.real);
    given_regions = ledger.usable;
    if (!reply_status(METERED(chosen->init(&given_regions))))
        return;
    running_allocator = chosen;
    if (chosen->metadata)
        metadata = chosen->metadata();
    print(" metadata-frames=%llu", metadata.count);
    if (metadata.count)
        print(" metadata-first=%#llx", metadata.first);
}

COMMAND(stats, "stats", "show the allocator's own figures")
{
    allocator_running()->stats();
}

struct request allocator_request(const struct line *line)
{
    const struct allocator *allocator = allocator_running();
    struct request request = {line_number(line, 0, 1), line->option_count > 0, {0}};
    size_t known = 0;
    for (int i = 0; i < ALLOCATOR_OPTIONS_MAX && allocator->options[i].key; i++) {
        const char *value = line_option(line, allocator->options[i].key);
        const char *const *choices = allocator->options[i].choices;
        request.options[i] = !value    ? allocator->options[i].otherwise
                             : choices ? parse_choice(value, choices)
                                       : parse_number(value);
        known += value != NULL;
    }
    if (known < line->option_count || line->argument_count > 1) {
        print("# %s takes: %s [COUNT]", allocator->name, line->verb);
        for (int i = 0; i < ALLOCATOR_OPTIONS_MAX && allocator->options[i].key; i++)
            print(" [%s=VALUE]", allocator->options[i].key);
        refuse("the line has something else");
    }
    return request;
}

inline bool allocator_took(paddr_t address, count_t count)
{
    frame_t first = frame_of(address);
    bool at_home = first < metadata.first + metadata.count && metadata.first < first + count;
    return !at_home && ledger_try_hold(address, count);
}

static inline void require_supported(count_t count)
{
    if (allocator_running()->single_frames_only && count != 1)
        refuse("%s deals in single frames", running_allocator->name);
}

enum status allocator_alloc(const struct request *request, paddr_t *address, bool *sound)
{
    require_supported(request->count);
    *address = PADDR_NONE / 0xff * POISON_BYTE;
    enum status status = METERED(running_allocator->alloc(request, address));
    *sound = status != OK || allocator_took(*address, request->count);
    return status;
}

enum status allocator_free(paddr_t address, count_t count)
{
    require_supported(count);
    bool held = ledger_try_release(address, count);
    enum status status = METERED(running_allocator->free(address, count));
    if (held && status != OK)
        ledger_hold((struct region){frame_of(address), count});
    return status;
}
