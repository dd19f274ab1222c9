/* From the assembly entry to the monitor. */
#include "boot/boot.h"
#include "cpu/apic.h"
#include "cpu/cpu.h"
#include "cpu/meter.h"
#include "cpu/watchdog.h"
#include "lib/print.h"
#include "lib/serial.h"
#include "memory/arena.h"
#include "memory/paging.h"
#include "monitor/monitor.h"

#define MULTIBOOT1_MAGIC 0x2badb002
#define MULTIBOOT2_MAGIC 0x36d76289

static _Noreturn void main_on_own_stack(void)
{
    paging_leave_boot_memory();
    if (boot.magic == MULTIBOOT1_MAGIC)
        multiboot1_read();
    else if (boot.magic == MULTIBOOT2_MAGIC)
        multiboot2_read();
    if (boot.display.address && boot.font_end)
        screen_start(&boot.display, boot.font);
    /* On a PC the TSC counts time. One cold measurement would overstate the meter's costs, and
     * taking those off would make a call seem to start in the future, and so to hang. */
    if (!boot.font_end)
        meter_calibrate();
    watchdog_init();
    apic_init();
    arena_keep();
    monitor_start();
}

static _Noreturn void start(void)
{
    paging_init();
    cpu_init(0);
    run_on_stack(stack_top(0), main_on_own_stack);
}

/* From entry.asm, for both versions of Multiboot. */
_Noreturn void kernel_main(uint32_t magic, uint32_t information)
{
    boot.magic = magic;
    boot.information = information;
    serial_init();
    start();
}

#ifdef __x86_64__
/* From limine_entry.asm. */
_Noreturn void limine_main(void)
{
    serial_init();
    if (limine_read())
        start();
    print("crash limine-did-not-answer\n");
    for (;;)
        __asm__ volatile("hlt");
}
#endif
