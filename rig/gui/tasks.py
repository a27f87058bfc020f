"""Long work off the UI thread, with progress and cancel."""

import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from analysis.errors import InputError
from rig.gui.widgets import ElidedLabel, button

R = TypeVar("R")
_POLL_MS = 20


class CancelledError(Exception):
    """Raised inside the work, at its next report of progress."""


class Task:
    """The work's side of a task. It runs on its own thread, and must not touch Qt."""

    def __init__(self, title: str, work: Callable[["Task"], Any]) -> None:
        self.text = title
        self.fraction: float | None = None
        self.cancelled = False
        self.result: Any = None
        self.error: str | None = None
        # No daemon: a file that is being written is finished or removed before the process ends.
        self.thread = threading.Thread(target=self._run, args=(work,), name=title)

    def progress(self, text: str | None = None, fraction: float | None = None) -> None:
        """Says how far the work is, and ends it here if it was cancelled."""
        if self.cancelled:
            raise CancelledError
        self.text, self.fraction = text or self.text, fraction

    def _run(self, work: Callable[["Task"], Any]) -> None:
        try:
            with suppress(CancelledError):
                self.result = work(self)
        except InputError as error:
            self.error = str(error)
        except OSError as error:
            self.error = f"{error.filename or 'system'}: {error.strerror or error}"
        except MemoryError:
            self.error = "there is not enough memory for this"
        except Exception as error:
            traceback.print_exc()
            self.error = f"internal error: {type(error).__name__}: {error}"


def in_turn(turn: threading.Lock, work: Callable[[Task], R]) -> Callable[[Task], R]:
    """A cancelled task runs on until it reports. Work that is restarted at each move of the mouse
    takes turns, so that it cannot pile up and fill the memory."""

    def queued(task: Task) -> R:
        with turn:
            task.progress()
            return work(task)

    return queued


class Tasks(QWidget):
    """Starts tasks, and shows the newest one with a Cancel button."""

    def __init__(self) -> None:
        super().__init__()
        self._running: dict[object, tuple[Task, Callable[[Any], None], Callable[[str], None]]] = {}
        self._text, self._bar = ElidedLabel(), QProgressBar()
        self._bar.setFixedSize(140, 8)
        self._bar.setTextVisible(False)
        self.cancel_button = button("Cancel", self._cancel_newest, role="small")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addStretch()
        for widget in (self._text, self._bar, self.cancel_button):
            row.addWidget(widget)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # else the page jumps whenever a task starts
        self.setSizePolicy(policy)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.hide()

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def start(
        self,
        title: str,
        work: Callable[[Task], R],
        done: Callable[[R], None],
        failed: Callable[[str], None],
        key: object = None,
    ) -> Task:
        """`done` or `failed` is called on the UI thread, and neither after a cancel.

        A task with the `key` of a running one cancels that one.
        """
        task = Task(title, work)
        self.cancel(key)
        self._running[task if key is None else key] = (task, done, failed)
        task.thread.start()
        self._timer.start()
        self._show()
        return task

    def is_running(self, key: object) -> bool:
        return key in self._running

    def cancel(self, key: object) -> None:
        """By its key, or by the task itself if it has none."""
        if entry := self._running.pop(key, None):
            entry[0].cancelled = True
            self._show()

    def cancel_all(self) -> None:
        for key in list(self._running):
            self.cancel(key)

    def _cancel_newest(self) -> None:
        self.cancel(next(reversed(self._running), None))

    def _poll(self) -> None:
        for key, entry in list(self._running.items()):
            task, done, failed = entry
            # An earlier callback of this round may have cancelled or replaced it.
            if self._running.get(key) is entry and not task.thread.is_alive():
                del self._running[key]
                if task.error is None:
                    done(task.result)
                else:
                    failed(task.error)
        self._show()

    def _show(self) -> None:
        self.setVisible(self.busy)
        if not self.busy:
            self._timer.stop()
            return
        task = next(reversed(self._running.values()))[0]
        fraction = task.fraction
        self._text.setText(task.text)
        self._bar.setRange(0, 0 if fraction is None else 100)
        self._bar.setValue(round(100 * (fraction or 0)))
