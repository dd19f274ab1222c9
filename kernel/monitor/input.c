#include "monitor/input.h"
#include "boot/boot.h"
#include "console/console.h"
#include "memory/paging.h"
#include "monitor/journal.h"
#include "monitor/monitor.h"

#define BACKSPACE 0x7f

/* An emulator takes far longer over a serial byte than over a command. So where the host can write
 * to memory, it puts a batch of lines here, and sends only this byte. A zero ends the batch. */
#define READ_INBOX 0x02
static volatile char inbox[0x4000];
static size_t inbox_position = sizeof inbox;

static const char default_script[] = "reset real\nregion spare\ninit\n";

/* The script ends with its module, or at a zero byte. */
static char script_get(void)
{
    static size_t position;
    static bool ended;
    char letter = 0;
    if (ended)
        return 0;
    if (!boot.script_end)
        letter = default_script[position++];
    else if (boot.script + position < boot.script_end)
        physical_read(&letter, boot.script + position++, 1);
    ended = !letter;
    return letter;
}

static char host_get(void)
{
    for (;;) {
        if (inbox_position < sizeof inbox) {
            /* Look ahead now: once the last line is answered, the host may write the next batch. */
            char letter = inbox[inbox_position++];
            if (inbox_position < sizeof inbox && !inbox[inbox_position])
                inbox_position = sizeof inbox;
            return letter;
        }
        char letter = console_get();
        if (letter != READ_INBOX)
            return letter;
        inbox_position = 0;
    }
}

/* Terminals end a line with CR, LF or both. */
static char get(void)
{
    static bool after_return;
    for (;;) {
        char letter = script_get();
        if (!letter)
            letter = host_get();
        bool second_half = after_return && letter == '\n';
        after_return = letter == '\r';
        if (!second_half)
            return after_return ? '\n' : letter;
    }
}

static void echo(const char *text)
{
    if (print_for_person)
        print("%s", text);
}

char *input_line(void)
{
    static char text[LINE_MAX];
    size_t length = 0;
    bool too_long = false;
    echo("> ");
    for (char letter; (letter = get()) != '\n';) {
        if (letter == BACKSPACE || letter == '\b') {
            echo(length ? "\b \b" : "");
            length -= length > 0;
        } else if (length == LINE_MAX - 1) {
            too_long = true;
        } else {
            text[length++] = letter;
            echo((char[]){letter, 0});
        }
    }
    echo("\n");
    text[length] = 0;
    journal_open(text);
    if (too_long)
        refuse("a line may have at most %u characters", LINE_MAX - 1);
    return text;
}

COMMAND(quiet, "quiet", "stop prompting and echoing, for a program at the other end")
{
    print_for_person = false;
    print_renew_ration();
    reply_ok();
    print(" inbox=%#llx inbox-size=%zu", image_address((const void *)inbox), sizeof inbox);
    reply_sent();
}
