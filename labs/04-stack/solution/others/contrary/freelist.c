/* A stack threaded through the free frames. Model-written from the handout and header alone.
 *
 * Choices: init links each region by recursive bisection, the last region first. A free frame
 * holds a seal after its link, which catches stray writes. Both are wiped before the frame is
 * handed out.
 */
#include "stack.h"

struct sealed_frame {
    struct free_frame link;
    paddr_t seal; /* the complement of link.next */
};

static void push(struct freelist *list, paddr_t address)
{
    struct sealed_frame *frame = phys_to_ptr(address, sizeof *frame);

    *frame = (struct sealed_frame){{list->head}, ~list->head};
    list->head = address;
    list->count++;
}

static paddr_t pop(struct freelist *list)
{
    paddr_t address = list->head;
    struct sealed_frame *frame = phys_to_ptr(address, sizeof *frame);

    ASSERT(frame->seal == ~frame->link.next);
    list->head = frame->link.next;
    list->count--;
    *frame = (struct sealed_frame){{0}, 0};
    return address;
}

/* Pushes the upper half, the lower half, and last the frame between them. */
static void push_run(struct freelist *list, frame_t first, count_t count)
{
    if (count == 0)
        return;

    count_t half = count / 2;
    push_run(list, first + half + 1, count - half - 1);
    push_run(list, first, half);
    push(list, address_of(first + half));
}

enum status freelist_init(struct freelist *list, const struct region_list *usable)
{
    if (usable->count == 0)
        return ERR_NO_MEMORY;
    *list = (struct freelist){.usable = usable, .head = PADDR_NONE};
    for (size_t i = usable->count; i-- > 0;)
        push_run(list, usable->regions[i].first, usable->regions[i].count);
    list->capacity = list->count;
    return OK;
}

enum status freelist_alloc(struct freelist *list, paddr_t *address)
{
    return freelist_gather(list, 1, address);
}

enum status freelist_free(struct freelist *list, paddr_t address)
{
    if (address % FRAME_SIZE != 0 || !regions_contain(list->usable, frame_of(address), 1))
        return ERR_INVALID;
    if (list->count == list->capacity)
        return ERR_ALREADY_FREE;
    push(list, address);
    return OK;
}

enum status freelist_gather(struct freelist *list, count_t count, paddr_t addresses[])
{
    if (count == 0)
        return ERR_INVALID;
    if (count > list->count)
        return ERR_NO_MEMORY;
    for (count_t i = 0; i < count; i++)
        addresses[i] = pop(list);
    return OK;
}
