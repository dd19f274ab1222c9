#include "lib/serial.h"
#include "cpu/x86.h"

enum port {
    DATA = 0x3f8,
    INTERRUPT_ENABLE,
    FIFO_CONTROL,
    LINE_CONTROL,
    MODEM_CONTROL,
    LINE_STATUS,
};

#define DATA_READY 0x01
#define FIFO_EMPTY 0x20
#define FIFO_SIZE  16
#define NO_PORT    0xff /* the status where nothing answers: always ready, for output too */

static uint64_t idle_time;

uint32_t serial_sent;

void serial_init(void)
{
    outb(LINE_CONTROL, 0x80); /* the next two bytes are the divisor: 115,200 baud */
    outb(DATA, 1);
    outb(INTERRUPT_ENABLE, 0);
    outb(LINE_CONTROL, 0x03);     /* 8 bits, no parity */
    outb(FIFO_CONTROL, 0xc7);     /* FIFOs on; interrupt at 14 bytes, or after a silence */
    outb(MODEM_CONTROL, 0x0b);    /* connect the interrupt line */
    outb(INTERRUPT_ENABLE, 0x01); /* on input */
}

void serial_put(char letter)
{
    static unsigned room; /* Asking the port before every byte doubles an emulator's work. */
    while (!room)
        room = inb(LINE_STATUS) & FIFO_EMPTY ? FIFO_SIZE : 0;
    room--;
    serial_sent++;
    outb(DATA, letter);
}

bool serial_has_input(void)
{
    uint8_t status = inb(LINE_STATUS);
    return status != NO_PORT && (status & DATA_READY);
}

char serial_get(void)
{
    while (!serial_has_input()) {
        uint64_t since = read_tsc();
        wait_for_interrupt();
        idle_time += read_tsc() - since;
    }
    return (char)inb(DATA);
}

uint64_t serial_busy_time(void)
{
    return read_tsc() - idle_time;
}
