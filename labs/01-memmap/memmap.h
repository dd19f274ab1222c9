/* The contract of the memory-map lab. The handout is handouts/01-memmap.md.
 *
 *     the loader's bytes --parse--> struct memory_map --normalise--> struct region_list
 *                                      ^           ^
 *                                   reserve     reclaim
 *
 * A memory_map keeps entries as ragged as they came: in any order, overlapping, off frame
 * boundaries. Only memmap_normalise() makes sense of them.
 *
 * Every function that adds entries appends them to those that are there. It returns ERR_NO_MEMORY
 * if they do not all fit. A call that fails leaves `count`, and the entries below it, as they were.
 * Apart from the errors named here, you may trust what the loader wrote; you may not write to it.
 */
#pragma once

#include "handover.h"
#include <framelab.h>

enum map_kind {
    /* What the firmware or the loader says that memory is. */
    MAP_USABLE,
    MAP_RESERVED,
    MAP_ACPI,   /* RAM, once the ACPI tables in it have been read */
    MAP_LOADER, /* RAM, once nothing that the loader left in it is needed */

    /* What is known to lie in memory. These are laid over the firmware's entries. */
    MAP_KERNEL,
    MAP_MODULE,
    MAP_BOOT_INFO,
};

/* The bytes [base, base + length). If that sum wraps, the entry runs to the top of memory. */
struct map_entry {
    paddr_t base;
    count_t length;
    enum map_kind kind;
};

#define MAP_MAX 512

/* GDB reads this. */
struct memory_map {
    size_t count;
    struct map_entry entries[MAP_MAX];
};

/* Task 1. Appends one entry. An empty one is no entry: that is OK even when the map is full. */
enum status memmap_add(struct memory_map *map, paddr_t base, count_t length, enum map_kind kind);

/* Task 2. Fills `usable`, which holds garbage, with the usable frames below PHYS_LIMIT.
 *
 * A frame is usable if MAP_USABLE entries, together, cover all of it, and no entry of another kind
 * touches any byte of it. That goes for frame 0 too. Empty entries may be there, and count for
 * nothing. The regions ascend, none is empty, and no two touch. They always fit in the list.
 *
 * Budget: 200,000 instructions + 1,000 n^2 for n entries, however large memory is.
 */
void memmap_normalise(const struct memory_map *map, struct region_list *usable);

/* The four parsers append one entry for each of the loader's that is not empty, in the same order.
 * A type that is not named here or in handover.h is MAP_RESERVED. A map with no entries is still a
 * map. Multiboot has 32 bits for an address, so its `info`, and the kernel, lie below 4 GiB. */

/* Task 3. Parses the struct multiboot1_info at `info`. If it has no map, its two sizes give two
 * usable entries, the lower first.
 *
 * ERR_INVALID   `magic` is wrong (then do not touch `info`), or there is neither a map nor sizes
 */
enum status memmap_parse_multiboot1(struct memory_map *map, uint32_t magic, paddr_t info);

/* Task 4. The same, errors included, for the struct multiboot2_info at `info`. It has at most one
 * map tag, and at most one sizes tag. */
enum status memmap_parse_multiboot2(struct memory_map *map, uint32_t magic, paddr_t info);

/* Task 5. Parses the `size` bytes at `descriptors`, in which a descriptor starts every `stride`.
 * If `stride` is valid, `size` is a multiple of it.
 *
 * Conventional memory is MAP_USABLE, the loader's and the boot services' are MAP_LOADER, and ACPI
 * reclaim memory is MAP_ACPI. A length that does not fit in 64 bits becomes UINT64_MAX.
 *
 * ERR_INVALID   `stride` is less than a descriptor
 */
enum status memmap_parse_uefi(struct memory_map *map, paddr_t descriptors, size_t size,
                              size_t stride);

/* Task 6. Parses the struct limine_response that `response` points to. That pointer, and every one
 * behind it, is a physical address plus `offset`. The four types named in handover.h are
 * MAP_USABLE, MAP_ACPI, MAP_LOADER and MAP_KERNEL.
 *
 * ERR_INVALID   `response` is 0, which means that Limine gave no answer
 */
enum status memmap_parse_limine(struct memory_map *map, uint64_t response, uint64_t offset);

/* Task 7. Multiboot calls memory usable even where it has put something. These append entries, in
 * any order and any number, which cover that and touch no other frame. Half a map must be room
 * enough for them.
 *
 *     MAP_KERNEL      [kernel_start, kernel_end), which is not empty
 *     MAP_MODULE      each module
 *     MAP_BOOT_INFO   the struct at `info` and all that it leads to. In Multiboot 1: the map, the
 *                     array of modules, and each string with its final zero byte. In Multiboot 2:
 *                     all `total_size` bytes.
 */
enum status memmap_reserve_multiboot1(struct memory_map *map, paddr_t info, paddr_t kernel_start,
                                      paddr_t kernel_end);
enum status memmap_reserve_multiboot2(struct memory_map *map, paddr_t info, paddr_t kernel_start,
                                      paddr_t kernel_end);

/* Task 8. Gives up memory that is no longer needed. Entries of MAP_ACPI or MAP_LOADER become
 * MAP_USABLE. Entries of MAP_MODULE or MAP_BOOT_INFO are removed, which uncovers whatever the
 * firmware said of that memory. The order of the entries may change.
 *
 * ERR_INVALID   any other `kind`
 */
enum status memmap_reclaim(struct memory_map *map, enum map_kind kind);
