/* The buddy allocator. One function, release(), turns any run of frames into free blocks. It
 * seeds the regions, gives back what is trimmed from a block, and frees. */
#include "buddy.h"

static count_t round_up(count_t value, count_t unit)
{
    return (value + unit - 1) & ~(unit - 1);
}

static inline bool is_free(const struct buddy *buddy, block_t block, int order)
{
    block_t bit = block >> order;
    return buddy->free_bits[order][bit / WORD_BITS] >> bit % WORD_BITS & 1;
}

static inline void flip(struct buddy *buddy, block_t block, int order)
{
    block_t bit = block >> order;
    buddy->free_bits[order][bit / WORD_BITS] ^= 1ULL << bit % WORD_BITS;
}

static inline void add_block(struct buddy *buddy, enum zone zone, block_t block, int order)
{
    block_t next = buddy->heads[zone][order];
    buddy->links[block] = (struct links){.next = next, .previous = NO_BLOCK};
    if (next != NO_BLOCK)
        buddy->links[next].previous = block;
    buddy->heads[zone][order] = block;
    buddy->lengths[zone][order]++;
    flip(buddy, block, order);
}

static inline void remove_block(struct buddy *buddy, enum zone zone, block_t block, int order)
{
    struct links links = buddy->links[block];
    if (links.next != NO_BLOCK)
        buddy->links[links.next].previous = links.previous;
    if (links.previous != NO_BLOCK)
        buddy->links[links.previous].next = links.next;
    else
        buddy->heads[zone][order] = links.next;
    buddy->lengths[zone][order]--;
    flip(buddy, block, order);
}

static inline void coalesce(struct buddy *buddy, block_t block, int order)
{
    enum zone zone = zone_of(buddy->first + block);
    for (; order < MAX_ORDER; order++) {
        block_t other = block ^ (1U << order);
        if (!is_free(buddy, other, order))
            break;
        remove_block(buddy, zone, other, order);
        block &= other; /* the lower of the two */
    }
    add_block(buddy, zone, block, order);
}

/* Frees a run of frames, as the largest blocks that are aligned and fit. */
static void release(struct buddy *buddy, frame_t first, count_t count)
{
    for (block_t block = first - buddy->first, end = block + count; block < end;) {
        int order = __builtin_ctz(block | MAX_FRAMES);
        while (block + (1U << order) > end)
            order--;
        coalesce(buddy, block, order);
        block += 1U << order;
    }
}

/* Whether a free block, of any order, overlaps a run of frames. */
static bool any_free(const struct buddy *buddy, frame_t first, count_t count)
{
    block_t low = first - buddy->first, high = low + count - 1;
    for (int order = 0; order < ORDERS; order++) {
        for (block_t bit = low >> order; bit <= high >> order; bit++) {
            if (buddy->free_bits[order][bit / WORD_BITS] == 0)
                bit |= WORD_BITS - 1; /* nothing in this word */
            else if (is_free(buddy, bit << order, order))
                return true;
            else if (low >> order == high >> order && is_free(buddy, (bit ^ 1) << order, order))
                return false; /* any larger block around the run would overlap this free buddy */
        }
    }
    return false;
}

static size_t words_for(const struct buddy *buddy, int order)
{
    return round_up(buddy->frames >> order, WORD_BITS) / WORD_BITS;
}

static enum status find_home(struct buddy *buddy)
{
    size_t bitmap_bytes = 0;
    for (int order = 0; order < ORDERS; order++)
        bitmap_bytes += words_for(buddy, order) * sizeof(word_t);
    size_t bytes = bitmap_bytes + buddy->frames * sizeof(struct links);
    count_t needed = round_up(bytes, FRAME_SIZE) / FRAME_SIZE;

    /* The highest region that fits, since devices need low memory more than we do. */
    for (size_t i = 0; i < buddy->usable->count; i++)
        if (buddy->usable->regions[i].count >= needed)
            buddy->home = (struct region){buddy->usable->regions[i].first, needed};
    if (buddy->home.count == 0)
        return ERR_NO_MEMORY;

    word_t *words = phys_to_ptr(address_of(buddy->home.first), bytes);
    memset(words, 0, bitmap_bytes);
    for (int order = 0; order < ORDERS; order++) {
        buddy->free_bits[order] = words;
        words += words_for(buddy, order);
    }
    buddy->links = (struct links *)words;
    return OK;
}

enum status buddy_init(struct buddy *buddy, const struct region_list *usable)
{
    if (usable->count == 0)
        return ERR_NO_MEMORY;
    const struct region *last = &usable->regions[usable->count - 1];
    *buddy = (struct buddy){.usable = usable, .first = usable->regions[0].first & -MAX_FRAMES};
    buddy->frames = round_up(last->first + last->count, MAX_FRAMES) - buddy->first;
    for (int zone = 0; zone < ZONES; zone++)
        for (int order = 0; order < ORDERS; order++)
            buddy->heads[zone][order] = NO_BLOCK;
    if (find_home(buddy) != OK)
        return ERR_NO_MEMORY;

    for (size_t i = 0; i < usable->count; i++) {
        struct region region = usable->regions[i];
        count_t kept = region.first == buddy->home.first ? buddy->home.count : 0;
        release(buddy, region.first + kept, region.count - kept);
    }
    return OK;
}

enum status buddy_alloc(struct buddy *buddy, count_t count, enum zone zone, paddr_t *address)
{
    if (count == 0 || zone >= ZONES)
        return ERR_INVALID;
    enum zone highest = zone_of(buddy->first + buddy->frames - 1);
    if (zone > highest)
        zone = highest; /* the lists above it are always empty */
    for (int from = zone; from >= ZONE_DMA; from--) {
        for (int order = 0; order < ORDERS; order++) {
            block_t block = buddy->heads[from][order];
            if (block == NO_BLOCK || (1U << order) < count)
                continue;
            remove_block(buddy, from, block, order);
            while (order > 0 && count <= 1U << (order - 1)) { /* split */
                order--;
                add_block(buddy, from, block + (1U << order), order);
            }
            if (count < 1U << order) /* trim */
                release(buddy, buddy->first + block + count, (1U << order) - count);
            *address = address_of(buddy->first + block);
            return OK;
        }
    }
    return ERR_NO_MEMORY;
}

enum status buddy_free(struct buddy *buddy, paddr_t address, count_t count)
{
    frame_t first = frame_of(address);
    struct region home = buddy->home;
    if (address % FRAME_SIZE != 0 || !regions_contain(buddy->usable, first, count) ||
        (first < home.first + home.count && home.first < first + count))
        return ERR_INVALID;
    if (any_free(buddy, first, count))
        return ERR_ALREADY_FREE;
    release(buddy, first, count);
    return OK;
}

enum status buddy_gather(struct buddy *buddy, count_t count, enum zone zone, paddr_t addresses[])
{
    if (count == 0 || zone >= ZONES)
        return ERR_INVALID;
    count_t available = 0;
    for (int from = zone; from >= ZONE_DMA; from--)
        for (int order = 0; order < ORDERS; order++)
            available += buddy->lengths[from][order] << order;
    if (count > available)
        return ERR_NO_MEMORY;
    for (count_t i = 0; i < count; i++)
        buddy_alloc(buddy, 1, zone, &addresses[i]);
    return OK;
}
