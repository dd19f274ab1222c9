#include "monitor/monitor.h"
#include "cpu/cpu.h"
#include "cpu/meter.h"
#include "cpu/watchdog.h"
#include "lib/serial.h"
#include "monitor/input.h"
#include "monitor/journal.h"

#define HELP_COLUMN 44
#define NO_LIMIT    (~0ULL)

extern const struct command *const commands_start[], *const commands_end[];

/* A program sends many lines at once. After one is dropped, the rest are skipped up to `sync`. */
static bool skipping;

/* Whether the present line is a `reset`. An `init` resets too, but builds on the lines before. */
static bool starting_afresh;

ON_RESET(restart_journal)
{
    if (starting_afresh)
        journal_restart();
}

void reply_ok(void)
{
    print("ok");
}

void reply_sent(void)
{
    print(" sent=%u", (unsigned)serial_sent);
}

bool reply_status(enum status status)
{
    static const char *const replies[] = {"ok", "error invalid", "error no-memory",
                                          "error already-free"};
    if ((unsigned)status <= ERR_ALREADY_FREE)
        print("%s", replies[status]);
    else
        print("error %d", status);
    return status == OK;
}

void refuse(const char *format, ...)
{
    print_fresh_line();
    print("refused ");
    va_list arguments;
    va_start(arguments, format);
    vprint(format, arguments);
    va_end(arguments);
    print("\n");
    monitor_restart();
}

COMMAND(help, "help", "show this list")
{
    for (const struct command *const *command = commands_start; command < commands_end; command++) {
        print("# %s ", (*command)->usage);
        for (size_t column = strlen((*command)->usage); column < HELP_COLUMN; column++)
            print(" ");
        print("%s\n", (*command)->help);
    }
    print("#\n# NAME = COMMAND keeps the frames that it gets. An ADDRESS is NUMBER, NAME or "
          "NAME+NUMBER.\n# time COMMAND also counts the instructions that the lab's code runs.\n");
    reply_ok();
}

static const struct command *find_command(const char *name)
{
    size_t length = strlen(name);
    for (const struct command *const *command = commands_start; command < commands_end; command++) {
        const char *usage = (*command)->usage;
        if (*usage == *name && !memcmp(usage, name, length) &&
            (usage[length] == ' ' || !usage[length]))
            return *command;
    }
    refuse("there is no command `%s`: try `help`", name);
}

static void execute(char *text)
{
    struct line line;
    if (!line_split(&line, text) || (skipping && strcmp(line.verb, "sync") != 0))
        return;
    skipping = false;
    const struct command *command = find_command(line.verb);
    line_check(&line, command->usage);

    starting_afresh = !strcmp(line.verb, "reset");
    /* At each of GDB's stops, QEMU moves the clock on to the next timer. So under GDB, counts are
     * right only without the watchdog. */
    if (meter.limit != NO_LIMIT)
        watchdog_start();
    command->run(&line);
    if (line.timed)
        print(" calls=%llu instructions=%llu worst=%llu", meter.calls, meter.total, meter.worst);
    print("\n");
}

/* GDB stops here: the last line has its reply, and the next has not been read. */
static __attribute__((noinline)) void between_lines(void)
{
    watchdog_stop();
    meter_reset();
}

static _Noreturn void serve(void)
{
    for (;;) {
        journal_close();
        between_lines();
        execute(input_line());
    }
}

void monitor_restart(void)
{
    meter.running = false;
    skipping = !print_for_person;
    run_on_stack(stack_top(0), serve);
}

void monitor_start(void)
{
    print("# framelab monitor. Type `help` for the commands.\n");
    monitor_reset(false);
    serve();
}
