/* The monitor reads a line, carries it out, and replies with one line that starts with
 *
 *     ok        it was done; what came back follows
 *     error     the lab's code returned this status
 *     crash     the lab's code never returned (see cpu/crash.h)
 *     refused   the line itself is at fault
 *
 * Lines that start with # are for people, and those that start with | are from kprintf().
 * The monitor never says whether an answer was right: the host judges that.
 */
#pragma once

#include "lib/print.h"
#include "monitor/line.h"

struct command {
    /* The name, then the arguments in capitals, optional ones in brackets. `[key=VALUE]` is an
     * option, and `[...]` leaves the rest to the command. Lines are checked against it. */
    const char *usage;
    const char *help;
    void (*run)(const struct line *line);
};

#define REGISTER(type, list, name)                                                                 \
    static type *const name##_entry __attribute__((used, section(".registry." #list))) = &name

/* Defines a command, in the kernel or in a lab. The body follows, and gets `line`. */
#define COMMAND(name, usage, help)                                                                 \
    static void run_##name(const struct line *line);                                               \
    static const struct command name##_command = {usage, help, run_##name};                        \
    REGISTER(const struct command, commands, name##_command);                                      \
    static void run_##name(const struct line *line)

/* Marks a variable that holds a lab's structure. Every reset fills it with poison. */
#define LAB_STATE __attribute__((section(".bss.lab_state")))

/* Defines a function that runs at the end of every reset. The body follows. */
#define ON_RESET(name)                                                                             \
    static void name(void);                                                                        \
    REGISTER(reset_hook, reset_hooks, name);                                                       \
    static void name(void)

typedef void reset_hook(void);

/* Runs the boot script, then whatever arrives on the serial line. */
_Noreturn void monitor_start(void);

/* Drops the present command, and goes on with the next. */
_Noreturn void monitor_restart(void);

/* Puts everything back as it was at boot, except for the usable regions. */
void monitor_reset(bool real_memory);

/* A reply is begun by one of these, goes on with print(), and is ended by the monitor.
 * reply_status() returns whether the status was OK. */
void reply_ok(void);

/* Ends a reply with the number of bytes that the kernel has sent before this field. */
void reply_sent(void);
bool reply_status(enum status status);

/* Replies that the line cannot be carried out, and why. */
_Noreturn void refuse(const char *format, ...) __attribute__((format(printf, 1, 2)));
