"""The driver's end of the relay."""

from __future__ import annotations

import pickle
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from lpgtd_ray.host.system import usable_cores
from lpgtd_ray.relay.protocol import SILENCE_SECONDS, Bulletin, Command, Failed, Load, News, send

if TYPE_CHECKING:
    from socket import socket

BOOT_SECONDS = 60.0


class Link:
    """Starts the relay after `delay` seconds, unless closed before. Only `close` blocks.

    Without `cpus`, the cores are counted after the delay, and a single one needs no relay.
    """

    def __init__(self, address: str | None, cpus: int | None, delay: float) -> None:
        self.address = address
        self.cores = 0  # once they have been counted
        self.cpus = 0  # that Ray offers now
        self.failure: str | None = None
        self.answered = threading.Event()  # Ray is up, or has failed
        self._commands: SimpleQueue[Command | None] = SimpleQueue()
        self._bulletins: SimpleQueue[Bulletin] = SimpleQueue()
        self._loads = 0
        self._closed = threading.Event()
        self._line: socket | None = None
        self._thread = threading.Thread(target=self._run, args=(cpus, delay), daemon=True)
        self._thread.start()

    def send(self, command: Command) -> None:
        self._loads += isinstance(command, Load)
        if self.failure is None:
            self._commands.put(command)

    def receive(self, timeout: float) -> list[News]:
        """The news about the current Task. Waits up to `timeout` for a bulletin."""
        try:
            bulletins = [self._bulletins.get(timeout=timeout)]
        except Empty:
            return []
        bulletins += [self._bulletins.get() for _ in range(self._bulletins.qsize())]
        return [news for each in bulletins if each.loads == self._loads for news in each.news]

    def close(self, wait: bool = True) -> None:
        """Ends the relay and everything that it started. Any thread may call it, and again."""
        self._closed.set()
        if self._line is not None:
            with suppress(OSError):
                self._line.shutdown(0)  # for reading, which wakes our thread
        if wait:
            self._thread.join()

    def _run(self, cpus: int | None, delay: float) -> None:
        if self._closed.wait(delay):
            return
        try:
            if cpus is None:
                cpus = self.cores = usable_cores()
                if cpus == 1:
                    return
            from lpgtd_ray.relay.process import relay_process  # small problems end before this

            with relay_process(self.address, cpus) as line:
                self._line = line
                failure = None if self._closed.is_set() else self._read(line)
                self.failure = None if self._closed.is_set() else failure
        except Exception as error:
            self.failure = str(error)
        finally:
            self._commands.put(None)
            self.answered.set()

    def _read(self, line: socket) -> str:
        """Collects bulletins until the relay fails, and says how it did."""
        line.settimeout(BOOT_SECONDS)
        with line.makefile("rb") as incoming:
            while True:
                try:
                    message = pickle.load(incoming)
                except TimeoutError:
                    return f"{self._ray} does not answer"
                except (EOFError, OSError, pickle.UnpicklingError):
                    return f"lost the connection to {self._ray}"
                if isinstance(message, Failed):
                    return message.cause
                self.cpus = message.cpus
                self._bulletins.put(message)
                if not self.answered.is_set():
                    line.settimeout(SILENCE_SECONDS)
                    threading.Thread(target=self._write, args=(line,), daemon=True).start()
                    self.answered.set()

    def _write(self, line: socket) -> None:
        with suppress(OSError), line.makefile("wb") as outgoing:  # the reader reports faults
            while (command := self._commands.get()) is not None:
                send(outgoing, command)

    @property
    def _ray(self) -> str:
        return f"the cluster at {self.address}" if self.address else "Ray"
