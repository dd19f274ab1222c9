/* What each exception and interrupt means. */
#include "cpu/trap.h"
#include "cpu/apic.h"
#include "cpu/crash.h"
#include "cpu/meter.h"
#include "cpu/smp.h"
#include "cpu/watchdog.h"
#include "cpu/x86.h"
#include "memory/ledger.h"
#include "memory/paging.h"
#include "memory/window.h"

static struct trap_claim *claims[VECTORS];

void trap_claim(struct trap_claim *claim)
{
    struct trap_claim **link = &claims[claim->vector];
    while (*link && *link != claim)
        link = &(*link)->next;
    *link = claim;
}

static bool claimed(struct trap_frame *frame)
{
    for (const struct trap_claim *claim = claims[frame->vector]; claim; claim = claim->next)
        if (claim->handle(frame))
            return true;
    return false;
}

static void page_fault(struct trap_frame *frame)
{
    uintptr_t address = read_cr2();
    bool write = frame->error & FAULT_WAS_WRITE;
    const char *access = address == frame->ip ? "jump" : write ? "write" : "read";

    paddr_t physical = window_address(address);
    if (address - STACKS_BASE < (uintptr_t)CPUS_MAX * STACK_STRIDE)
        crash_in_trap(frame, "stack-overflow");
    else if (in_a_fence(address))
        crash_in_trap(frame, "overrun");
    else if (physical == PADDR_NONE)
        crash_in_trap(frame, "page-fault access=%s address=%#lx", access, (unsigned long)address);
    else if (!window_fill(address, write))
        crash_in_trap(frame, "trespass access=%s address=%#llx held=%u", access, physical,
                      frame_set_has(&ledger.held, frame_of(physical)));
}

static void handle(struct trap_frame *frame, bool in_student_code)
{
    switch (frame->vector) {
    case VECTOR_PAGE_FAULT:
        page_fault(frame);
        break;
    case VECTOR_DOUBLE_FAULT:
        crash_in_trap(frame, "stack-overflow");
        break;
    case VECTOR_NMI:
        watchdog_tick(frame, in_student_code);
        break;
    case VECTOR_SERIAL:
    case VECTOR_WAKE:
        apic_end_of_interrupt();
        break;
    case VECTOR_PROBE:
    case VECTOR_SPURIOUS:
        break;
    default:
        crash_in_trap(frame, "exception vector=%u", (unsigned)frame->vector);
    }
}

void trap(struct trap_frame *frame)
{
    if (smp_trap_while_waiting(frame))
        return;
    struct pause pause = meter_pause();
    if (!claimed(frame))
        handle(frame, pause.was_running);
    meter_resume(pause, meter.trap_cost);
}
