"""Requests to stop. They only set a flag, so none can break into a frame, a block or the stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from rig.safety.states import StopRequestedError

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class StopRequest:
    """Any thread may `ask`. The controller looks at `by` before every block and command."""

    def __init__(self) -> None:
        self.by: str | None = None

    def ask(self, by: str) -> None:
        self.by = self.by or by

    def heed(self) -> None:
        if self.by:
            raise StopRequestedError(f"interrupted by {self.by}")

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        """Only the main thread can handle signals; elsewhere this does nothing."""
        previous = {}
        if threading.current_thread() is threading.main_thread():
            for name in _NAMES:
                number = getattr(signal, name, None)
                under_nohup = (
                    name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
                )
                if number and not under_nohup:
                    previous[number] = signal.signal(number, self._receive)
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def _receive(self, number: int, _: FrameType | None) -> None:
        self.ask("Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name)
