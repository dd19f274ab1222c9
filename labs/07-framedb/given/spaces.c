/* Address spaces for copy-on-write. Each has its own page tables and its own value of CR3, and the
 * CPU really reads and writes through them. Space N is owner N in the frame database. */
#include "commands.h"
#include "cpu/trap.h"
#include "memory/ledger.h"
#include "memory/paging.h"
#include "memory/window.h"

#define SPACES     4
#define PAGES      16
#define FIRST_PAGE 0x400000
#define ENTRY_USER 0x4ULL

/* `read` and `write` use a page's last word, far from the ledger's canary at its start. */
#define WORD_OFFSET (FRAME_SIZE - sizeof(uint32_t))

static struct space {
    _Alignas(FRAME_SIZE) entry_t tables[TOP_LEVEL + 1][512]; /* one of each level */
} spaces[SPACES];

/* One read or write, and what came of it. */
static struct access {
    struct space *space;
    entry_t *entry;
    uintptr_t kernel_cr3, give_up_at;
    bool under_way, handling;
    enum status status;
    unsigned faults, copies;
    paddr_t copied_to, copied_from, new_frame;
} access;

ON_RESET(forget_spaces)
{
    for (int i = 0; i < SPACES; i++)
        memset(spaces[i].tables[0], 0, PAGES * sizeof(entry_t));
    access = (struct access){0};
}

static owner_t owner_of(const struct space *space)
{
    return space - spaces + 1;
}

static uintptr_t cr3_of(const struct space *space)
{
    return image_address(space->tables[TOP_LEVEL]);
}

static struct space *space_argument(const struct line *line, size_t index)
{
    require_framedb();
    if (!window.real)
        refuse("the CPU needs real frames: use `reset real`, `region spare` and `init`");
    uint64_t number = line_number(line, index, 0);
    if (number < 1 || number > SPACES)
        refuse("a SPACE is a number from 1 to %u", SPACES);
    return &spaces[number - 1];
}

static unsigned page_argument(const struct line *line)
{
    uint64_t page = line_number(line, 1, 0);
    if (page >= PAGES)
        refuse("a PAGE is a number from 0 to %u", PAGES - 1);
    return page;
}

/* Every space has the kernel's mappings, and its own pages below them. */
static void link_tables(struct space *space)
{
    memcpy(space->tables[TOP_LEVEL], direct_map(read_cr3() & PAGE_ADDRESS), FRAME_SIZE);
    for (int level = TOP_LEVEL; level > 0; level--) {
        /* The top table of i386 allows no other flag. */
        entry_t flags = level > FIXED_LEVEL ? PAGE_PRESENT : PAGE_PRESENT | PAGE_WRITABLE;
        space->tables[level][page_index(FIRST_PAGE, level)] =
            image_address(space->tables[level - 1]) | flags;
    }
}

/* A wrong entry must not let the CPU write into the kernel. */
static bool is_harmless(entry_t entry)
{
    return !(entry & ENTRY_PRESENT) || ledger_holds(entry & ENTRY_ADDRESS, 1);
}

void frame_copy(paddr_t to, paddr_t from)
{
    static char bytes[FRAME_SIZE]; /* direct_map() may reach only one frame at a time */
    struct pause pause = meter_pause();
    access.copies++;
    access.copied_to = to;
    access.copied_from = from;
    struct region home = allocator_metadata();
    if (access.handling && ledger_holds(from, 1) && ledger_can_hold(to, 1) &&
        frame_of(to) - home.first >= home.count) {
        memcpy(bytes, direct_map(from), FRAME_SIZE);
        memcpy(direct_map(to), bytes, FRAME_SIZE);
    }
    meter_resume(pause, meter.pause_cost);
}

/* Returns whether the write is worth another try. */
static bool call_cow_fault(owner_t owner, vaddr_t virtual)
{
    paddr_t before = *access.entry & ENTRY_ADDRESS;
    access.handling = window.real; /* Simulated frames have nothing in them to copy. */
    access.status = METERED(cow_fault(&the_framedb, access.entry, owner, virtual));
    access.handling = false;
    paddr_t after = *access.entry & ENTRY_ADDRESS;
    if (access.status != OK || after == before)
        return access.status == OK;
    access.new_frame = after;
    return allocator_took(after, 1);
}

ON_TRAP(space_fault, VECTOR_PAGE_FAULT)
{
    if (!access.under_way)
        return false;
    /* Lab code runs on the kernel's tables, where the window is. The switch empties the TLB too. */
    uintptr_t virtual = read_cr2();
    access.under_way = false;
    write_cr3(access.kernel_cr3);
    if (++access.faults > 1 || !(frame->error & FAULT_WAS_WRITE) ||
        !call_cow_fault(owner_of(access.space), virtual))
        frame->ip = access.give_up_at;
    write_cr3(cr3_of(access.space));
    access.under_way = true;
    return true;
}

/* Runs one instruction. The fault handler can skip it, by resuming at the label. */
#define TRY(instruction, word, value)                                                              \
    ({                                                                                             \
        uintptr_t label_;                                                                          \
        __asm__ volatile(                                                                          \
            "mov $1f, %[label]; mov %[label], %[resume]; " instruction "; 1:"                      \
            : [label] "=&r"(label_), [resume] "=m"(access.give_up_at), [data] "+&r"(value)         \
            : [at] "r"(word)                                                                       \
            : "memory");                                                                           \
    })

static uint32_t access_word(struct space *space, unsigned page, bool write, uint32_t value)
{
    uintptr_t word = FIRST_PAGE + page * FRAME_SIZE + WORD_OFFSET;
    access = (struct access){.space = space,
                             .entry = &space->tables[0][page],
                             .kernel_cr3 = read_cr3(),
                             .new_frame = PADDR_NONE};
    if (!is_harmless(*access.entry))
        refuse("the frame behind that page is not allocated");
    link_tables(space);
    access.under_way = true;
    write_cr3(cr3_of(space));
    if (write)
        TRY("movl %[data], (%[at])", word, value);
    else
        TRY("movl (%[at]), %[data]", word, value);
    write_cr3(access.kernel_cr3);
    access.under_way = false;
    return value;
}

COMMAND(mmap, "mmap SPACE PAGE [access=ro|rw]", "put a new frame behind a page of an address space")
{
    struct space *space = space_argument(line, 0);
    unsigned page = page_argument(line);
    const char *rights = line_option(line, "access");
    bool writable = !rights || parse_choice(rights, (const char *const[]){"ro", "rw", NULL});
    if (space->tables[0][page])
        refuse("that page is mapped already");

    struct request request = {
        .count = 1,
        .options = {[OWNER] = owner_of(space), [PAGE] = FIRST_PAGE + page * FRAME_SIZE}};
    struct variable *variable = variable_begin(line->name, 1);
    paddr_t address;
    bool sound;
    if (!reply_status(allocator_alloc(&request, &address, &sound)))
        return;
    print(" %#llx", address);
    if (!sound)
        return;
    variable_add(variable, address);
    *(uint32_t *)direct_map(address + WORD_OFFSET) = 0;
    space->tables[0][page] = address | ENTRY_PRESENT | ENTRY_USER | (writable ? ENTRY_WRITABLE : 0);
}

COMMAND(fork, "fork SPACE CHILD", "share every page with an empty space; shows both entries")
{
    entry_t *parent = space_argument(line, 0)->tables[0];
    entry_t *child = space_argument(line, 1)->tables[0];
    for (int page = 0; page < PAGES; page++)
        if (child[page])
            refuse("the child has pages already: use `exit`");
    expect_sharing();
    access.copies = 0;
    enum status status = OK;
    unsigned tried = 0; /* a bit for each page */
    for (int page = 0; page < PAGES && status == OK; page++) {
        if (parent[page]) {
            status = METERED(cow_share(&the_framedb, &parent[page], &child[page]));
            tried |= 1U << page;
        }
    }
    reply_status(status);
    for (int page = 0; page < PAGES; page++)
        if (tried >> page & 1)
            print(" page%d=%#llx,%#llx", page, parent[page], child[page]);
    print(" copies=%u", access.copies);
}

COMMAND(read, "read SPACE PAGE", "switch to a space, and read a page's last word")
{
    struct space *space = space_argument(line, 0);
    uint32_t value = access_word(space, page_argument(line), false, 0);
    if (access.faults)
        refuse("that page is not mapped");
    reply_ok();
    print(" value=%u cr3=%#lx", value, (unsigned long)cr3_of(space));
}

static void reply_access(void)
{
    reply_status(access.status);
    if (access.new_frame != PADDR_NONE)
        print(" %#llx", access.new_frame);
    print(" faults=%u copies=%u entry=%#llx", access.faults, access.copies, *access.entry);
    if (access.copies)
        print(" from=%#llx to=%#llx", access.copied_from, access.copied_to);
}

COMMAND(write, "write SPACE PAGE VALUE", "write that word; a page fault goes to cow_fault()")
{
    struct space *space = space_argument(line, 0);
    uint64_t value = line_number(line, 2, 0);
    if (value > UINT32_MAX)
        refuse("a VALUE has 32 bits");
    access_word(space, page_argument(line), true, value);
    reply_access();
}

COMMAND(exit, "exit SPACE", "drop a space's shared frames, release the rest, and list the freed")
{
    struct space *space = space_argument(line, 0);
    struct variable *freed = variable_begin(NULL, 1);
    for (entry_t *entry = space->tables[0]; entry < space->tables[0] + PAGES; entry++) {
        paddr_t address = *entry & ENTRY_ADDRESS;
        if (*entry && recorded_as_shared(address)) {
            enum status status = METERED(framedb_free(&the_framedb, address));
            if (status != OK) {
                reply_status(status);
                return;
            }
        }
        *entry = 0;
    }
    count_t returned = release_owner(owner_of(space), freed);
    reply_ok();
    variable_print(freed);
    print(" returned=%llu", returned);
}

/* ---- Entries in no page table. No CPU reads them, so they can have any frame and any bits. ----
 */

static entry_t entry_argument(const struct line *line)
{
    require_framedb();
    count_t frames;
    paddr_t address = parse_address(line->arguments[0], &frames);
    entry_t bits = line_number(line, 1, 0);
    if (!ledger_holds(address, 1))
        refuse("that is not the address of an allocated frame");
    if ((bits & ENTRY_ADDRESS) || !(bits & ENTRY_PRESENT))
        refuse("BITS must have ENTRY_PRESENT, and none of ENTRY_ADDRESS");
    return address | bits;
}

COMMAND(cowshare, "cowshare ADDRESS BITS", "call cow_share() on an entry that is made of these")
{
    entry_t parent = entry_argument(line), child = 0;
    expect_sharing();
    access.copies = 0;
    reply_status(METERED(cow_share(&the_framedb, &parent, &child)));
    print(" parent=%#llx child=%#llx copies=%u", parent, child, access.copies);
}

COMMAND(cowfault, "cowfault ADDRESS BITS OWNER VIRTUAL", "call cow_fault() on such an entry")
{
    static entry_t entry;
    entry = entry_argument(line);
    uint64_t owner = line_number(line, 2, 0);
    if (owner >= OWNER_NONE)
        refuse("an OWNER is less than OWNER_NONE");
    access = (struct access){.entry = &entry, .faults = 1, .new_frame = PADDR_NONE};
    call_cow_fault(owner, line_number(line, 3, 0));
    reply_access();
}
