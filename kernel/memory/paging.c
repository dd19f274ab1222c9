#include "memory/paging.h"
#include "cpu/x86.h"
#include "memory/arena.h"

#define LARGE_SIZE 0x200000

extern char writable_start[], data_fence[], bss_fence[];

paddr_t image_start = IMAGE_START;
struct region image_tables;

static pte_t *root;

pte_t *page_entry(uintptr_t address, int level, bool create)
{
    pte_t *table = root;
    for (int above = TOP_LEVEL; above > level; above--) {
        pte_t *entry = &table[page_index(address, above)];
        if (!(*entry & PAGE_PRESENT)) {
            if (!create)
                return NULL;
            *entry = arena_take(0) | PAGE_PRESENT | PAGE_WRITABLE;
        }
        table = direct_map(*entry & PAGE_ADDRESS);
    }
    return &table[page_index(address, level)];
}

void page_map(uintptr_t address, paddr_t frame, pte_t flags)
{
    *page_entry(address, 0, true) = frame | flags | PAGE_PRESENT;
}

bool in_a_fence(uintptr_t address)
{
    return address - (uintptr_t)data_fence < FRAME_SIZE ||
           address - (uintptr_t)bss_fence < FRAME_SIZE;
}

/* Small pages, so that the code and the constants can be read-only. The CPU finds the bits that it
 * would set already set, so any change to these tables is damage. */
static void map_image(void)
{
    for (uintptr_t page = KERNEL_BASE; page < KERNEL_BASE + IMAGE_END; page += FRAME_SIZE) {
        bool below = page < KERNEL_BASE + IMAGE_START;
        bool constant = (!below && page < (uintptr_t)writable_start) || in_a_fence(page);
        page_map(page, below ? page - KERNEL_BASE : image_address((void *)page),
                 PAGE_ACCESSED | PAGE_DIRTY | (constant ? 0 : PAGE_WRITABLE));
    }
    paddr_t first_table = image_address(page_entry(KERNEL_BASE, 0, false));
    image_tables = (struct region){frame_of(first_table), IMAGE_END / LARGE_SIZE};
}

void paging_init(void)
{
    paddr_t root_address = arena_take(0);
    root = direct_map(root_address);
#ifndef __x86_64__
    /* The CPU reads these four only when cr3 is written, and allows no other flags in them. */
    for (int i = 0; i < 4; i++)
        root[i] = arena_take(0) | PAGE_PRESENT;
#endif

    map_image();
#ifdef __x86_64__
    /* The direct map shares those tables, or it would be a way to write to the code. */
    for (paddr_t address = 0; image_start == IMAGE_START && address < IMAGE_END;
         address += LARGE_SIZE)
        *page_entry(DIRECT_MAP_BASE + address, 1, true) =
            *page_entry(KERNEL_BASE + address, 1, false);
#endif
    for (paddr_t address = 0; address < DIRECT_MAP_SIZE; address += LARGE_SIZE) {
        pte_t *entry = page_entry(DIRECT_MAP_BASE + address, 1, true);
        if (!*entry)
            *entry = address | PAGE_PRESENT | PAGE_WRITABLE | PAGE_LARGE;
    }
    page_entry(SCRATCH_PAGE, 0, true);
    *page_entry(0, 1, true) = PAGE_PRESENT | PAGE_WRITABLE | PAGE_LARGE; /* the boot stack */
    write_cr3(root_address);
}

static void forget(uintptr_t start, uintptr_t size)
{
    pte_t *entry = NULL;
    for (uintptr_t offset = 0; offset < size; offset += (uintptr_t)FRAME_SIZE << 9 * FIXED_LEVEL) {
        if (!entry || page_index(start + offset, FIXED_LEVEL) == 0)
            entry = page_entry(start + offset, FIXED_LEVEL, false);
        if (entry)
            *entry++ = 0;
    }
    write_cr3(read_cr3());
}

void paging_leave_boot_memory(void)
{
    forget(0, LARGE_SIZE);
}

void paging_reset(void)
{
#ifdef __x86_64__
    forget(0, 1ULL << 47);
    forget(WINDOW_BASE, WINDOW_SIZE);
#else
    forget(0, KERNEL_BASE);
#endif
}

void *direct_map(paddr_t address)
{
    /* Every loader maps the image, so paging_init() needs nothing else, wherever it lies. */
    if (address - image_start < IMAGE_SIZE)
        return (void *)(KERNEL_BASE + IMAGE_START + (uintptr_t)(address - image_start));
    if (address < DIRECT_MAP_SIZE)
        return (void *)(DIRECT_MAP_BASE + (uintptr_t)address);
    page_map(SCRATCH_PAGE, address & PAGE_ADDRESS, PAGE_WRITABLE);
    invlpg(SCRATCH_PAGE);
    return (void *)(SCRATCH_PAGE + (uintptr_t)(address % FRAME_SIZE));
}

void physical_read(void *to, paddr_t from, size_t length)
{
    for (size_t i = 0; i < length; i++)
        ((char *)to)[i] = *(const char *)direct_map(from + i);
}
