/* The functions that the lab's headers call given. */
#include "cpu/crash.h"
#include "cpu/meter.h"
#include "monitor/monitor.h"
#include "schedule.h"
#include "shared.h"

#define LONE_PAUSES_MAX 5000

struct run_table the_table;

static int table_user; /* the CPU that is inside the table, or -1 */
static unsigned lone_pauses;

ON_RESET(nobody_in_table)
{
    table_user = -1;
    lone_pauses = 0;
}

unsigned this_cpu(void)
{
    return cpu_number();
}

bool interrupts_are_on(void)
{
    uintptr_t flags;
    __asm__ volatile("pushf; pop %0" : "=r"(flags) : : "memory");
    return flags & FLAG_INTERRUPTS;
}

void interrupts_off(void)
{
    __asm__ volatile("cli" : : : "memory");
}

void interrupts_on(void)
{
    __asm__ volatile("sti" : : : "memory");
}

/* Outside a race, only one call is under way, so there is nobody to wait for. */
void cpu_relax(void)
{
    static count_t call;
    if (call != meter.calls)
        lone_pauses = 0;
    call = meter.calls;
    if (!schedule.running && ++lone_pauses > LONE_PAUSES_MAX)
        crash(
            "deadlock text=Deadlock: CPU %u waits for a lock, but no other CPU is running. It "
            "holds the lock itself, or an earlier call never released it, or it was never set up.",
            cpu_number());
    __asm__ volatile("pause" : : : "memory");
}

static void enter_table(const char *function)
{
    int other = table_user, self = (int)cpu_number();
    table_user = self;
    if (other < 0) {
        schedule_table_step(ENTERS, function);
        return;
    }
    schedule_note_table(ENTERS, function);
    if (other == self)
        crash("table-interrupted text=An interrupt handler entered the table on CPU %d, while the "
              "code that it interrupted was inside. Interrupts must be off, and the lock held.",
              self);
    crash("table-race text=CPU %d entered the table while CPU %d was inside it. Both must hold the "
          "pool's lock, for the whole of each call into the table.",
          self, other);
}

static void leave_table(const char *function)
{
    table_user = -1;
    schedule.table_was_empty |= the_table.free_frames == 0;
    schedule_table_step(LEAVES, function);
}

/* For grading, gcc and clang fill local variables with these. On a real machine such a variable
 * holds whatever was on the stack, which may well be the address of a frame that is in use. */
static void require_set(const char *function, paddr_t address)
{
    if (address == 0xfefefefefefefefe || address == 0xaaaaaaaaaaaaaaaa)
        crash("never-set text=%s() was given %#llx. That pattern comes from a local variable, or "
              "an element of a local array, that was never set.",
              function, address);
}

enum status table_take(paddr_t *address)
{
    paddr_t taken;
    enter_table(__func__);
    enum status status = run_table_alloc(&the_table, 1, &taken);
    leave_table(__func__);
    if (status == OK)
        *address = taken;
    return status;
}

enum status table_give(paddr_t address)
{
    require_set(__func__, address);
    enter_table(__func__);
    enum status status = run_table_free(&the_table, address, 1);
    leave_table(__func__);
    return status;
}

count_t table_count(void)
{
    enter_table(__func__);
    count_t count = the_table.free_frames;
    leave_table(__func__);
    return count;
}

bool table_manages(paddr_t address)
{
    require_set(__func__, address);
    return address % FRAME_SIZE == 0 && regions_contain(the_table.usable, frame_of(address), 1);
}
