#include "monitor/variables.h"
#include "monitor/monitor.h"

#define VARIABLES_MAX 2048
#define RUNS_MAX      (3 << 15)

struct run {
    uint32_t first; /* the frame number of the first piece, less the variable's origin */
    int32_t pieces; /* negative if each lies below the one before */
};

static struct variable variables[VARIABLES_MAX], nameless;
static struct run runs[RUNS_MAX];
static uint32_t runs_used;

/* The slots in use, so that a reset need not clear them all. */
static struct variable *named[VARIABLES_MAX];
static size_t named_count;

ON_RESET(forget_variables)
{
    while (named_count)
        *named[--named_count] = (struct variable){0};
    nameless.run_count = runs_used = 0;
}

/* The slot that holds `name`, or else the empty one where it would go. */
static struct variable *slot_for(const char *name)
{
    uint32_t hash = 0;
    for (const char *letter = name; *letter; letter++)
        hash = hash * 131 + *letter;
    for (int tries = 0; tries < VARIABLES_MAX; tries++) {
        struct variable *slot = &variables[(hash + tries) % VARIABLES_MAX];
        if (!slot->name[0] || !strcmp(slot->name, name))
            return slot;
    }
    refuse("there is no room for another variable");
}

struct variable *variable_begin(const char *name, count_t piece_frames)
{
    struct variable *variable = &nameless;
    if (name) {
        if (name[0] <= '9' || strchr(name, '+') || strlen(name) > NAME_MAX)
            refuse("a name starts with a letter, and has at most %u characters", NAME_MAX);
        variable = slot_for(name);
        if (!variable->name[0])
            named[named_count++] = variable;
        memcpy(variable->name, name, strlen(name) + 1);
    }
    if (variable->first_run + variable->run_count == runs_used)
        runs_used = variable->first_run;
    variable->piece_frames = piece_frames;
    variable->first_run = runs_used;
    variable->run_count = 0;
    return variable;
}

void variable_add(struct variable *variable, paddr_t address)
{
    int64_t frame = (uint32_t)frame_of(address), step = (int64_t)variable->piece_frames;
    variable->origin = frame_of(address) - frame;
    if (variable->run_count) {
        struct run *last = &runs[runs_used - 1];
        if (last->pieces > 0 && frame == last->first + last->pieces * step) {
            last->pieces++;
            return;
        }
        int32_t downward = last->pieces == 1 ? -1 : last->pieces;
        if (downward < 0 && frame == last->first + downward * step) {
            last->pieces = downward - 1;
            return;
        }
    }
    if (runs_used == RUNS_MAX)
        refuse("there is no room to remember more frames");
    runs[runs_used++] = (struct run){frame, 1};
    variable->run_count++;
}

const struct variable *variable_find(const char *name)
{
    const struct variable *variable = slot_for(name);
    return variable->name[0] ? variable : NULL;
}

void variable_print(const struct variable *variable)
{
    for (uint32_t i = 0; i < variable->run_count; i++) {
        const struct run *run = &runs[variable->first_run + i];
        paddr_t address = address_of(variable->origin + run->first);
        print(run->pieces == 1 ? " %#llx" : " %#llx*%d", address, run->pieces);
    }
}

bool variable_next(const struct variable *variable, struct cursor *cursor, paddr_t *address)
{
    if (cursor->run == variable->run_count)
        return false;
    const struct run *run = &runs[variable->first_run + cursor->run];
    count_t offset = cursor->piece++ * variable->piece_frames;
    frame_t first = variable->origin + run->first;
    *address = address_of(run->pieces > 0 ? first + offset : first - offset);
    if (cursor->piece == (uint32_t)(run->pieces > 0 ? run->pieces : -run->pieces))
        *cursor = (struct cursor){cursor->run + 1, 0};
    return true;
}

paddr_t parse_address(const char *word, count_t *frames)
{
    *frames = 1;
    if (word[0] <= '9')
        return parse_number(word);

    const char *plus = strchr(word, '+');
    size_t length = plus ? (size_t)(plus - word) : strlen(word);
    char name[NAME_MAX + 1] = "";
    memcpy(name, word, length <= NAME_MAX ? length : 0);
    const struct variable *variable = variable_find(name);
    paddr_t address;
    if (!variable || !variable_next(variable, &(struct cursor){0, 0}, &address))
        refuse("`%s` holds no frames", word);
    *frames = variable->piece_frames;
    return address + (plus ? parse_number(plus + 1) : 0);
}
