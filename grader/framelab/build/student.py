"""Compiles the student's files, apart from everything but their lab's headers."""

import re
import shutil
from pathlib import Path

from framelab import isolation, paths, tools
from framelab.build import bounds, cache, elf, leaks
from framelab.build.toolchain import Toolchain
from framelab.labs import Lab
from framelab.submission import Source, Unusable

_DIAGNOSTIC_LINES = 24
_INCLUDE = paths.KERNEL / "include"
_OFFERED = sorted(_INCLUDE.glob("*.h"))
_RULES = [Path(module.__file__ or "") for module in (bounds, elf, leaks)]

# What a compiler may call by itself: kernel/lib/ubsan.c and kernel/lib/arithmetic.c.
_COMPILER_HELPER = re.compile(r"__ubsan_handle_\w+|__[a-z]+[sd]i[234]|_GLOBAL_OFFSET_TABLE_")


def compile_source(
    toolchain: Toolchain, arch: str, profile: str, lab: Lab, source: Source, tree: Path
) -> tuple[Path, str]:
    """Returns the object file, and the compiler's warnings."""
    command = toolchain.student_command(arch, profile)
    headers = sorted(lab.folder.glob("*.h"))
    name = f"{Path(source.path).stem}.student.o"  # The linker script knows this ending.

    def make(folder: Path) -> None:
        folder.chmod(0o700)  # It is one student's work, and the cache may be a whole class's.
        with isolation.scratch() as job:
            inside = f"labs/{lab.folder.name}"
            (job.folder / source.path).parent.mkdir(parents=True)
            (job.folder / source.path).write_bytes(source.text)
            for header in headers:
                shutil.copyfile(header, job.folder / inside / header.name)
            options = [f"-fdebug-prefix-map={job.folder}={tree}", "-I", inside]
            warnings = _compile(job, toolchain, [*command, *options], source)
            result = _assemble(job, toolchain, command, source)
        _check_object(source, result, [*_OFFERED, *headers])
        (folder / name).write_bytes(result)
        (folder / "warnings").write_text(_excerpt(warnings), "utf-8")

    inputs: list[str | bytes | Path] = [
        toolchain.version,
        *command,
        str(tree),
        source.path,
        source.text,
        Path(__file__),
        *_RULES,
        *_OFFERED,
        *headers,
    ]
    folder = cache.folder(f"student-{lab.name}", inputs, make)
    return folder / name, (folder / "warnings").read_text("utf-8")


def _compile(job: isolation.Job, toolchain: Toolchain, command: list[str], source: Source) -> str:
    """Leave the assembly in `lab.s`, and return the warnings."""
    include = job.see(_INCLUDE)
    words = [str(include) if word == str(_INCLUDE) else word for word in command]
    words += [f"-fdebug-prefix-map={include}={_INCLUDE}"]
    if toolchain.is_clang:  # or it carries out directives at once, and after a bomb tries again
        words += ["-fno-integrated-as", "-fno-crash-diagnostics"]
    done = job.run([*words, "-H", "-MD", "-MF", "lab.d", "-S", "-o", "lab.s", source.path])

    files, messages = leaks.headers_and_messages(done.output)
    files += leaks.prerequisites(job.read("lab.d")) if done.status == 0 else []
    allowed = [job.folder, include, Path(toolchain.headers)]
    if foreign := leaks.outside(files, allowed):
        raise Unusable(
            f"{source.path} includes {foreign[:200]}. Lab code may include only its lab's "
            "headers, those of kernel/include, and the compiler's own, such as <stdint.h>."
        )
    messages = leaks.without_quotations(messages, allowed).replace(str(include), "kernel/include")
    _expect_success(done, source, messages)
    return messages


def _assemble(
    job: isolation.Job, toolchain: Toolchain, command: list[str], source: Source
) -> bytes:
    """The object file for `lab.s`."""
    assembly = job.read("lab.s")
    bounds.check_assembly(source, assembly)
    with (job.folder / "safe.s").open("xb") as file:
        file.write(leaks.disarm(assembly))
    words = [word for word in command if word.startswith(("--target=", "-m32", "-m64"))]
    words += ["-gdwarf-4"] if toolchain.is_clang else ["-Wa,--MD,safe.d"]
    # A helper that the student forgot to make static must not clash with the kernel's names.
    keep = [f"--keep-global-symbol={function}" for function in source.functions]
    done = job.run(
        [toolchain.compiler, *words, "-c", "-o", "lab.o", "safe.s"],
        [tools.binutil("objcopy").path(), *keep, "lab.o"],
    )
    if done.status != 0 and (directive := leaks.directive_in(assembly)):
        raise Unusable(
            f"{source.path} uses the assembler's `{directive}`. Inline assembly may hold "
            "instructions, but may not read files, define macros or repeat itself."
        )
    _expect_success(done, source, done.output)
    read = [] if toolchain.is_clang else leaks.prerequisites(job.read("safe.d"))
    if foreign := leaks.outside(read, [job.folder]):
        raise Unusable(f"{source.path} makes the assembler read {foreign[:200]}, and may not.")
    return job.read("lab.o")


def _expect_success(done: isolation.Outcome, source: Source, messages: str) -> None:
    if done.overrun:
        raise Unusable(
            f"{source.path} does not compile: it needs more than {done.overrun}. "
            "Look for a huge array, a macro that expands without end, or an odd #include."
        )
    if done.status != 0:
        raise Unusable(f"{source.path} does not compile:\n{_excerpt(messages)}")


def _check_object(source: Source, result: bytes, headers: list[Path]) -> None:
    try:
        sections, symbols = elf.read(result)
    except ValueError:
        raise Unusable(f"{source.path} does not compile to an ordinary object file.") from None
    bounds.check_sections(source, sections)
    functions = {one.name for one in symbols if one.is_global and one.section and one.section.code}
    for function in source.functions:
        if function not in functions:
            raise Unusable(
                f"{source.path} does not define {function}(). Until you write it, keep its stub."
            )
    offered = _declared(headers)
    for name in (symbol.name for symbol in symbols if not symbol.defined):
        if name not in offered and not _COMPILER_HELPER.fullmatch(name):
            raise Unusable(
                f"{source.path} uses `{name}`, but nothing defines it. There is no C library "
                "here: kernel/include has all that lab code may call."
            )


def _declared(headers: list[Path]) -> set[str]:
    """The functions that these headers declare."""
    code = re.sub(r"/\*.*?\*/", "", "".join(map(Path.read_text, headers)), flags=re.DOTALL)
    return set(re.findall(r"(\w+)\(", code))


def _excerpt(output: str) -> str:
    lines = output.strip().splitlines()
    if len(lines) > _DIAGNOSTIC_LINES:
        # Warnings must not crowd out the first error.
        first = next((i for i, line in enumerate(lines) if "error" in line), 0)
        lines = [*lines[max(first - 1, 0) :][:_DIAGNOSTIC_LINES], "..."]
    return "\n".join(line[:200] for line in lines)
