"""Answers GDB's half of the session, with one line of JSON for each request, and runs the relay."""

import json
import select
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from framelab.debugging.machine import DebugMachine
from framelab.debugging.packets import Link
from framelab.debugging.plan import monitor_line
from framelab.debugging.relay import Relay
from framelab.errors import FramelabError
from framelab.trouble import TROUBLE, explain


def _listener(path: Path) -> socket.socket:
    listener = socket.socket(socket.AF_UNIX)
    listener.bind(str(path))
    listener.listen(1)
    return listener


class Server:
    """Serves one GDB. The machine has been booted."""

    def __init__(self, machine: DebugMachine, path: Path, live: bool) -> None:
        self._machine, self._path, self._live = machine, path, live
        self._requests = _listener(path)
        self._remote = _listener(path.with_name("remote"))
        self._relay: Relay | None = None

    def serve(self, expected: Callable[[], bool]) -> None:
        """Wait for GDB as long as it is `expected`, and answer it until it leaves."""
        with self._requests:
            while not select.select([self._requests], [], [], 0.2)[0]:
                if not expected():
                    return
            connection, _ = self._requests.accept()
            self._path.unlink()
        with (
            self._remote,
            connection,
            connection.makefile("rb") as lines,
            suppress(ConnectionError),
        ):
            while True:
                link = [self._relay.link] if self._relay else []
                ready = select.select([*link, self._remote, connection], [], [])[0][0]
                if ready is self._remote:
                    self._relay = Relay(Link(self._remote.accept()[0]), self._machine)
                elif ready is not connection:
                    self._serve_relay()
                elif line := lines.readline():
                    connection.sendall(f"{json.dumps(self._answer(**json.loads(line)))}\n".encode())
                else:
                    return

    def _serve_relay(self) -> None:
        assert self._relay
        try:
            self._relay.serve()
        except (ConnectionError, FramelabError) as trouble:
            reason = trouble if isinstance(trouble, FramelabError) else self._machine.trouble()
            if reason:
                print(f"framelab: {reason} `run` starts a new machine.", file=sys.stderr)
            self._drop_machine()

    def _drop_machine(self) -> None:
        if self._relay:
            self._relay.link.close()
        self._relay = None
        self._machine.close()

    def _answer(self, request: str, **arguments: Any) -> dict[str, Any]:
        try:
            return {"answer": getattr(self, f"_on_{request}")(**arguments)}
        except TROUBLE as trouble:
            return {"error": explain(trouble) or "The emulator has ended."}

    def _on_describe(self) -> dict[str, Any]:
        machine = self._machine
        return {
            "elf": str(machine.image.elf),
            "remote": self._remote.getsockname(),
            "title": f"The {machine.plan.labs[0].name} lab on {machine.image.arch}",
            "introduction": machine.plan.introduction,
            "stop": [machine.plan.stop_line, machine.plan.stop_call],
            "recorded": machine.history is not None,
            "why_not_recordable": machine.why_not_recordable,
        }

    def _on_build(self) -> None:
        self._machine.build()

    def _on_boot(self, live: bool | None) -> None:
        self._live = self._live if live is None else live
        self._drop_machine()
        self._machine.boot(self._live)

    def _on_send(self, text: str) -> None:
        if not self._machine.running:
            raise FramelabError("The machine is not running. `run` starts it.")
        if not (line := monitor_line(text)):
            raise FramelabError("Usage: frames send LINE")
        self._machine.send(line)

    def _on_output(self) -> list[str]:
        return self._machine.take_output()
