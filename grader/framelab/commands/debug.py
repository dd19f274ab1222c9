"""`framelab debug`."""

import argparse
import os
import shlex
import signal
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from framelab import course, paths, process, tools
from framelab.checking.bench import Bench, CaseFailed
from framelab.checking.check import Check, checks_of
from framelab.commands import one_lab
from framelab.debugging import rendezvous
from framelab.debugging.culprit import plan_replay
from framelab.debugging.machine import DebugMachine
from framelab.debugging.plan import Plan, practice, read_script
from framelab.debugging.replay import read_replay
from framelab.debugging.server import Server
from framelab.errors import FramelabError
from framelab.labs import Lab, find_lab, no_such
from framelab.model.judge import Unspecified
from framelab.report.text import printable
from framelab.settings import Settings

_GDBINIT = paths.ROOT / "gdbinit"


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    one_lab.configure(parser)
    course.add_option(parser.add_argument)
    one_lab.add_replay(parser)
    lines = parser.add_mutually_exclusive_group().add_argument
    lines("--check", metavar="LAB/CHECK", help="replay its failure, and stop at the cause")
    lines("--script", type=Path, metavar="FILE", help="monitor lines for the kernel to run")
    gdb = parser.add_mutually_exclusive_group().add_argument
    gdb("--batch", type=Path, metavar="FILE", help="run these GDB commands, and exit")
    gdb("--wait", action="store_true", help="start no GDB, but wait for `gdb -x gdbinit`")
    parser.add_argument("--live", action="store_true", help="do not record, so GDB can write")


def run(args: argparse.Namespace) -> int:
    """Boot under GDB: on x86_64, unless the other is asked for."""
    signal.signal(signal.SIGHUP, lambda number, _: sys.exit(128 + number))
    chosen, lab, check = _from_code(args) if args.replay else _from_options(args)
    chosen.submission.check([lab])
    own = read_script(args.script) if args.script else None
    if args.batch and (args.batch.is_dir() or not args.batch.exists()):
        raise FramelabError(f"there is no file {args.batch}.")
    try:
        plan = _replay(chosen, lab, check, args.replay) if check else _practice(chosen, lab, own)
        if not plan:
            return 0
        with (
            rendezvous.private_folder() as folder,
            closing(DebugMachine(chosen, plan, folder)) as machine,
        ):
            machine.boot(args.live)
            socket = folder / (rendezvous.WAITING if args.wait else rendezvous.TAKEN)
            server = Server(machine, socket, args.live)
            return _wait(server) if args.wait else _with_gdb(server, socket, args.batch)
    except Unspecified as problem:
        raise FramelabError(str(problem)) from problem


def _from_options(args: argparse.Namespace) -> tuple[Settings, Lab, Check | None]:
    # A check runs on the course's seed and maps. Practice stays on the machine's real RAM.
    rules = course.load(args.course) if args.check else None
    return one_lab.settings_for(args, rules), *_subject(args.lab, args.check)


def _from_code(args: argparse.Namespace) -> tuple[Settings, Lab, Check | None]:
    if args.script:
        raise FramelabError("--replay and --script both say which lines to run. Give one.")
    replay = read_replay(args.replay, args.check)
    lab, check = _subject(args.lab, f"{replay.lab}/{replay.check}")
    assert check
    if args.check and _subject(lab.name, args.check) != (lab, check):
        raise FramelabError(f"the replay code is for {lab.name}/{check.name}, not {args.check}.")
    chosen = replay.settings(one_lab.settings_for(args))
    return chosen, lab, replace(check, function=replay.run)


def _subject(lab_name: str | None, check_name: str | None) -> tuple[Lab, Check | None]:
    if check_name is None:
        return one_lab.named(lab_name), None
    named, _, name = check_name.rpartition("/")
    if not (named or lab_name):
        raise FramelabError("--check takes LAB/CHECK, as a failure's `Debug:` line has it.")
    lab = find_lab(named or lab_name or "")
    if lab_name and find_lab(lab_name) != lab:
        raise FramelabError(f"{check_name} is not a check of the {lab_name} lab.")
    checks = {check.name: check for check in checks_of(lab)}
    if name not in checks:
        raise FramelabError(no_such("check", name, list(checks)))
    return lab, checks[name]


def _practice(chosen: Settings, lab: Lab, own: list[str] | None) -> Plan:
    with closing(Bench(chosen, lab, chosen.arches[-1], "debug")) as bench:
        return practice(bench, own)


def _replay(chosen: Settings, lab: Lab, check: Check, code: str | None) -> Plan | None:
    """None, and a word to the user, if no sequence fails."""
    # A race depends on the very instructions, so it is debugged in the build that it is found in.
    races = lab.spec.cpus > 1
    for profile in ("debug", lab.spec.profile) if races else (lab.spec.profile,):
        with closing(Bench(chosen, lab, chosen.arches[-1], profile)) as bench:
            try:
                share, reason = bench.attempt(check) or (1, "")
            except CaseFailed as failed:
                plan = plan_replay(bench, check, failed)
                return replace(plan, profile=profile) if races else plan
    title = f"{bench.lab.name}/{check.name}"
    where = f"on {bench.arch} with seed {bench.settings.seed}"
    if code:
        print(f"Your code now gets through the sequence on which {title} failed on {bench.arch}.")
    elif share >= 1:
        print(f"{title} passes {where}, so there is no failure to replay.")
    else:
        print(f"{title} loses points {where}, but no one call is at fault. {printable(reason)}")
    print(f"To step through the lab anyway: make debug LAB={bench.lab.name}")
    return None


def _wait(server: Server) -> int:
    print(f"The machine is waiting for: gdb -x {shlex.quote(str(_GDBINIT))}", flush=True)
    server.serve(lambda: True)
    return 0


def _with_gdb(server: Server, socket: Path, batch: Path | None) -> int:
    command = [tools.GDB.path(), "-q", "-iex", "set auto-load off", "-x", str(_GDBINIT)]
    if batch:
        command += ["-nx", "-batch", "-x", str(batch.absolute())]
    else:
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for GDB.
    environment = {**os.environ, rendezvous.VARIABLE: str(socket), "FRAMELAB_ROOT": str(paths.ROOT)}
    gdb = process.start(command, env=environment, stdin=None, start_new_session=False)
    try:
        server.serve(lambda: gdb.poll() is None)
        return 0 if gdb.wait() == 0 else 1
    finally:
        process.stop(gdb)
