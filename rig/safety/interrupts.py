"""Ctrl-C and termination requests, held back while a frame, a block or a stop is under way."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]


class Interrupts:
    """The first signal becomes one KeyboardInterrupt. Later ones cannot disturb the stop."""

    def __init__(self) -> None:
        self.received: str | None = None
        self._raised = False
        self._shields = 0

    @contextmanager
    def installed(self) -> Iterator[None]:
        """Only the main thread can handle signals; elsewhere this does nothing."""
        numbers = _SIGNALS if threading.current_thread() is threading.main_thread() else []
        handlers = {number: signal.getsignal(number) for number in numbers}
        # nohup asks for a hang-up to be ignored.
        previous = {
            n: h for n, h in handlers.items() if h is not signal.SIG_IGN or n == signal.SIGINT
        }
        for number in previous:
            signal.signal(number, self._receive)
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler or signal.SIG_DFL)

    @contextmanager
    def shield(self) -> Iterator[None]:
        self._shields += 1
        try:
            yield
        finally:
            self._shields -= 1
        self._raise_if_due()

    def rearm(self) -> None:
        """End the silence. A signal noted meanwhile stays in `received`."""
        self._raised = self.received is not None

    def silence(self) -> None:
        """From here on a signal is only noted."""
        self._raised = True

    def _receive(self, number: int, _: FrameType | None) -> None:
        name = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
        self.received = self.received or name
        self._raise_if_due()

    def _raise_if_due(self) -> None:
        if self.received and not self._raised and not self._shields:
            self._raised = True
            raise KeyboardInterrupt(self.received)
