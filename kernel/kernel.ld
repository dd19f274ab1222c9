/* The layout of the kernel image. It goes through the C preprocessor first, with LIMINE defined for
 * that loader, which takes no segment in the lower half and so gets none of entry.asm. */
#include "layout.h"

#ifdef LIMINE
ENTRY(limine_entry)
#else
ENTRY(entry)
#endif

PHDRS {
#ifndef LIMINE
    boot PT_LOAD FLAGS(5);
#endif
    text PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    . = IMAGE_START;
#ifdef LIMINE
    /DISCARD/ : { *(.boot.header .boot.text) }
#else
    /* This part runs before paging is on, so it is linked where it is loaded. */
    .boot : { KEEP(*(.boot.header)) *(.boot.text) } :boot
#endif

    . = ALIGN(4096) + KERNEL_BASE;
    .text : AT(ADDR(.text) - KERNEL_BASE) {
        *(.text .text.*)
    } :text
    .rodata : AT(ADDR(.rodata) - KERNEL_BASE) {
        *(.rodata .rodata.*)
        . = ALIGN(8);
        commands_start = .;    KEEP(*(.registry.commands))    commands_end = .;
        allocators_start = .;  KEEP(*(.registry.allocators))  allocators_end = .;
        reset_hooks_start = .; KEEP(*(.registry.reset_hooks)) reset_hooks_end = .;
    } :text

    /* The student's variables are kept together, so that a reset can put them back, and on
     * pages of their own, so that a touch of them can be made to fault. A fence, which is a
     * read-only page, stands between them and the kernel's. */
    . = ALIGN(4096);
    .data : AT(ADDR(.data) - KERNEL_BASE) {
        writable_start = .;
        student_data_start = .; *.student.o(.data .data.*) student_data_end = .;
        . = ALIGN(4096);
        data_fence = .; . += 4096;
        *(.data .data.*)
        *(.got .got.*)
        image_load_end = . - KERNEL_BASE;
    } :data
    .bss : AT(ADDR(.bss) - KERNEL_BASE) {
        . = ALIGN(4096);
        student_bss_start = .; *.student.o(.bss .bss.* COMMON) student_bss_end = .;
        . = ALIGN(4096);
        lab_state_start = .; *(.bss.lab_state) lab_state_end = .;
        . = ALIGN(4096);
        bss_fence = .; . += 4096;
        student_data_copy = .; . += student_data_end - student_data_start;
        *(.bss .bss.* COMMON)
        /* The rest of the image is the arena. */
        . = ALIGN(4096);
        arena_start = .;
        . = MAX(ABSOLUTE(.), KERNEL_BASE + IMAGE_END);
    } :data
    image_end = IMAGE_END;

    /DISCARD/ : { *(.note .note.*) *(.eh_frame .eh_frame_hdr) *(.comment) }
}

ASSERT(2 * (student_data_end - student_data_start) + (student_bss_end - student_bss_start)
       <= LAB_STATIC_MAX, "too much static data: a lab may have 1 MiB, and initialised data counts twice")
ASSERT(arena_start + 0x100000 <= KERNEL_BASE + IMAGE_END, "the kernel image is too large")
