"""Decides when Bochs runs, for the grader and for GDB alike.

A halted Bochs spins on a whole host CPU. So the machine is kept stopped at the kernel's
serial_get() until there is input for it. No virtual time passes meanwhile, which makes every run
repeat exactly.
"""

import re
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from framelab import isolation, tools
from framelab.errors import FramelabError
from framelab.machine.bochs import uart
from framelab.machine.bochs.debugger import Debugger
from framelab.machine.bochs.memory import Memory
from framelab.machine.bochs.points import BREAKPOINTS_MAX, Breakpoints, Watch, Watchpoints
from framelab.machine.bochs.registers import Registers
from framelab.machine.emulator import Launch, Stopped

_RESET_VECTOR = 0xFFFF_FFF0
_RESET_IP = 0xFFF0
_ACTIVE, _HALTED, _SHUT_DOWN = range(3)  # values of a CPU's activity_state
_OWN_BREAKPOINTS = 2

# Signals, as GDB numbers them.
INTERRUPTED, MACHINE_STOPPED, TRAPPED = 2, 3, 5


class Mode(Enum):
    """What GDB wants of the machine."""

    FREE = auto()  # There is no GDB.
    HOLD = auto()
    CONTINUE = auto()
    STEP = auto()


@dataclass(frozen=True)
class Event:
    """A stop that GDB is to be told of."""

    signal: int
    watch: Watch | None = None


@dataclass(frozen=True)
class State:
    """The stopped machine. Of several CPUs, it shows one that has failed, or else one that runs."""

    ip: int
    instructions: int
    activity: int
    unread: int  # bytes in the serial port


class Control:
    """To use the machine, call pause() first and advance() afterwards. For one thread at a time."""

    def __init__(self, debugger: Debugger, launch: Launch) -> None:
        self.debugger = debugger
        self.memory = Memory(debugger, launch.memory_mib << 20)
        self.registers = Registers(debugger, launch.image.arch)
        self.watchpoints = Watchpoints(debugger, self.memory)
        self.breakpoints: set[int] = set()  # GDB's
        self.input = bytearray()  # for the serial port
        self.event: Event | None = None
        self.fate: Stopped | None = None
        self._mode = Mode.HOLD if launch.paused else Mode.FREE
        self._breakpoints = Breakpoints(debugger)
        self._cpus = launch.cpus
        self._get, self._put = _entries(launch, "serial_get", "serial_put")
        self._booted = False
        self._step_from = 0

    def state(self) -> State:
        """Look at the machine."""
        fields = ("RIP", "icount", "activity_state")
        names = [f"cpu{number}.{field}" for number in range(self._cpus) for field in fields]
        unread, *values = self.debugger.numbers("serial.0.rx_fifo_end", *names)
        cpus = zip(values[0::3], values[2::3], strict=True)
        ip, activity = min(cpus, key=lambda cpu: {_SHUT_DOWN: 0, _ACTIVE: 1}.get(cpu[1], 2))
        return State(ip, sum(values[1::3]), activity, unread)

    def instructions(self) -> int:
        """How many have run. Where CPUs have run side by side, the TSC has counted only one's."""
        ticks = int(self.debugger.ask("ptime").split()[-1])
        return min(self.state().instructions, ticks)

    def halted_at(self) -> int | None:
        """The instruction pointer, if the CPU waits for an interrupt or for input."""
        state = self.state()
        waiting = self._starved(state) and not self.input
        return state.ip if state.activity == _HALTED or waiting else None

    def add_breakpoint(self, address: int) -> bool:
        """False if Bochs has no room for it, or might miss it."""
        if self._cpus > 1 or len({*self.breakpoints, address}) > BREAKPOINTS_MAX - _OWN_BREAKPOINTS:
            return False
        self.breakpoints.add(address)
        return True

    def order(self, mode: Mode) -> None:
        """Do as GDB says from now on."""
        self.pause()
        self._mode = mode
        if mode is Mode.STEP:
            self._step_from = self.state().instructions
        elif mode is Mode.FREE:
            self.breakpoints.clear()
            self.watchpoints.wanted.clear()
            self.event = None

    def interrupt(self) -> None:
        """GDB's Ctrl-C."""
        self.pause()
        self._report(Event(INTERRUPTED))

    def pause(self) -> None:
        """Stop the machine, if it runs."""
        if self.debugger.running:
            self._note(self.debugger.interrupt())

    def poll(self) -> None:
        """Notice if the machine has stopped by itself."""
        if (said := self.debugger.poll()) is not None:
            self._note(said)

    def advance(self) -> None:
        """Let the machine run, unless there is a reason not to.

        Reasons are read from its state, and not from Bochs's messages, because Bochs says nothing
        of a breakpoint that it reaches just as it is interrupted.
        """
        if self.debugger.running or self._mode is Mode.HOLD:
            return
        state = self.state()
        if self.fate:
            self._report(Event(MACHINE_STOPPED))
        elif self._has_arrived(state):
            self._report(Event(TRAPPED))
        elif self._serve_uart(state):
            own = {_RESET_VECTOR, *self._get} if self._booted else self._put
            self._breakpoints.install(own | self.breakpoints)
            self.watchpoints.install()
            self.debugger.resume("step" if self._mode is Mode.STEP else "continue")

    def _note(self, said: str) -> None:
        if watch := self.watchpoints.hit(said):
            self._report(Event(TRAPPED, watch))
        state = self.state()
        # QEMU cannot tell a reset that was asked for from a triple fault, and nor do we.
        if state.activity == _SHUT_DOWN or (state.ip == _RESET_IP and self._booted):
            self.fate = Stopped("triple-fault", state.ip)

    def _report(self, event: Event) -> None:
        if self._mode in (Mode.CONTINUE, Mode.STEP):
            self._mode, self.event = Mode.HOLD, event

    def _has_arrived(self, state: State) -> bool:
        if self._mode is Mode.STEP:
            return state.instructions != self._step_from
        return state.ip in self.breakpoints and state.activity != _HALTED

    def _starved(self, state: State) -> bool:
        return state.ip in self._get and not state.unread

    def _serve_uart(self, state: State) -> bool:
        """False if the kernel wants input, and there is none."""
        if state.ip in self._put and not self._booted:
            uart.send_at_once(self.debugger)
            self._booted = True
        if self._starved(state):
            if not self.input:
                return False
            uart.receive(self.debugger, bytes(self.input[: uart.FIFO_SIZE]))
            del self.input[: uart.FIFO_SIZE]
        return True


def _entries(launch: Launch, *functions: str) -> list[set[int]]:
    """For each function, breakpoints of which Bochs is sure to notice one when it is called.

    Several CPUs take turns of five instructions, and a breakpoint at the end of a turn is missed.
    Of two in a row, only one can be.
    """
    elf = launch.image.elf
    symbols = isolation.examine([tools.binutil("nm").path(), "-gP"], elf)
    entries = []
    for function in functions:
        if not (found := re.search(rf"^{function} T (\w+)", symbols, re.M)):
            raise FramelabError(f"Bochs needs the kernel's {function}(), which is not there.")
        start = int(found[1], 16)
        entries.append({start, _next_instruction(elf, start)} if launch.cpus > 1 else {start})
    return entries


def _next_instruction(elf: Path, address: int) -> int:
    span = [f"--start-address={address:#x}", f"--stop-address={address + 32:#x}"]
    command = [tools.binutil("objdump").path(), "-d", "--no-show-raw-insn", *span]
    listing = isolation.examine(command, elf)
    return int(re.findall(r"^ *([0-9a-f]+):", listing, re.M)[1], 16)
