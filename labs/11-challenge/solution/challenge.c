/* A bitmap that hands out the lowest free block, which keeps high memory whole, and that finds it
 * without a search.
 *
 *     trees[k]   one bit for each group that may have a free block of order k, under three
 *                levels that say which words below them are not 0
 *     bits       one for each frame, 1 if it is free; a group is the bits of MAX_FRAMES frames
 *
 * The trees are lazy: a free only says "maybe", and the alloc that finds otherwise corrects them.
 * So the common calls touch one word of the bitmap, and often, thanks to `spare`, change none.
 */
#include "challenge.h"

/* The machine's own word, since i386 pays double for 64 bits. An index is a frame less `first`. */
typedef unsigned long word_t;
typedef unsigned long index_t;

#define WORD_BITS   (8 * sizeof(word_t))
#define GROUP_WORDS ((index_t)MAX_FRAMES / WORD_BITS)
#define ORDERS      (MAX_ORDER + 1)
#define ALL_ORDERS  ((1 << ORDERS) - 1)
#define LEVELS      4 /* enough for PHYS_LIMIT, so the cost is the same for any size of memory */
#define NONE        (~0UL)

/* Kept out of line, or the common calls would have to save the registers that these use. */
#define RARE __attribute__((noinline))

#define UNROLLED _Pragma("GCC unroll 16")

static struct {
    const struct region_list *usable;
    struct region home;
    frame_t first;         /* the lowest usable frame, rounded down to a group */
    struct region largest; /* the largest region less the home: a free here needs no search */
    word_t *bits;
    index_t hint;          /* the words before this one are 0 */
    index_t spare;         /* a free frame whose bit is still 0, or NONE */
    word_t *trees[LEVELS]; /* leaves first; word i of order k is at [i * ORDERS + k] */
    uint16_t *ruled_out;   /* for each group, the orders whose trees do not have it */
    word_t small_summaries[240 * 8 / sizeof(word_t)]; /* up to 1 GiB, they cost no whole frame */
} self;

static word_t bit_at(index_t index)
{
    return 1UL << index % WORD_BITS;
}

static index_t divide_up(index_t amount, index_t unit)
{
    return (amount + unit - 1) / unit;
}

/* ---- The trees ---- */

static word_t *tree_word(int level, int order, index_t index)
{
    return &self.trees[level][index / WORD_BITS * ORDERS + order];
}

/* A frame of the group was freed, so it may have a block of any order again. */
static RARE enum status reopen(index_t group)
{
    for (unsigned orders = self.ruled_out[group]; orders; orders &= orders - 1) {
        index_t index = group;
        for (int level = 0; level < LEVELS; level++, index /= WORD_BITS) {
            word_t *word = tree_word(level, __builtin_ctz(orders), index), before = *word;
            *word |= bit_at(index);
            if (before)
                break;
        }
    }
    self.ruled_out[group] = 0;
    return OK;
}

static void rule_out(index_t group, int order)
{
    self.ruled_out[group] |= 1 << order;
    for (int level = 0; level < LEVELS; level++, group /= WORD_BITS)
        if (*tree_word(level, order, group) &= ~bit_at(group))
            break;
}

/* The tree must not be empty. */
static index_t lowest_group(int order)
{
    index_t index = 0;
    UNROLLED for (int level = LEVELS - 1; level >= 0; level--) index =
        index * WORD_BITS + __builtin_ctzl(self.trees[level][index * ORDERS + order]);
    return index;
}

/* ---- Blocks ---- */

/* The lowest free block of `size` frames in a group, or NONE. */
static index_t find_in_group(index_t group, index_t size)
{
    const word_t *words = &self.bits[group * GROUP_WORDS];
    if (size == MAX_FRAMES) {
        word_t all = ~0UL;
        UNROLLED for (index_t i = 0; i < GROUP_WORDS; i++) all &= words[i];
        return all == ~0UL ? group * MAX_FRAMES : NONE;
    }
    if (size >= WORD_BITS) {
        for (index_t start = 0, i = 0, span = size / WORD_BITS; i < GROUP_WORDS;) {
            if (words[i] != ~0UL)
                i = start += span;
            else if (++i == start + span)
                return group * MAX_FRAMES + start * WORD_BITS;
        }
        return NONE;
    }
    /* Adding 1 to a block of all ones carries into its top bit: this tests a word's at once. */
    word_t lows = ~0UL / (bit_at(size) - 1), tops = lows << (size - 1);
    for (index_t i = 0; i < GROUP_WORDS; i++) {
        word_t whole = ((words[i] & ~tops) + lows) & words[i] & tops;
        if (whole)
            return group * MAX_FRAMES + i * WORD_BITS + __builtin_ctzl(whole) - (size - 1);
    }
    return NONE;
}

static index_t find(index_t size)
{
    int order = __builtin_ctzl(size);
    while (self.trees[LEVELS - 1][order]) {
        index_t group = lowest_group(order), index = find_in_group(group, size);
        if (index != NONE)
            return index;
        rule_out(group, order);
    }
    return NONE;
}

/* A block's bits in each of its words. */
static word_t mask_of(index_t index, index_t size)
{
    return size < WORD_BITS ? (bit_at(size) - 1) << index % WORD_BITS : ~0UL;
}

static void flip(index_t index, index_t size)
{
    word_t *words = &self.bits[index / WORD_BITS];
    if (size == MAX_FRAMES) {
        UNROLLED for (index_t i = 0; i < GROUP_WORDS; i++) words[i] = ~words[i];
        return;
    }
    for (index_t i = 0; i * WORD_BITS < size; i++)
        words[i] ^= mask_of(index, size);
}

static bool any_free(index_t index, index_t size)
{
    word_t *words = &self.bits[index / WORD_BITS], any = 0;
    if (size == MAX_FRAMES) {
        UNROLLED for (index_t i = 0; i < GROUP_WORDS; i++) any |= words[i];
    } else {
        for (index_t i = 0; i * WORD_BITS < size; i++)
            any |= words[i] & mask_of(index, size);
    }
    return any || self.spare - index < size;
}

/* Bits from `index` on, within its group, have just been set. */
static inline enum status announce(index_t index)
{
    if (index / WORD_BITS < self.hint)
        self.hint = index / WORD_BITS;
    return self.ruled_out[index / MAX_FRAMES] ? reopen(index / MAX_FRAMES) : OK;
}

static enum status release(index_t index, index_t size)
{
    flip(index, size);
    return announce(index);
}

static RARE enum status alloc_block(count_t count, paddr_t *address)
{
    if (!is_block_size(count))
        return ERR_INVALID;
    if (self.spare != NONE) {
        release(self.spare, 1);
        self.spare = NONE;
    }
    index_t index = find(count);
    if (index == NONE)
        return ERR_NO_MEMORY;
    flip(index, count);
    if (count == 1)
        self.hint = index / WORD_BITS;
    else if (count == MAX_FRAMES)
        rule_out(index / MAX_FRAMES, MAX_ORDER); /* or the next call would try it in vain */
    *address = address_of(self.first + index);
    return OK;
}

/* The hint has come to the end of its group, which therefore has no free frame. */
static RARE enum status alloc_from_next_group(paddr_t *address)
{
    rule_out(self.hint / GROUP_WORDS, 0);
    return alloc_block(1, address);
}

static bool in_largest(frame_t first, count_t count)
{
    return first >= self.largest.first && first + count <= self.largest.first + self.largest.count;
}

static bool manages(frame_t first, count_t count)
{
    return regions_contain(self.usable, first, count) &&
           (first + count <= self.home.first || first >= self.home.first + self.home.count);
}

static RARE enum status free_block(paddr_t address, count_t count)
{
    frame_t first = frame_of(address);
    if (!is_block_size(count) || (address & (address_of(count) - 1)) ||
        !(in_largest(first, count) || manages(first, count)))
        return ERR_INVALID;
    if (any_free(first - self.first, count))
        return ERR_ALREADY_FREE;
    return release(first - self.first, count);
}

/* ---- The interface ---- */

/* Frees a run of frames, as the largest blocks that are aligned and fit. */
static void seed(struct region run)
{
    for (index_t index = run.first - self.first, end = index + run.count, size; index < end;
         index += size) {
        for (size = MAX_FRAMES; index % size || index + size > end;)
            size /= 2;
        release(index, size);
    }
}

enum status challenge_init(const struct region_list *usable, struct region *home)
{
    if (usable->count == 0)
        return ERR_NO_MEMORY;
    const struct region *last = &usable->regions[usable->count - 1], *largest = last;
    for (const struct region *region = usable->regions; region < last; region++)
        if (region->count > largest->count)
            largest = region;
    self.first = usable->regions[0].first / MAX_FRAMES * MAX_FRAMES;
    index_t groups = divide_up(last->first + last->count - self.first, MAX_FRAMES);

    /* The summaries are the levels of the trees, and then ruled_out. */
    size_t starts[LEVELS + 1] = {0};
    for (index_t level = 0, width = groups; level < LEVELS; level++) {
        width = divide_up(width, WORD_BITS);
        starts[level + 1] = starts[level] + width * ORDERS;
    }
    size_t summary_bytes = starts[LEVELS] * sizeof(word_t) + groups * sizeof *self.ruled_out;
    bool small = summary_bytes <= sizeof self.small_summaries;
    size_t bytes = groups * GROUP_WORDS * sizeof(word_t) + (small ? 0 : summary_bytes);

    count_t needed = divide_up(bytes, FRAME_SIZE);
    if (needed > largest->count)
        return ERR_NO_MEMORY;
    *home = self.home = (struct region){largest->first, needed};
    self.largest = (struct region){largest->first + needed, largest->count - needed};
    self.usable = usable;
    self.spare = NONE;

    self.bits = memset(phys_to_ptr(address_of(home->first), bytes), 0, bytes);
    word_t *summaries = small ? self.small_summaries : self.bits + groups * GROUP_WORDS;
    for (int level = 0; level < LEVELS; level++)
        self.trees[level] = summaries + starts[level];
    self.ruled_out = (uint16_t *)(summaries + starts[LEVELS]);
    for (index_t group = 0; group < groups; group++)
        self.ruled_out[group] = ALL_ORDERS;

    for (const struct region *region = usable->regions; region <= last; region++)
        seed(region == largest ? self.largest : *region);
    return OK;
}

/* Out of line, or gcc cuts it in two for challenge_gather()'s sake, and every call pays. */
__attribute__((noinline)) enum status challenge_alloc(count_t count, paddr_t *address)
{
    if (count != 1)
        return alloc_block(count, address);
    index_t index = self.spare;
    if (index != NONE) {
        self.spare = NONE;
    } else {
        word_t *word = &self.bits[self.hint];
        for (; *word == 0; word++, self.hint++)
            if (self.hint % GROUP_WORDS == GROUP_WORDS - 1)
                return alloc_from_next_group(address);
        index = self.hint * WORD_BITS + __builtin_ctzl(*word);
        *word &= *word - 1;
    }
    *address = address_of(self.first + index);
    return OK;
}

enum status challenge_free(paddr_t address, count_t count)
{
    frame_t frame = frame_of(address);
    if (count != 1 || address % FRAME_SIZE || frame - self.largest.first >= self.largest.count)
        return free_block(address, count);
    index_t index = frame - self.first;
    word_t *word = &self.bits[index / WORD_BITS];
    if ((*word & bit_at(index)) || index == self.spare)
        return ERR_ALREADY_FREE;
    /* A frame whose neighbours are all taken can go straight out again: that spoils little. */
    if (*word == 0 && self.spare == NONE) {
        self.spare = index;
        return OK;
    }
    *word |= bit_at(index);
    return announce(index);
}

/* No count of free frames is kept, as every call would pay for it. So this one counts, up to as
 * many as it needs. */
enum status challenge_gather(count_t count, paddr_t addresses[])
{
    if (count == 0)
        return ERR_INVALID;
    const struct region *last = &self.usable->regions[self.usable->count - 1];
    index_t words = divide_up(last->first + last->count - self.first, WORD_BITS);
    count_t found = self.spare != NONE;
    for (index_t i = self.hint; i < words && found < count; i++)
        found += __builtin_popcountl(self.bits[i]);
    if (found < count)
        return ERR_NO_MEMORY;
    for (count_t i = 0; i < count; i++)
        challenge_alloc(1, &addresses[i]);
    return OK;
}
