"""A procedure runs in a thread of its own, and the controller carries out its commands.

So one thread owns the devices, a procedure cannot swallow a trip, and one that hangs can neither
hold up the limit checks nor keep the stand from stopping.
"""

import queue
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from rig.safety.states import TripError

T = TypeVar("T")


class RunEnded(BaseException):
    """Raised in a procedure that gives a command after its run has ended."""


class ProcedureError(Exception):
    """Its `__cause__` is what the procedure raised."""


class ProcedureThread:
    def __init__(self) -> None:
        self._commands: queue.SimpleQueue[Callable[[], Any] | BaseException | None]
        self._commands = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._controller = threading.current_thread()
        self._ended = False

    def call(self, command: Callable[[], T]) -> T:
        """Have the controller carry out `command`, and wait for its result."""
        if self._ended:
            raise RunEnded
        if threading.current_thread() is self._controller:
            return command()
        self._commands.put(command)
        result: T = self._replies.get()
        if self._ended:
            raise RunEnded
        return result

    def serve(
        self, procedure: Callable[[], None], meanwhile: Callable[[], None], patience_s: float
    ) -> None:
        """Carry out commands until the procedure ends, calling `meanwhile` while none comes."""
        threading.Thread(target=self._run, args=[procedure], name="procedure", daemon=True).start()
        try:
            while (item := self._next(meanwhile, patience_s)) is not None:
                if isinstance(item, BaseException):
                    message = f"the procedure raised {type(item).__name__}: {item}"
                    raise ProcedureError(message) from item
                self._replies.put(item())
        finally:
            self._ended = True
            self._replies.put(None)

    def _next(
        self, meanwhile: Callable[[], None], patience_s: float
    ) -> Callable[[], Any] | BaseException | None:
        since_s = time.monotonic()
        while True:
            try:
                return self._commands.get(timeout=0.002)
            except queue.Empty:
                if time.monotonic() - since_s > patience_s:
                    raise TripError(
                        f"the procedure hung: it gave no command for {patience_s:g} s"
                    ) from None
            meanwhile()

    def _run(self, procedure: Callable[[], None]) -> None:
        try:
            procedure()
        except BaseException as error:  # SystemExit too
            self._commands.put(error)
        else:
            self._commands.put(None)
