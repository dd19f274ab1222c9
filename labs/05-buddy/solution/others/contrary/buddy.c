/* The buddy allocator. Model-written from the handout and header alone.
 *
 * Choices: the home is in the middle of the best-fitting region. It is filled from its end, with
 * the links last and the bitmaps in falling order before them, each through its own pointer. A
 * block joins its list in second place, and the third is the one taken. A split keeps the upper
 * half. Runs are cut into blocks by recursion, from the top down. A gather takes each frame from
 * the largest block of its zone, since the contract asks for the smallest only in buddy_alloc().
 */
#include "buddy.h"

static block_t size_of(int order)
{
    return (block_t)1 << order;
}

/* ---- The two records of a free block -------------------------------------------------------- */

static bool is_free(const struct buddy *buddy, block_t block, int order)
{
    block_t bit = block >> order;

    return buddy->free_bits[order][bit / WORD_BITS] >> bit % WORD_BITS & 1;
}

static void flip(struct buddy *buddy, block_t block, int order)
{
    block_t bit = block >> order;

    buddy->free_bits[order][bit / WORD_BITS] ^= 1ULL << bit % WORD_BITS;
}

/* Makes `right` follow `left` on the list at `head`. Either may be NO_BLOCK. */
static void join(struct buddy *buddy, block_t *head, block_t left, block_t right)
{
    if (left == NO_BLOCK)
        *head = right;
    else
        buddy->links[left].next = right;
    if (right != NO_BLOCK)
        buddy->links[right].previous = left;
}

static void record(struct buddy *buddy, block_t block, int order)
{
    enum zone zone = zone_of(buddy->first + block);
    block_t *head = &buddy->heads[zone][order];

    join(buddy, head, block, *head == NO_BLOCK ? NO_BLOCK : buddy->links[*head].next);
    join(buddy, head, *head, block);
    buddy->lengths[zone][order]++;
    flip(buddy, block, order);
}

static void erase(struct buddy *buddy, block_t block, int order)
{
    enum zone zone = zone_of(buddy->first + block);
    struct links *links = &buddy->links[block];

    join(buddy, &buddy->heads[zone][order], links->previous, links->next);
    *links = (struct links){block, block};
    buddy->lengths[zone][order]--;
    flip(buddy, block, order);
}

/* ---- Runs of frames, as block numbers [low, high) ------------------------------------------- */

static void merge(struct buddy *buddy, block_t block, int order)
{
    block_t other = block ^ size_of(order);

    if (order < MAX_ORDER && is_free(buddy, other, order)) {
        erase(buddy, other, order);
        merge(buddy, block & other, order + 1);
    } else {
        record(buddy, block, order);
    }
}

/* Frees the part of a block that lies in the run. There must be such a part. */
static void release_part(struct buddy *buddy, block_t block, int order, block_t low, block_t high)
{
    if (low <= block && block + size_of(order) <= high) {
        merge(buddy, block, order);
        return;
    }

    block_t middle = block + size_of(order - 1);
    if (high > middle)
        release_part(buddy, middle, order - 1, low, high);
    if (low < middle)
        release_part(buddy, block, order - 1, low, high);
}

static void release(struct buddy *buddy, block_t low, block_t high)
{
    if (low == high)
        return;
    for (block_t i = ((high - 1) >> MAX_ORDER) + 1; i-- > low >> MAX_ORDER;)
        release_part(buddy, i << MAX_ORDER, MAX_ORDER, low, high);
}

static bool any_free(const struct buddy *buddy, block_t low, block_t high)
{
    for (int order = MAX_ORDER; order >= 0; order--) {
        block_t size = size_of(order);

        for (block_t block = low & ~(size - 1); block < high; block += size)
            if (is_free(buddy, block, order))
                return true;
    }
    return false;
}

/* Takes `count` frames from the start of the last `span` frames of some block on a list. */
static paddr_t take(struct buddy *buddy, int zone, int order, block_t span, block_t count)
{
    block_t block = buddy->heads[zone][order];

    for (int steps = 0; steps < 2 && buddy->links[block].next != NO_BLOCK; steps++)
        block = buddy->links[block].next;

    block_t end = block + size_of(order), start = end - span;
    erase(buddy, block, order);
    release(buddy, start + count, end);
    release(buddy, block, start);
    return address_of(buddy->first + start);
}

/* ---- The contract --------------------------------------------------------------------------- */

static count_t bitmap_bytes(count_t frames, int order)
{
    return ((frames >> order) + WORD_BITS - 1) / WORD_BITS * sizeof(word_t);
}

/* The smallest region of `count` frames or more, the highest among equals, or NULL. */
static const struct region *best_fit(const struct region_list *usable, count_t count)
{
    const struct region *best = NULL;

    for (size_t i = 0; i < usable->count; i++) {
        const struct region *region = &usable->regions[i];

        if (region->count >= count && (best == NULL || region->count <= best->count))
            best = region;
    }
    return best;
}

enum status buddy_init(struct buddy *buddy, const struct region_list *usable)
{
    if (usable->count == 0)
        return ERR_NO_MEMORY;

    const struct region *last = &usable->regions[usable->count - 1];
    frame_t first = usable->regions[0].first & ~(MAX_FRAMES - 1);
    count_t frames = ((last->first + last->count - 1) | (MAX_FRAMES - 1)) + 1 - first;
    count_t link_bytes = frames * sizeof(struct links), bytes = link_bytes;

    for (int order = 0; order < ORDERS; order++)
        bytes += bitmap_bytes(frames, order);

    count_t size = (bytes + FRAME_SIZE - 1) / FRAME_SIZE;
    const struct region *host = best_fit(usable, size);
    if (host == NULL)
        return ERR_NO_MEMORY;

    frame_t home = host->first + (host->count - size) / 2;
    paddr_t at = address_of(home + size) - link_bytes;

    *buddy = (struct buddy){.usable = usable, .first = first, .frames = frames};
    buddy->home = (struct region){home, size};
    buddy->links = phys_to_ptr(at, link_bytes);
    for (int order = 0; order < ORDERS; order++) {
        count_t length = bitmap_bytes(frames, order);

        at -= length;
        buddy->free_bits[order] = memset(phys_to_ptr(at, length), 0, length);
        for (int zone = 0; zone < ZONES; zone++)
            buddy->heads[zone][order] = NO_BLOCK;
    }
    for (size_t i = usable->count; i-- > 0;) {
        const struct region *region = &usable->regions[i];
        block_t low = region->first - first, high = low + region->count;

        if (region == host) {
            release(buddy, home + size - first, high);
            high = home - first;
        }
        release(buddy, low, high);
    }
    return OK;
}

enum status buddy_alloc(struct buddy *buddy, count_t count, enum zone zone, paddr_t *address)
{
    if (count == 0 || (unsigned)zone >= ZONES)
        return ERR_INVALID;

    int wanted = ORDERS;
    while (wanted > 0 && size_of(wanted - 1) >= count)
        wanted--;
    for (int from = zone; from >= 0; from--) {
        for (int order = wanted; order < ORDERS; order++) {
            if (buddy->lengths[from][order] > 0) {
                *address = take(buddy, from, order, size_of(wanted), count);
                return OK;
            }
        }
    }
    return ERR_NO_MEMORY;
}

enum status buddy_free(struct buddy *buddy, paddr_t address, count_t count)
{
    frame_t frame = frame_of(address);

    if (address != address_of(frame) || !regions_contain(buddy->usable, frame, count))
        return ERR_INVALID;
    if (frame < buddy->home.first + buddy->home.count && buddy->home.first < frame + count)
        return ERR_INVALID;

    block_t low = frame - buddy->first, high = low + count;
    if (any_free(buddy, low, high))
        return ERR_ALREADY_FREE;
    release(buddy, low, high);
    return OK;
}

enum status buddy_gather(struct buddy *buddy, count_t count, enum zone zone, paddr_t addresses[])
{
    count_t available = 0;

    if (count == 0 || (unsigned)zone >= ZONES)
        return ERR_INVALID;
    for (int from = zone; from >= 0; from--)
        for (int order = 0; order < ORDERS; order++)
            available += buddy->lengths[from][order] << order;
    if (count > available)
        return ERR_NO_MEMORY;

    /* A split makes only smaller blocks, so a list that has run dry stays so. */
    for (int from = zone; from >= 0; from--)
        for (int order = MAX_ORDER; order >= 0; order--)
            for (; count > 0 && buddy->lengths[from][order] > 0; count--)
                *addresses++ = take(buddy, from, order, 1, 1);
    return OK;
}
