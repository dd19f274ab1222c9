/* A stack of frame numbers, in an array. Model-written from the handout and header alone.
 *
 * Choices: the home is as small as the contract allows, at the top of the best-fitting region.
 * Init pushes the odd frames and then the even ones, each from the top down, so that neighbours
 * in memory start far apart. A slot is wiped when it is popped.
 */
#include "stack.h"

#define SLOTS_PER_FRAME (FRAME_SIZE / sizeof(slot_t))
#define WIPED           UINT32_MAX

static bool in_home(const struct stack *stack, frame_t frame)
{
    return frame - stack->home.first < stack->home.count;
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

static void push_every_other(struct stack *stack, unsigned parity)
{
    for (size_t i = stack->usable->count; i-- > 0;) {
        const struct region *region = &stack->usable->regions[i];

        for (frame_t frame = region->first + region->count; frame-- > region->first;)
            if (frame % 2 == parity && !in_home(stack, frame))
                stack->slots[stack->count++] = (slot_t)frame;
    }
}

enum status stack_init(struct stack *stack, const struct region_list *usable)
{
    count_t total = 0;

    for (size_t i = 0; i < usable->count; i++)
        total += usable->regions[i].count;

    /* The contract ties the error to the full size, even if the home is then made smaller. */
    count_t size = (total + SLOTS_PER_FRAME - 1) / SLOTS_PER_FRAME;
    const struct region *host = best_fit(usable, size);
    if (host == NULL)
        return ERR_NO_MEMORY;
    while ((size - 1) * SLOTS_PER_FRAME >= total - (size - 1))
        size--;

    *stack = (struct stack){
        .usable = usable,
        .home = {host->first + host->count - size, size},
        .capacity = total - size,
    };
    stack->slots = phys_to_ptr(address_of(stack->home.first), stack->capacity * sizeof(slot_t));
    push_every_other(stack, 1);
    push_every_other(stack, 0);
    return OK;
}

enum status stack_alloc(struct stack *stack, paddr_t *address)
{
    return stack_gather(stack, 1, address);
}

enum status stack_free(struct stack *stack, paddr_t address)
{
    frame_t frame = frame_of(address);

    if (address != address_of(frame) || in_home(stack, frame) ||
        !regions_contain(stack->usable, frame, 1))
        return ERR_INVALID;
    if (stack->count == stack->capacity)
        return ERR_ALREADY_FREE;
    stack->slots[stack->count++] = (slot_t)frame;
    return OK;
}

enum status stack_gather(struct stack *stack, count_t count, paddr_t addresses[])
{
    if (count == 0)
        return ERR_INVALID;
    if (count > stack->count)
        return ERR_NO_MEMORY;
    stack->count -= count;
    for (slot_t *slot = &stack->slots[stack->count]; count-- > 0; slot++) {
        addresses[count] = address_of(*slot);
        *slot = WIPED;
    }
    return OK;
}
