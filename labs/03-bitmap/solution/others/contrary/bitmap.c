/* The bitmap allocator. Model-written from the handout and header alone.
 *
 * Choices: the home is in the middle of the last region that holds it. Single frames are found
 * from the top down, and a free leaves the hint alone. A gather fills its array backwards. A run
 * is cut from the top of the best-fitting gap. Init and the statistics go frame by frame.
 */
#include "bitmap.h"

#define FULL (~0ULL)

static count_t word_count(const struct bitmap *bitmap)
{
    return (bitmap->frames + WORD_BITS - 1) / WORD_BITS;
}

static bool is_free(const struct bitmap *bitmap, frame_t frame)
{
    count_t bit = frame - bitmap->first;

    return !(bitmap->words[bit / WORD_BITS] >> bit % WORD_BITS & 1);
}

/* Makes a free frame used, or a used frame free. */
static void flip(struct bitmap *bitmap, frame_t frame)
{
    count_t bit = frame - bitmap->first;
    word_t *word = &bitmap->words[bit / WORD_BITS], mask = 1ULL << bit % WORD_BITS;

    *word ^= mask;
    if (*word & mask)
        bitmap->free_frames--;
    else
        bitmap->free_frames++;
}

/* Whether the whole run is usable, and outside the home. */
static bool is_managed(const struct bitmap *bitmap, frame_t first, count_t count)
{
    const struct region *home = &bitmap->home;

    return regions_contain(bitmap->usable, first, count) &&
           (first + count <= home->first || first >= home->first + home->count);
}

enum status bitmap_init(struct bitmap *bitmap, const struct region_list *usable)
{
    if (usable->count == 0)
        return ERR_NO_MEMORY;

    const struct region *host = &usable->regions[usable->count - 1];
    struct bitmap fresh = {.usable = usable, .first = usable->regions[0].first};

    fresh.frames = host->first + host->count - fresh.first;
    count_t bytes = word_count(&fresh) * sizeof(word_t);
    fresh.home.count = (bytes + FRAME_SIZE - 1) / FRAME_SIZE;
    for (; host->count < fresh.home.count; host--)
        if (host == usable->regions)
            return ERR_NO_MEMORY;
    fresh.home.first = host->first + (host->count - fresh.home.count) / 2;
    fresh.words = phys_to_ptr(address_of(fresh.home.first), bytes);
    fresh.hint = word_count(&fresh) - 1;

    memset(fresh.words, 0xff, bytes);
    for (size_t i = usable->count; i-- > 0;) {
        const struct region *region = &usable->regions[i];

        for (frame_t frame = region->first + region->count; frame-- > region->first;)
            if (frame - fresh.home.first >= fresh.home.count)
                flip(&fresh, frame);
    }
    *bitmap = fresh;
    return OK;
}

enum frame_state bitmap_state(const struct bitmap *bitmap, paddr_t address)
{
    if (!is_managed(bitmap, frame_of(address), 1))
        return FRAME_UNAVAILABLE;
    return is_free(bitmap, frame_of(address)) ? FRAME_FREE : FRAME_ALLOCATED;
}

void bitmap_stats(const struct bitmap *bitmap, struct bitmap_stats *stats)
{
    *stats = (struct bitmap_stats){.bitmap_bytes = word_count(bitmap) * sizeof(word_t)};
    for (size_t i = 0; i < bitmap->usable->count; i++) {
        const struct region *region = &bitmap->usable->regions[i];

        for (count_t j = 0; j < region->count; j++)
            stats->free_frames += is_free(bitmap, region->first + j);
        stats->usable_frames += region->count;
    }
    stats->allocated_frames = stats->usable_frames - stats->free_frames - bitmap->home.count;
}

enum status bitmap_alloc(struct bitmap *bitmap, paddr_t *address)
{
    if (bitmap->free_frames == 0) {
        bitmap->hint = word_count(bitmap) - 1;
        return ERR_NO_MEMORY;
    }

    size_t index = bitmap->hint;
    while (bitmap->words[index] == FULL)
        index = index > 0 ? index - 1 : word_count(bitmap) - 1;
    bitmap->hint = index;

    unsigned bit = WORD_BITS - 1;
    for (word_t word = bitmap->words[index]; word >> (WORD_BITS - 1); word <<= 1)
        bit--;

    frame_t frame = bitmap->first + (count_t)index * WORD_BITS + bit;
    flip(bitmap, frame);
    *address = address_of(frame);
    return OK;
}

enum status bitmap_free(struct bitmap *bitmap, paddr_t address, count_t count)
{
    frame_t first = frame_of(address);

    if (address != address_of(first) || !is_managed(bitmap, first, count))
        return ERR_INVALID;
    for (frame_t frame = first + count; frame-- > first;)
        if (is_free(bitmap, frame))
            return ERR_ALREADY_FREE;
    for (frame_t frame = first + count; frame-- > first;)
        flip(bitmap, frame);
    return OK;
}

enum status bitmap_gather(struct bitmap *bitmap, count_t count, paddr_t addresses[])
{
    if (count == 0)
        return ERR_INVALID;
    if (count > bitmap->free_frames)
        return ERR_NO_MEMORY;
    while (count-- > 0)
        bitmap_alloc(bitmap, &addresses[count]);
    return OK;
}

enum status bitmap_alloc_run(struct bitmap *bitmap, count_t count, count_t align, paddr_t below,
                             paddr_t *address)
{
    if (count == 0 || align == 0 || (align & (align - 1)) != 0)
        return ERR_INVALID;

    frame_t top = bitmap->first + bitmap->frames, best = 0;
    count_t best_gap = 0;

    if (top > frame_of(below))
        top = frame_of(below);
    while (top > bitmap->first) {
        frame_t bottom = top;
        while (bottom > bitmap->first && is_free(bitmap, bottom - 1))
            bottom--;

        count_t gap = top - bottom;
        if (gap >= count && (best_gap == 0 || gap < best_gap)) {
            frame_t start = (top - count) & ~(align - 1);
            if (start >= bottom) {
                best = start;
                best_gap = gap;
            }
        }
        top = bottom > 0 ? bottom - 1 : 0; /* past the used frame that ended the gap */
    }
    if (best_gap == 0)
        return ERR_NO_MEMORY;
    for (count_t i = 0; i < count; i++)
        flip(bitmap, best + i);
    *address = address_of(best);
    return OK;
}
