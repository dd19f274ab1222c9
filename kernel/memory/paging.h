/* The kernel's page tables. i386 uses PAE, so an entry is the same on both architectures. */
#pragma once

#include "layout.h"
#include <framelab.h>

typedef uint64_t pte_t;

#define PAGE_PRESENT  0x01ULL
#define PAGE_WRITABLE 0x02ULL
#define PAGE_UNCACHED 0x10ULL
#define PAGE_ACCESSED 0x20ULL
#define PAGE_DIRTY    0x40ULL
#define PAGE_LARGE    0x80ULL
#define PAGE_ADDRESS  0x000ffffffffff000ULL

/* Level 0 maps pages. Tables below FIXED_LEVEL come and go; those from it upward always exist. */
#ifdef __x86_64__
#define TOP_LEVEL   3
#define FIXED_LEVEL 3
#else
#define TOP_LEVEL   2
#define FIXED_LEVEL 1
#endif

/* Builds the kernel's own tables, and switches to them. */
void paging_init(void);

/* Unmaps low memory, which the boot stack is in. */
void paging_leave_boot_memory(void);

/* Unmaps the window and all of the lower half. Their tables are left to arena_reset(). */
void paging_reset(void);

/* The entry for `address` in its table of `level`. Missing tables are made if `create` is true;
 * otherwise they give NULL. */
pte_t *page_entry(uintptr_t address, int level, bool create);

/* Maps one page that is not mapped yet. */
void page_map(uintptr_t address, paddr_t frame, pte_t flags);

static inline unsigned page_index(uintptr_t address, int level)
{
    return (address >> (12 + 9 * level)) % 512;
}

/* Whether this is in one of the read-only pages that follow the lab's variables. */
bool in_a_fence(uintptr_t address);

/* Where the loader has put the image, and the page tables that map it, which never change. */
extern paddr_t image_start;
extern struct region image_tables;

/* The physical address of something in the kernel image. */
static inline paddr_t image_address(const void *pointer)
{
    return image_start + ((uintptr_t)pointer - (KERNEL_BASE + IMAGE_START));
}

/* A pointer to real memory, good to the end of its frame. Beyond DIRECT_MAP_SIZE and outside the
 * image, it goes through the scratch page, and lasts until the next such call. */
void *direct_map(paddr_t address);

/* Copies out of real memory. */
void physical_read(void *to, paddr_t from, size_t length);
