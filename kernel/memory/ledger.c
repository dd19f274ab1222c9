#include "memory/ledger.h"
#include "cpu/crash.h"
#include "memory/paging.h"
#include "memory/window.h"

/* The canary stands for the caller's data. It lies where allocators keep their links. */
#define CANARY       0xcacacaca
#define CANARY_WORDS 8

struct ledger ledger;

static bool usable_and_all(bool held, paddr_t address, count_t count)
{
    frame_t first = frame_of(address);
    return address % FRAME_SIZE == 0 && address < PHYS_LIMIT &&
           regions_contain(&ledger.usable, first, count) &&
           frame_set_next(&ledger.held, first, first + count, !held) == first + count;
}

static void guard(frame_t frame)
{
    if (frame_set_has(&window.touched, frame))
        window_revoke(frame); /* No other frame has ever been in the window. */
    uint32_t *words = direct_map(window_backing(frame));
    for (int i = 0; i < CANARY_WORDS; i++)
        words[i] = CANARY;
}

static void check_canary(frame_t frame)
{
    const uint32_t *words = direct_map(window_backing(frame));
    for (int i = 0; i < CANARY_WORDS; i++)
        if (words[i] != CANARY)
            crash("canary address=%#llx", address_of(frame));
}

/* Most calls of a grade are a drain's, for one frame each, so ledger_try_hold() and
 * ledger_try_release() have a short way for those. It starts here, unless this gives NULL. */
static inline uint32_t *held_word(paddr_t address)
{
    bool is_frame = !(address & ~(PHYS_LIMIT - FRAME_SIZE));
    return is_frame ? frame_set_word(&ledger.held, frame_of(address)) : NULL;
}

/* The search starts at the region of the frame before. */
static inline bool is_usable(uint32_t frame)
{
    static size_t at;
    for (size_t left = ledger.usable.count; left; left--, at++) {
        at = at < ledger.usable.count ? at : 0;
        if (frame - ledger.usable.regions[at].first < ledger.usable.regions[at].count)
            return true;
    }
    return false;
}

static inline bool is_backed(uint32_t frame)
{
    return window.real || frame_set_has(&window.touched, frame);
}

bool ledger_try_hold(paddr_t address, count_t count)
{
    uint32_t *word = count == 1 ? held_word(address) : NULL;
    uint32_t frame = frame_of(address), bit = 1U << frame % 32;
    if (word && !(*word & bit) && is_usable(frame)) {
        *word |= bit;
        if (is_backed(frame))
            guard(frame);
        return true;
    }
    bool possible = ledger_can_hold(address, count);
    if (possible)
        ledger_hold((struct region){frame, count});
    return possible;
}

bool ledger_try_release(paddr_t address, count_t count)
{
    uint32_t *word = count == 1 ? held_word(address) : NULL;
    uint32_t frame = frame_of(address), bit = 1U << frame % 32;
    if (word && (*word & bit)) {
        if (is_backed(frame))
            check_canary(frame);
        *word &= ~bit;
        return true;
    }
    bool possible = ledger_holds(address, count);
    if (possible)
        ledger_release((struct region){frame, count});
    return possible;
}

bool ledger_can_hold(paddr_t address, count_t count)
{
    return usable_and_all(false, address, count);
}

bool ledger_holds(paddr_t address, count_t count)
{
    return usable_and_all(true, address, count);
}

/* Simulated frames that were never touched have no memory to put a canary in. They need none,
 * since the window is the only way to them. */
void ledger_hold(struct region run)
{
    frame_set_paint(&ledger.held, run, true);
    frame_t end = run.first + run.count;
    for (frame_t frame = run.first; (frame = window_next_backed(frame, end)) < end; frame++)
        guard(frame);
}

void ledger_release(struct region run)
{
    frame_t end = run.first + run.count;
    for (frame_t frame = run.first; (frame = window_next_backed(frame, end)) < end; frame++)
        check_canary(frame);
    frame_set_paint(&ledger.held, run, false);
}

count_t ledger_usable_frames(void)
{
    count_t total = 0;
    for (size_t i = 0; i < ledger.usable.count; i++)
        total += ledger.usable.regions[i].count;
    return total;
}
