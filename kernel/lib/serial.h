/* The first serial port: the kernel's only link with the host. A PC may have none. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

void serial_init(void);
void serial_put(char letter);

/* How many bytes that has put. The host counts too, and so notices any that went round it. */
extern uint32_t serial_sent;

bool serial_has_input(void);

/* Halts until a byte arrives. */
char serial_get(void);

/* The TSC, less the time spent halted in serial_get(). */
uint64_t serial_busy_time(void);
