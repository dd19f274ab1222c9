#include "cpu/watchdog.h"
#include "cpu/crash.h"
#include "cpu/meter.h"

#define PIT_COUNTER  0x40
#define PIT_MODE     0x43
#define PIT_ONE_SHOT 0x30
#define PIT_PERIOD   2386 /* 2 ms: two million instructions */
#define OPCODE_HLT   0xf4

static bool active;
static bool always_halted; /* at every tick of this command */

static void arm(void)
{
    outb(PIT_MODE, PIT_ONE_SHOT);
    outb(PIT_COUNTER, PIT_PERIOD & 0xff);
    outb(PIT_COUNTER, PIT_PERIOD >> 8);
}

void watchdog_init(void)
{
    arm();
}

void watchdog_start(void)
{
    active = always_halted = true;
    arm();
}

void watchdog_stop(void)
{
    active = false;
}

void watchdog_tick(struct trap_frame *frame, bool in_student_code)
{
    if (!active)
        return;
    arm();
    if (!in_student_code)
        return;
    always_halted &= frame->ip > KERNEL_BASE && ((const uint8_t *)frame->ip)[-1] == OPCODE_HLT;
    if (meter.total + meter_this_call() <= meter.limit)
        return;
    if (always_halted) {
        frame->ip--;
        crash_in_trap(frame, "halted");
    } else {
        crash_in_trap(frame, "hang calls=%llu limit=%llu", meter.calls, meter.limit);
    }
}
