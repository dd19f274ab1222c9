/* The contract of the allocator of sized portions. The handout is handouts/08-portions.md.
 *
 * Memory is divided into areas of one size. An area is either uncut, or cut into chunks by one of
 * a few fixed layouts. A caller gets a whole chunk, and chunks are never split or merged:
 *
 *     areas of 4 frames   |     uncut     |   2   | 1 | 1 |     3     | 1 |
 *
 * An area starts at a frame number that is a multiple of its size, lies inside one usable region,
 * and has no frame of the home. Usable frames outside the areas are never handed out. Between
 * calls, every cut area has a chunk that is taken.
 *
 * Where several answers are right, any will do. A call that fails changes nothing. Frame 0 is a
 * frame like any other. Budgets are in instructions, and hold however large memory is.
 */
#pragma once

#include <framelab.h>

#define AREA_MAX    16
#define LAYOUTS_MAX 8

/* A layout is the sizes of an area's chunks in frames, lowest address first, and then a 0. The
 * sizes add up to `area_frames`. */
struct scheme {
    unsigned area_frames;  /* a power of two, at most AREA_MAX */
    unsigned layout_count; /* the rows of `layouts` from here on hold garbage */
    uint8_t layouts[LAYOUTS_MAX][AREA_MAX + 1];
};

/* A slot is a frame's number less `portions->first`. It indexes the records. */
typedef uint32_t slot_t;

#define NO_SLOT UINT32_MAX

enum start {
    NOTHING,     /* no area or chunk starts at this frame */
    UNCUT_AREA,  /* it is on list UNCUT */
    FREE_CHUNK,  /* it is on the list for its size */
    TAKEN_CHUNK, /* it is on no list */
};

struct record {
    slot_t next, previous; /* NO_SLOT at that end of the list; garbage will do while on none */
    uint8_t start;         /* an enum start */
    uint8_t size;          /* a chunk's frames; garbage will do for anything else */
};

/* List n has the free chunks of n frames. No chunk has 0, so that list has the uncut areas. */
#define UNCUT 0
#define LISTS (AREA_MAX + 1)

/* GDB reads this, so between calls each field must be as its comment says. */
struct portions {
    const struct scheme *scheme; /* as given to portions_init() */
    frame_t first;          /* the lowest usable frame, rounded down to a multiple of an area */
    count_t frames;         /* from there past the highest usable frame, rounded up likewise */
    struct region home;     /* the frames that the records are in */
    struct record *records; /* `frames` of them, holes included */
    slot_t heads[LISTS];    /* the first on each list, or NO_SLOT */
    count_t lengths[LISTS]; /* how many are on it */
    count_t spare[8];       /* yours, if you want them */
};

/* Task 1. Sets up `portions`, which holds garbage, with every area uncut. `scheme` stays valid.
 *
 * The home is the fewest whole frames that hold the records, anywhere inside one region. `frames`
 * will be less than NO_SLOT.
 *
 * ERR_NO_MEMORY   there are no regions, or none is large enough to be the home
 */
enum status portions_init(struct portions *portions, const struct region_list *usable,
                          const struct scheme *scheme);

/* Task 2. Takes a chunk of `count` frames or more, and stores its address.
 *
 * The closest fit is the smallest size in any layout that is `count` or more. The chunk is:
 *
 *   1. a free chunk of that size; or, if there is none,
 *   2. one of that size from an uncut area, cut by the first layout that has the size; or else
 *   3. one of the smallest free chunks that are larger.
 *
 * ERR_INVALID     `count` is 0
 * ERR_NO_MEMORY   there is no such chunk, however huge `count` is
 *
 * Budget: 15,000.
 */
enum status portions_alloc(struct portions *portions, count_t count, paddr_t *address);

/* Task 3. Frees the chunk that starts at `address`, which may be any value at all. If every chunk
 * of its area is then free, the area becomes uncut.
 *
 * ERR_ALREADY_FREE   `address` is the start of a free chunk, or of any frame of an uncut area
 * ERR_INVALID        otherwise, if it is not the start of a taken chunk
 *
 * Budget: 15,000.
 */
enum status portions_free(struct portions *portions, paddr_t address);

/* Task 4. Takes `count` chunks, each as portions_alloc() would for one frame, and stores their
 * addresses in the order of taking: all, or none.
 *
 * ERR_INVALID     `count` is 0
 * ERR_NO_MEMORY   fewer than `count` such calls would succeed, however huge `count` is
 *
 * Budget: 15,000 for each chunk taken, and 15,000 for a refusal.
 */
enum status portions_gather(struct portions *portions, count_t count, paddr_t addresses[]);
