"""Where the operator stands with the controller: checked, armed, at work, or held by a fault."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from analysis.errors import InputError
from rig.gui.stand.preflight import Passed
from rig.gui.stand.stands import ChosenStand, Fault, Kind, look_at
from rig.gui.stand.work import Reading, Request
from rig.gui.tasks import Tasks, in_turn
from rig.live.controller import Controller
from rig.live.messages import Asked, Began, Ended, Message, Noted, Said
from rig.safety.remedies import remedy_for

_FRAME_MS, _TYPING_MS, _WATCH_MS = 25, 250, 1000
Purpose = Literal["work", "reset", "halt"]


class Station(QObject):
    """`changed` says that its attributes have. `task` is the title of what the controller does,
    and `verdict` is the preflight's: a Passed, the reason for a refusal, or None so far."""

    changed = Signal()
    heard = Signal(object)
    sampled = Signal(object)
    finished = Signal(str, object)
    said = Signal(str)

    def __init__(
        self,
        prepare: Callable[[Path | None], Request | Reading],
        tasks: Tasks,
        new_controller: Callable[[], Controller],
    ) -> None:
        super().__init__()
        self.stand, self.armed = ChosenStand(), False
        self.verdict: Passed | str | None = None
        self.task: str | None = None
        self.state = self.progress = ""
        self.asked: Asked | None = None
        self._prepare, self._tasks, self._new_controller = prepare, tasks, new_controller
        self._controller: Controller | None = None
        self._request: Request | None = None
        self._purpose: Purpose = "work"
        self._stopping = False
        self._faults: dict[Path | None, Fault] = {}
        self._latched: Fault | None = None
        self._turn = threading.Lock()
        self._frames = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._typing = QTimer(self, interval=_TYPING_MS, singleShot=True)
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._frames.timeout.connect(self._poll)
        self._typing.timeout.connect(self._check)
        self._watch.timeout.connect(self._look_again)
        self._watch.start()

    @property
    def controller(self) -> Controller:
        """Started at its first use, so that work at the desk alone costs no second process."""
        self._controller = self._controller or self._new_controller()
        return self._controller

    @property
    def fault(self) -> Fault | None:
        return self._faults.get(self.stand.path) or self._latched

    @property
    def ready(self) -> bool:
        return isinstance(self.verdict, Passed) and not (self.task or self.fault)

    def choose_stand(self, path: Path | None) -> None:
        self.stand = look_at(path)
        self._latched = self.stand.latched()
        if self.stand.driven:
            _ = self.controller  # STOP must not wait for it to start
        self.check_again()

    def check_again(self) -> None:
        self.armed, self.verdict, self._request = False, None, None
        self._tasks.cancel(self)
        self._typing.start()
        self.changed.emit()

    def arm(self, armed: bool) -> None:
        self._look_again()
        self.armed = armed and self.ready
        self.changed.emit()

    def start(self) -> None:
        self._look_again()
        if self.armed and self._request:
            self.begin(self._request.title, self._request.start)

    def begin(
        self, title: str, start: Callable[[Controller], None], purpose: Purpose = "work"
    ) -> None:
        start(self.controller)
        self.task, self._purpose, self.armed, self._stopping = title, purpose, False, False
        self.state, self.progress = "working", ""
        self._frames.start()
        self.changed.emit()

    def answer(self, reply: str | bool) -> None:
        self.asked = None
        self.controller.answer(reply)
        self.changed.emit()

    def order(self, name: str, value: float) -> None:
        self.controller.order(name, value)

    def stop(self) -> None:
        self.armed, self.asked = False, None
        if self.task:
            self.controller.stop()
            self.state, self._stopping = "stopping", True
        elif self.stand.driven and (path := self.stand.path):
            self.begin("Stopping", lambda controller: controller.halt(path), "halt")
        self.changed.emit()

    def reset(self) -> None:
        if self.stand.driven and (path := self.stand.path):
            self.begin("Reset", lambda controller: controller.reset(path), "reset")
        else:
            self._faults.pop(self.stand.path, None)
            self.changed.emit()

    def close(self) -> None:
        for timer in (self._frames, self._typing, self._watch):
            timer.stop()
        self._tasks.cancel(self)
        if self._controller:
            self._controller.close()

    def _look_again(self) -> None:
        """Another program may have edited the stand's file, or latched or reset the stand."""
        if self.task or not self.stand.path:
            return
        if look_at(self.stand.path) != self.stand:
            self.choose_stand(self.stand.path)
        elif (latched := self.stand.latched()) != self._latched:
            self._latched, self.armed = latched, False
            self.changed.emit()

    def _check(self) -> None:
        try:
            step = self._prepare(self.stand.path)
        except InputError as error:
            self._checked(None, str(error))
            return
        work: Callable[[], Any] = step.read if isinstance(step, Reading) else step.check
        done = (
            partial(self._read, step) if isinstance(step, Reading) else partial(self._checked, step)
        )
        failed = partial(self._checked, None)
        self._tasks.start("Preflight", in_turn(self._turn, lambda _: work()), done, failed, self)

    def _read(self, reading: Reading, found: Any) -> None:
        reading.show(found)
        self._check()

    def _checked(self, request: Request | None, verdict: Passed | str) -> None:
        self._request, self.verdict = request, verdict
        if request:
            _ = self.controller  # it loads its modules while the operator reads
        self.changed.emit()

    def _poll(self) -> None:
        messages = self.controller.poll()
        for message in messages:
            if not isinstance(message, Ended):
                self._hear(message)
        if self._purpose == "work" and (found := self.controller.samples()):
            self.sampled.emit(found)
        if messages and isinstance(messages[-1], Ended):
            self._end(messages[-1])
        if messages:
            self.changed.emit()

    def _hear(self, message: Message) -> None:
        if isinstance(message, Said):
            self.progress = message.text
        elif isinstance(message, Asked):
            if self._stopping:  # STOP has answered it already
                return
            self.asked = message
        elif isinstance(message, Began):
            # The controller read the stand's file for itself, so its word counts.
            table, simulated = message.manifest.stand, message.manifest.simulated
            kind: Kind = "served" if "served" in table else "in-process" if simulated else "real"
            self.stand = replace(self.stand, kind=kind)
        elif isinstance(message, Noted) and message.event == "fault":
            cause = message.facts["cause"]
            # A doubt that the machine has stopped outranks whatever tripped it.
            if self.stand.path not in self._faults or "not verified" in cause:
                self._faults[self.stand.path] = Fault(cause, remedy_for(cause))
        elif isinstance(message, Noted) and message.event in ("state", "end"):
            self.state = "stopping" if self._stopping else message.facts.get("state", "working")
        self.heard.emit(message)

    def _end(self, ended: Ended) -> None:
        title, path, held = self.task or "", self.stand.path, self.fault
        self._frames.stop()
        self.task, self.asked, self._latched = None, None, self.stand.latched()
        cause = ended.cause or ended.outcome
        if self._purpose == "work":
            if ended.outcome == "fault":
                self._faults.setdefault(path, Fault(cause, ended.remedy or remedy_for(cause)))
            self.finished.emit(title, ended)
            self.check_again()  # a run may have changed what the preflight finds
        elif ended.outcome == "completed" and self._purpose == "reset":
            self._faults.pop(path, None)
            self.said.emit("The fault is cleared.")
        elif ended.outcome == "completed":
            self.said.emit("The stand is at rest: motor off, clutch released, brake applied.")
        elif self._purpose == "reset":
            self._faults[path] = Fault(held.cause if held else cause, f"Not reset: {cause}")
        else:
            doubt = cause if "not verified" in cause else f"the stop is not verified: {cause}"
            self._faults[path] = Fault(doubt, remedy_for(doubt))
