"""The machine of one debugging session: live, or the replay of a recording."""

import os
import select
import shutil
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from framelab import isolation, tools
from framelab.build.image import Builder, Image
from framelab.debugging import transcript
from framelab.debugging.history import History
from framelab.debugging.plan import Plan, verb_of
from framelab.debugging.stub import Point, Stub
from framelab.errors import FramelabError
from framelab.machine import loaders
from framelab.machine.boot import EMULATORS
from framelab.machine.emulator import SCRIPT_SIZE, Emulator, Launch, Stopped
from framelab.machine.qemu_replay import Player, Recorder
from framelab.settings import Settings

# In a live QEMU, each stop moves the clock on to the watchdog's next tick. This turns it off.
_NO_LIMIT = "limit 0xffffffffffffffff"

_PROMPT = b"\n> "
_SILENCE_MAX = 4_000_000_000  # instructions, after which a recording is cut off


class DebugMachine:
    """Boots the plan's lines, and those that the user adds, as often as it is asked to."""

    stub: Stub
    history: History | None = None  # None if it is live

    def __init__(self, settings: Settings, plan: Plan, folder: Path) -> None:
        self.settings, self.plan = settings, plan
        self.unread = 0  # bytes that have been sent to a live machine
        self.notes: list[str] = []  # to show with the kernel's output
        self._added: list[str] = []
        self._emulator: Emulator | None = None
        self._folder = folder
        self.build()

    def build(self) -> None:
        """Compile the student's files as they are now. Raises Unusable."""
        arch = self.settings.arches[-1]
        builder = Builder(self.settings.submission, arch, self.plan.profile, self._folder)
        self.image: Image = builder.image(self.plan.labs, self.plan.loader)
        listing = isolation.examine([tools.binutil("nm").path()], self.image.elf)
        rows = [row for row in map(str.split, listing.splitlines()) if len(row) == 3]
        rows.sort(key=lambda row: row[1].isupper())  # A student's static name hides no global.
        self.symbols = {name: int(address, 16) for address, _, name in rows}

    @property
    def why_not_recordable(self) -> str | None:
        """The end of a sentence, if this machine cannot go backwards."""
        if self.settings.emulator != "qemu":
            return "Bochs cannot record a run, and QEMU can"
        if any(lab.spec.cpus > 1 for lab in self.plan.labs):
            return "QEMU cannot record a machine with several CPUs"
        if self.plan.loader != "multiboot":
            return "only a boot by `--boot multiboot` is recorded"
        return None

    def boot(self, live: bool) -> None:
        """Start afresh, and stop before any of the kernel has run."""
        self.close()
        self._live = live or bool(self.why_not_recordable)
        lines = [self._adapted(line) for line in (*self.plan.lines, *self._added)]
        script = "".join(f"{line}\n" for line in lines)
        if len(script) >= SCRIPT_SIZE:
            raise FramelabError(f"the monitor's lines take more than {SCRIPT_SIZE >> 10} KiB.")
        folder = self._folder / "boot"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        launch = Launch(self.image, folder, script, self.settings.memory_mib, self.plan.loader)
        if self._live:
            self._attach(EMULATORS[self.settings.emulator](replace(launch, paused=True)), launch)
            return
        length = _record(launch)
        player = Player(replace(launch, paused=True))
        self._attach(player, launch)
        with self.stub.only([Point(0, self.symbols["entry"])]):
            self.stub.ask("c")
        self.history = History(player, self.stub, length)

    def send(self, line: str) -> None:
        """Add a line to those that the kernel is to run."""
        assert self._emulator
        lines = [line, *[_NO_LIMIT] * (self._warps and verb_of(line) == "reset")]
        self._added += lines
        if self.history:
            # The script's module has one size, so the new recording is the old one up to here.
            moment, output = self.history.now, self.stub.output
            self.boot(live=False)
            self.history.go(moment)
            self.stub.listen()
            self.stub.output = output
        else:
            data = "".join(f"{line}\n" for line in lines).encode()
            self.unread += os.write(self._emulator.serial_input, data)

    def take_output(self) -> list[str]:
        """What there is to show since the last call."""
        lines = []
        if self._emulator:
            self.stub.listen()
            *whole, self.stub.output = self.stub.output.split(b"\n")
            lines = [line.decode(errors="replace").rstrip("\r") for line in whole]
        notes, self.notes = self.notes, []
        return [*transcript.readable(lines, self.image, {*self.plan.lines, _NO_LIMIT}), *notes]

    @property
    def running(self) -> bool:
        """Whether there is an emulator."""
        return self._emulator is not None

    def trouble(self) -> FramelabError | None:
        """Why the emulator has ended, if it has."""
        try:
            with suppress(Stopped):
                if self._emulator:
                    self._emulator.check()
        except FramelabError as error:
            return error
        return None

    def close(self) -> None:
        """End the emulator."""
        if self._emulator:
            self._emulator.close()
        if hasattr(self, "stub"):
            self.stub.close()
        self._emulator, self.history, self.unread = None, None, 0

    @property
    def _warps(self) -> bool:
        return self._live and self.settings.emulator == "qemu"

    def _adapted(self, line: str) -> str:
        return _NO_LIMIT if self._warps and verb_of(line) == "limit" else line

    def _attach(self, emulator: Emulator, launch: Launch) -> None:
        self._emulator = emulator
        emulator.check()  # Once it answers, its socket is there.
        self.stub = Stub(emulator, self.image.arch, loaders.machine_arch(launch))


def _record(launch: Launch) -> int:
    """Run until the monitor prompts for a line that the script does not have."""
    with closing(Recorder(launch)) as recorder:
        prompts, tail = launch.script.count("\n") + 1, b""
        heard_at = count = 0
        while True:
            if select.select([recorder.serial_output], [], [], 0.005 if prompts <= 0 else 0.2)[0]:
                data = os.read(recorder.serial_output, 1 << 16)
                prompts -= (tail + data).count(_PROMPT)
                tail, heard_at = (tail + data)[1 - len(_PROMPT) :], 0
                if data:
                    continue
            try:
                recorder.check()
            except Stopped:
                break
            before, count = count, recorder.instructions()
            asleep = count == before and recorder.halted_at() is not None
            heard_at = heard_at or count
            if asleep or count - heard_at > _SILENCE_MAX:
                break
        return recorder.finish()
