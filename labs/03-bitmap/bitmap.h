/* The contract of the bitmap allocator. The handout is handouts/03-bitmap.md.
 *
 * One bit stands for each frame from the lowest usable frame to the highest, holes included:
 *
 *     frame   first                                    first + frames
 *             | home | free | allocated | hole | free |
 *     bit     1111111 000000 11111111111 111111 000000 1111 (to the end of the last word)
 *
 * Frame `first + i` is bit `i % WORD_BITS` of `words[i / WORD_BITS]`, counting from the least
 * significant. The bit is 0 if the frame is free, and 1 in every other case.
 *
 * Where several answers are right, any will do. A call that fails changes nothing in the bitmap,
 * the hint aside. Frame 0 is a frame like any other. Budgets are in instructions; W is the number
 * of words. Where there is no budget, a loop over every frame is fine.
 */
#pragma once

#include <framelab.h>

typedef unsigned long long word_t;

#define WORD_BITS 64

/* GDB reads this, so between calls each field must be as its comment says. */
struct bitmap {
    const struct region_list *usable; /* as given to bitmap_init() */
    frame_t first;                    /* the lowest usable frame */
    count_t frames;                   /* from there to the highest usable frame, both included */
    struct region home;               /* the frames that the words are in */
    word_t *words;                    /* the start of home, from phys_to_ptr() */
    size_t hint;                      /* the word where the next search, up or down, starts; < W */
    count_t free_frames;              /* how many bits are 0 */
    count_t spare[8];                 /* yours, if you want them */
};

enum frame_state {
    FRAME_FREE,
    FRAME_ALLOCATED,
    FRAME_UNAVAILABLE, /* not usable, or part of the bitmap's home */
};

struct bitmap_stats {
    count_t usable_frames; /* in all the regions, the home included */
    count_t free_frames;
    count_t allocated_frames;
    count_t bitmap_bytes; /* the size of the W words */
};

/* Task 1. Sets up `bitmap`, which holds garbage, for the frames in `usable`.
 *
 * The home is the fewest whole frames that hold W words, anywhere inside one region. All other
 * usable frames start out free.
 *
 * ERR_NO_MEMORY   there are no regions, or none is large enough to be the home
 */
enum status bitmap_init(struct bitmap *bitmap, const struct region_list *usable);

/* Task 2. The state of the frame that holds `address`, which may be any value at all.
 *
 * Budget: 2,000.
 */
enum frame_state bitmap_state(const struct bitmap *bitmap, paddr_t address);

/* Task 3. Fills in every field of `stats`, exactly. */
void bitmap_stats(const struct bitmap *bitmap, struct bitmap_stats *stats);

/* Task 4. Takes one free frame, and stores its address.
 *
 * ERR_NO_MEMORY   no frame is free
 *
 * Budget: 5,000 + 60 W for one call, so test whole words. And n calls with no free in between may
 * cost 2,500 n + 120 W in all, so start from the hint.
 */
enum status bitmap_alloc(struct bitmap *bitmap, paddr_t *address);

/* Task 5. Frees the `count` frames from `address` on. They need not have been taken together.
 *
 * ERR_INVALID        `count` is 0, `address` is not a frame's start, or a frame is unavailable
 * ERR_ALREADY_FREE   otherwise, if any of the frames is free
 *
 * Budget: 2,000 + 300 for each frame.
 */
enum status bitmap_free(struct bitmap *bitmap, paddr_t address, count_t count);

/* Task 6. Takes `count` free frames from anywhere, and stores their addresses: all, or none.
 *
 * ERR_INVALID     `count` is 0
 * ERR_NO_MEMORY   fewer than `count` frames are free, however huge `count` is
 *
 * Budget: 2,500 for each of `count` + 120 W, if it succeeds.
 */
enum status bitmap_gather(struct bitmap *bitmap, count_t count, paddr_t addresses[]);

/* Task 7. Takes `count` contiguous free frames, and stores the address of the first.
 *
 * The first frame's number is a multiple of `align`, and every byte of the run lies below the
 * address `below`. Any value of `below` is valid; PADDR_NONE sets no limit.
 *
 * ERR_INVALID     `count` is 0, or `align` is not a power of two
 * ERR_NO_MEMORY   there is no such run, however huge `count` or `align` is
 *
 * Budget: 5,000 + 300 for each bit of the bitmap, whatever `count` is.
 */
enum status bitmap_alloc_run(struct bitmap *bitmap, count_t count, count_t align, paddr_t below,
                             paddr_t *address);
