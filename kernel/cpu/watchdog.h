/* Ends a command that runs past meter.limit.
 *
 * The timer's ticks arrive as NMIs, which cli cannot mask and which wake a halted CPU. They follow
 * the emulator's instruction count and not the host's clock, so a slow host changes nothing.
 */
#pragma once

#include "cpu/cpu.h"
#include <stdbool.h>

/* Ends the firmware's periodic ticks. They would keep a waiting machine busy, unseen by its clock.
 */
void watchdog_init(void);

/* Ticks from now on. Starting afresh for each command makes it stop at the same place each run. */
void watchdog_start(void);

/* Lets the timer run out, so that an idle machine leaves the host's CPU alone. */
void watchdog_stop(void);

void watchdog_tick(struct trap_frame *frame, bool in_student_code);
