"""Explains the ways in which lab code can fail to return."""

from collections.abc import Sequence

from framelab.build.image import Image
from framelab.build.symbols import Place, student_places
from framelab.machine.emulator import Stopped
from framelab.model.frames import FRAME_SIZE, run_of
from framelab.model.judge import Model, Violation
from framelab.model.language import Reply, number

_EXCEPTIONS = {
    0: "a divide error (#DE): a division by zero",
    3: "a breakpoint (#BP)",
    6: "an invalid opcode (#UD): a jump into data, or a compiler's trap for undefined behaviour",
    12: "a stack fault (#SS): a wild pointer, or a smashed stack",
    13: "a general protection fault (#GP): most often a wild pointer, or one that was never set",
}

_UNDEFINED = {
    "overflow": "signed arithmetic overflowed. An int is too small for addresses and counts",
    "division": "a division by zero",
    "shift": "a shift by too much, or into the sign bit. The literal 1 is an int of 32 bits: "
    "write 1ULL, and shift by less than 64",
    "index": "an array index is out of bounds",
    "array-size": "an array has a size of zero or less",
    "value": "a bool holds neither 0 nor 1. Was it ever set?",
    "builtin": "__builtin_ctz() or __builtin_clz() was given 0",
    "null": "a NULL pointer was used. Physical memory is reached through phys_to_ptr()",
    "alignment": "a pointer is not aligned for its type. Was it ever set?",
    "object-size": "an access lies outside its object",
    "call": "a function was called through a pointer of the wrong type",
    "unreachable": "code that was marked unreachable was reached",
}

_STOPS = {
    "triple-fault": "A triple fault reset the machine: the CPU could not even start an exception "
    "handler. Something has destroyed the IDT, the GDT or the page tables.",
    "shutdown": "The code switched the machine off.",
    "halted": "The code halted the CPU, and nothing will wake it.",
    "fatal": "The code put the machine into a state that the emulator cannot go on from.",
    "runaway": "The code never returned, and has disabled the kernel's watchdog.",
}

_VERBS = {"read": "read", "write": "wrote to", "jump": "jumped to"}


class Crash(Violation):
    """A violation that happened at a line of the student's."""

    def __init__(
        self, rule: str, message: str, places: Sequence[Place], frames: range = range(0)
    ) -> None:
        super().__init__(rule, message, frames)
        self.places = places  # innermost first


def from_reply(reply: Reply, image: Image, model: Model) -> Crash:
    """The crash that the kernel reported."""
    trace = [number(word) for word in reply.fields.get("trace", "").split(",") if word]
    frames = range(0)
    if reply.status in ("trespass", "canary"):
        frames = run_of(reply.number("address") // FRAME_SIZE, 1)
    rule = f"undefined-{reply.field('what')}" if reply.status == "undefined" else reply.status
    return Crash(rule, _message(reply, model), student_places(image, trace), frames)


def from_stop(stopped: Stopped, image: Image) -> Crash:
    """The crash that took the machine with it."""
    places = student_places(image, [stopped.ip] if stopped.ip else [])
    return Crash(stopped.how, _STOPS[stopped.how], places)


def _message(reply: Reply, model: Model) -> str:
    match reply.status:
        case "not-written":
            return f"{reply.field('function')}() is not written yet."
        case "assertion":
            return f"Your own assertion failed: {reply.field('text')}"
        case "undefined":
            return _undefined(reply)
        case "exception":
            vector = reply.number("vector")
            return f"The CPU raised {_EXCEPTIONS.get(vector, f'exception {vector}')}."
        case "page-fault":
            return _page_fault(reply)
        case "trespass":
            return _trespass(reply, model)
        case "stack-overflow":
            return (
                "Stack overflow: the code ran off its 64 KiB of stack, into the guard page. "
                "Look for recursion that does not end, or for a large local array."
            )
        case "overrun":
            return (
                "The code wrote far past the end of a variable, or of the structure that it was "
                "given. Check the pointer and the length: is it the structure, or its table?"
            )
        case "hang":
            return _hang(reply)
        case "halted":
            return _STOPS["halted"]
        case "flood":
            return (
                f"A flood of output: one call used kprintf() more than {reply.number('prints'):,} "
                "times. Is it in a loop that does not end?"
            )
        case "bad-address":
            return (
                f"phys_to_ptr() was asked for {reply.number('length'):,} bytes at "
                f"{reply.number('address'):#x}, which is beyond PHYS_LIMIT."
                f"{_origin(reply.number('address'))}"
            )
        case "window-full":
            return (
                "phys_to_ptr() has run out of address space, of which i386 has little. "
                "Ask it only for the bytes that you will use."
            )
        case "arena-full":
            return "The code has touched far more frames than its design needs to."
        case "canary":
            return f"The frame at {reply.number('address'):#x} was written to while allocated."
    # A lab's given code words its own crashes.
    return reply.fields.get("text") or f"The kernel stopped the code: {reply.status}."


def _undefined(reply: Reply) -> str:
    what = reply.field("what")
    message = f"Undefined behaviour: {_UNDEFINED.get(what, 'of some kind')}."
    if what == "index":
        index, sign = reply.number("index"), "-" * bool(reply.number("negative"))
        shown = f"{index:#x}" if index > 0xFFFF else str(index)
        wrapped = " That is 0 - 1, unsigned." if index in (2**32 - 1, 2**64 - 1) else ""
        return f"{message} It is {sign}{shown}.{'' if sign else wrapped or _origin(index)}"
    return message + (_origin(reply.number("address")) if what == "alignment" else "")


def _origin(value: int) -> str:
    digits = f"{value:x}"
    if "5a5a5a" in digits:
        return " That is poison: the value comes from memory that was never set."
    if "cacaca" in digits:
        return " That is the caller's data: the value comes from a frame that was handed out."
    if "fefefe" in digits or "aaaaaa" in digits:
        return " That pattern comes from a local variable that was never set."
    return " That is PADDR_NONE." if digits == "f" * 16 else ""


def _page_fault(reply: Reply) -> str:
    address, access = reply.number("address"), reply.field("access")
    hint = _origin(address)
    if not hint and access != "jump" and address < 1 << 44:
        hint = " A physical address is not a pointer: phys_to_ptr() makes one from it."
    return (
        f"Page fault: the code {_VERBS.get(access, access)} the virtual address {address:#x}, "
        f"where it has no such right.{hint}"
    )


def _trespass(reply: Reply, model: Model) -> str:
    address, access = reply.number("address"), reply.field("access")
    frame = address // FRAME_SIZE
    why = model.explain_trespass(frame) or "it is not usable memory"
    if reply.number("held"):
        # The model has not seen what this very command handed out.
        why = why if "allocated" in why else "it has been handed out"
        why += ", and is the caller's until it is freed"
    return (
        f"The code {_VERBS.get(access, access)} the physical address {address:#x}, in frame "
        f"{frame:#x}, but {why}."
    )


def _hang(reply: Reply) -> str:
    calls, limit = reply.number("calls"), reply.number("limit")
    if calls == 1:
        return f"The call had not returned after {limit:,} instructions. Is this loop endless?"
    return (
        f"The command was stopped after {limit:,} instructions, in call number {calls:,}. "
        "Either this loop is endless, or each call does far too much work."
    )
