/* The kernel's record of whose each frame is: nobody's, the allocator's, or its caller's.
 *
 * It is there to stop an allocator at the very line that touches a frame which is not its own.
 * Whether the allocator's answers are right is for the host to judge.
 */
#pragma once

#include "memory/frame_set.h"

extern struct ledger {
    struct region_list usable;
    struct frame_set held; /* handed out, and not given back */
} ledger;

/* Whether an allocator could rightly hand out these frames: all usable, and none held. */
bool ledger_can_hold(paddr_t address, count_t count);

/* Whether all of these frames are held. */
bool ledger_holds(paddr_t address, count_t count);

/* The caller takes frames: they leave the window, and get canaries. */
void ledger_hold(struct region run);

/* The caller gives frames back. A damaged canary is a crash. */
void ledger_release(struct region run);

/* Each does its test above and, if that says yes, the deed. It returns what the test said. */
bool ledger_try_hold(paddr_t address, count_t count);
bool ledger_try_release(paddr_t address, count_t count);

count_t ledger_usable_frames(void);
