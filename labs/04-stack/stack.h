/* The contract of the two stack allocators. The handout is handouts/04-stack.md.
 *
 * Both deal in single frames, last in, first out: the next frame taken is the one that was freed
 * last. The order of the frames that init finds is up to you.
 *
 * A call that fails changes nothing, the order included. Frame 0 is a frame like any other.
 * Neither design can tell a double free while some other frame is allocated, so callers must not
 * make one, and the grader never does.
 *
 * Budget: 2,000 instructions for each frame that a call asks for or frees, however large memory is.
 * Init has none.
 */
#pragma once

#include <framelab.h>

/* ---- stack.c: an array of frame numbers ------------------------------------------------------
 *
 *     slots   | 0x103 | 0x250 | 0x104 |       |       |
 *                                 ^ top       count = 3, capacity = 5
 */

/* PHYS_LIMIT keeps every frame number within 32 bits. An address does not fit. */
typedef uint32_t slot_t;

/* GDB reads this, so between calls each field must be as its comment says. */
struct stack {
    const struct region_list *usable; /* as given to stack_init() */
    struct region home;               /* the frames that the slots are in */
    slot_t *slots;                    /* the start of home, from phys_to_ptr() */
    count_t count;                    /* the free frames are slots[0] to slots[count - 1] */
    count_t capacity;                 /* the usable frames, less the home */
    count_t spare[8];                 /* yours, if you want them */
};

/* Task 1. Sets up `stack`, which holds garbage, with every usable frame outside its home.
 *
 * The home lies anywhere inside one region. It is the fewest frames that hold one slot for each
 * usable frame. You may make it smaller, as long as it holds `capacity` slots.
 *
 * ERR_NO_MEMORY   there are no regions, or none has room for one slot for each usable frame
 */
enum status stack_init(struct stack *stack, const struct region_list *usable);

/* Task 2. Takes the top frame, and stores its address.
 *
 * ERR_NO_MEMORY   no frame is free
 */
enum status stack_alloc(struct stack *stack, paddr_t *address);

/* Task 3. Puts a frame on top.
 *
 * ERR_INVALID        `address` is not the start of a usable frame outside the home
 * ERR_ALREADY_FREE   otherwise, if every frame is free
 */
enum status stack_free(struct stack *stack, paddr_t address);

/* Task 4. Takes the top `count` frames, and stores their addresses, top first: all, or none.
 *
 * ERR_INVALID     `count` is 0
 * ERR_NO_MEMORY   fewer than `count` frames are free, however huge `count` is
 */
enum status stack_gather(struct stack *stack, count_t count, paddr_t addresses[]);

/* ---- freelist.c: a list threaded through the free frames themselves --------------------------
 *
 *     head --> | next |     ,--> | next |     ,--> | PADDR_NONE |
 *              |      |----'     |      |----'     |            |
 *              0x104000          0x250000          0x103000
 */

/* The first bytes of every free frame. The rest of a free frame is yours too. */
struct free_frame {
    paddr_t next; /* the physical address of the next free frame, or PADDR_NONE */
};

/* GDB reads this, so between calls each field must be as its comment says. */
struct freelist {
    const struct region_list *usable; /* as given to freelist_init() */
    paddr_t head;                     /* the top frame, or PADDR_NONE */
    count_t count;                    /* the length of the list */
    count_t capacity;                 /* the usable frames */
    count_t spare[8];                 /* yours, if you want them */
};

/* Task 5. Sets up `list`, which holds garbage, with every usable frame on it.
 *
 * ERR_NO_MEMORY   there are no regions
 */
enum status freelist_init(struct freelist *list, const struct region_list *usable);

/* Tasks 6 to 8. As stack_alloc(), stack_free() and stack_gather(). A list has no home. */
enum status freelist_alloc(struct freelist *list, paddr_t *address);
enum status freelist_free(struct freelist *list, paddr_t address);
enum status freelist_gather(struct freelist *list, count_t count, paddr_t addresses[]);
