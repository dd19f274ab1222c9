"""What lab code may not hold, although it compiles. Each function raises Unusable."""

import re

from framelab.build.elf import Section
from framelab.submission import Source, Unusable

_STATIC_MAX = 1 << 20  # LAB_STATIC_MAX, in kernel/layout.h
_CONSTANT_MAX = 1 << 20

_LOADED = re.compile(r"\.(text|rodata|data|bss|note|eh_frame)(\..*)?", re.S)
_NOT_LOADED = re.compile(
    r"\.(rela?\..*|debug_(?!gdb_)\w+|note\..*|comment|group|(sym|str|shstr)tab|llvm_addrsig)", re.S
)

# They reach the serial line, the TSC and the write protection of the kernel's code. This stops
# the plain attempt only: an instruction can be written as data. The host catches that as it runs.
_PRIVILEGED = re.compile(
    rb"(?:^|[;:]|\brep\w*)[ \t]*(?:(outs?[bwld]?|wrmsr\w*|lmsw)\b(?![ \t]*[:=])"
    rb"|mov\w*[ \t][^;\n]*,[ \t]*(%cr[04])\b)",
    re.I | re.M,
)
_STRING_OR_COMMENT = re.compile(rb'"(?:[^"\\\n]|\\.)*"|#.*')


def check_assembly(source: Source, assembly: bytes) -> None:
    """Refuse the instructions that only a cheat has a use for."""
    if b"asm" not in source.text:  # The search would slow every other build.
        return
    if found := _PRIVILEGED.search(_STRING_OR_COMMENT.sub(b"", assembly)):
        what = f"uses `{found[1].decode()}`" if found[1] else f"sets {found[2].decode()}"
        raise Unusable(
            f"{source.path} {what}. Ports, model-specific registers and the CPU's mode belong "
            "to the kernel. To print, use kprintf()."
        )


def check_sections(source: Source, sections: list[Section]) -> None:
    """Refuse sections that the kernel or GDB would take for their own, and those too large."""
    for section in sections[1:]:
        if not (_LOADED if section.loaded else _NOT_LOADED).fullmatch(section.name):
            raise Unusable(
                f"{source.path} puts something in the section `{section.name}`. Lab code may have "
                "only .text, .rodata, .data and .bss."
            )

    def size(*names: str) -> int:
        return sum(one.size for one in sections if one.loaded and one.name.startswith(names))

    if (static := 2 * size(".data") + size(".bss")) > _STATIC_MAX:
        raise Unusable(
            f"{source.path} has too much static data: {static:,} bytes. A lab may have 1 MiB, and "
            "initialised data counts twice."
        )
    if (constant := size(".text", ".rodata")) > _CONSTANT_MAX:
        raise Unusable(
            f"{source.path} has {constant:,} bytes of code and constants. A file may have 1 MiB."
        )
