/* The contract of the buddy allocator. The handout is handouts/05-buddy.md.
 *
 * A block of order k is 2^k frames whose first frame number is a multiple of 2^k. Its buddy is
 * the other half of the block of order k + 1 that it lies in:
 *
 *     order 2   |       0x108       |
 *     order 1   |  0x108  |  0x10a  |     0x108 and 0x10a are buddies; 0x10a and 0x10c are not
 *
 * Between calls, every free frame is in exactly one free block, and no two free blocks below
 * MAX_ORDER are buddies. Each free block is recorded twice: as a bit, which says at once whether
 * a buddy is free, and on a list, which finds some free block at once.
 *
 * Where several answers are right, any will do. A call that fails changes nothing. Frame 0 is a
 * frame like any other. Budgets are in instructions, and hold however large memory is.
 */
#pragma once

#include <framelab.h>

#define MAX_ORDER  10
#define ORDERS     (MAX_ORDER + 1)
#define MAX_FRAMES (1ULL << MAX_ORDER)

typedef unsigned long long word_t;

#define WORD_BITS 64

/* The borders are multiples of MAX_FRAMES, so no block lies in two zones. */
enum zone {
    ZONE_DMA,    /* below 16 MiB */
    ZONE_NORMAL, /* from there to 896 MiB */
    ZONE_HIGH,   /* the rest */
    ZONES,
};

static inline enum zone zone_of(frame_t frame)
{
    return frame < 0x1000 ? ZONE_DMA : frame < 0x38000 ? ZONE_NORMAL : ZONE_HIGH;
}

/* A block's number is its first frame less `buddy->first`. It indexes the links and the bits. */
typedef uint32_t block_t;

#define NO_BLOCK UINT32_MAX

/* A free block's neighbours on its list, or NO_BLOCK at that end of the list. */
struct links {
    block_t next, previous;
};

/* GDB reads this, so between calls each field must be as its comment says. */
struct buddy {
    const struct region_list *usable; /* as given to buddy_init() */
    frame_t first;      /* the lowest usable frame, rounded down to a multiple of MAX_FRAMES */
    count_t frames;     /* from there past the highest usable frame, rounded up likewise */
    struct region home; /* the frames that the links and the bitmaps are in, in any order */

    /* `frames` of them. links[b] counts only while b is a free block, so garbage will do. */
    struct links *links;

    /* free_bits[k] has `frames >> k` bits, and 0 bits to fill its last word. Bit i, which is bit
     * i % WORD_BITS of word i / WORD_BITS, is 1 if block `i << k` is a free block of order k. */
    word_t *free_bits[ORDERS];

    block_t heads[ZONES][ORDERS];   /* the first block of each list, or NO_BLOCK */
    count_t lengths[ZONES][ORDERS]; /* how many blocks are on it */
    count_t spare[8];               /* yours, if you want them */
};

/* Task 1. Sets up `buddy`, which holds garbage, for the frames in `usable`.
 *
 * The home is the fewest whole frames that hold the links and all eleven bitmaps, anywhere inside
 * one region. All other usable frames start out free. `frames` will be less than NO_BLOCK.
 *
 * ERR_NO_MEMORY   there are no regions, or none is large enough to be the home
 *
 * Budget: 200,000 for each region, and 100 for each of `frames`: too few to free them one by one.
 */
enum status buddy_init(struct buddy *buddy, const struct region_list *usable);

/* Task 2. Takes `count` contiguous frames, and stores the address of the first.
 *
 * They are the start of a block of the smallest order that holds them. The rest of that block
 * stays free. The block comes from `zone` if that has a free block large enough, and otherwise
 * from the nearest zone below that does. It is cut from one of the smallest such free blocks.
 *
 * ERR_INVALID     `count` is 0, or `zone` is not a zone
 * ERR_NO_MEMORY   there is no such block, as for any `count` above MAX_FRAMES
 *
 * Budget: 20,000, and 300 for each frame of a block of that smallest order.
 */
enum status buddy_alloc(struct buddy *buddy, count_t count, enum zone zone, paddr_t *address);

/* Task 3. Frees the `count` frames from `address` on. They need not have been taken together.
 *
 * ERR_INVALID        `count` is 0, `address` is not a frame's start, or one of the frames is not
 *                    usable or is in the home
 * ERR_ALREADY_FREE   otherwise, if any of the frames is free
 *
 * Budget: 20,000, and 300 for each frame: too few to free a large block frame by frame.
 */
enum status buddy_free(struct buddy *buddy, paddr_t address, count_t count);

/* Task 4. Takes `count` single frames, and stores their addresses in the order of taking: all, or
 * none. A zone is used only once those above it, up to `zone`, have no frame left. Within a
 * zone, any free frame will do.
 *
 * ERR_INVALID     `count` is 0, or `zone` is not a zone
 * ERR_NO_MEMORY   fewer than `count` frames are free in `zone` and below, however huge `count` is
 *
 * Budget: 20,000 for each of `count`, if it succeeds.
 */
enum status buddy_gather(struct buddy *buddy, count_t count, enum zone zone, paddr_t addresses[]);
