"""The page: what to do on the left, the traces in the middle, and readouts on the right."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QTabWidget, QVBoxLayout, QWidget

from analysis.runs.blocks import Samples
from rig.demo import examples_folder
from rig.gui.stand.arming import Arming
from rig.gui.stand.banner import Banner
from rig.gui.stand.calibration_tab import CalibrationTab
from rig.gui.stand.file_box import FileBox
from rig.gui.stand.manual_tab import ManualTab
from rig.gui.stand.notices import FaultPanel, Prompt
from rig.gui.stand.outcome import Outcome
from rig.gui.stand.plan_tab import PlanTab
from rig.gui.stand.preflight import Passed
from rig.gui.stand.readouts import Readouts
from rig.gui.stand.scope_view import ScopeView
from rig.gui.stand.station import Station
from rig.gui.stand.work import Reading, Request, WorkTab
from rig.gui.tasks import Tasks
from rig.gui.window import MainWindow, Page
from rig.live.controller import Controller
from rig.live.messages import Asked, Began, Counted, Ended, Message, Noted, Zeroed

# Figures that change faster cannot be read.
_READOUT_S = 0.1


class StandPage(Page):
    def __init__(
        self,
        window: MainWindow,
        stand: Path | None,
        out: Path,
        new_controller: Callable[[], Controller] = Controller,
    ) -> None:
        super().__init__()
        self._out, self._refreshed_s = out.absolute(), 0.0
        self._followed: str | None = None
        # Out of sight: the page shows the preflight itself, and has no use for its Cancel.
        self._unseen = QWidget()
        (tasks := Tasks()).setParent(self._unseen)
        self.station = station = Station(self._prepare, tasks, new_controller)
        examples = examples_folder()
        stands = [(path.name, path) for path in sorted(examples.glob("stands/*.toml"))]
        self.stands = FileBox("Stand", [("Simulated", None), *stands])
        self.plan, self.manual = PlanTab(examples), ManualTab(station.order)
        self.calibration, self.tabs = CalibrationTab(), QTabWidget()
        self.arming = Arming(lambda: station.arm(not station.armed), self._start)
        self.prompt, self.fault = Prompt(), FaultPanel(station.reset)
        self.view, self.readouts = ScopeView(), Readouts()
        self.outcome, self.banner = Outcome(window.open_at_desk), Banner()
        window.banner.addWidget(self.banner)
        self._lay_out()

        window.stop_requested.connect(station.stop)
        self.stands.chosen.connect(self._choose_stand)
        self.tabs.currentChanged.connect(self._turn_tab)
        self.prompt.answered.connect(station.answer)
        self.readouts.channel_ticked.connect(self.view.show_channel)
        self.readouts.peaks_reset.connect(self.view.draw)
        station.changed.connect(self._show)
        station.heard.connect(self._hear)
        station.sampled.connect(self._take)
        station.finished.connect(self._finish)
        for source in (station, self.plan):
            source.said.connect(lambda text: window.statusBar().showMessage(text, 15_000))
        for tab in (self.plan, self.manual, self.calibration):
            tab.changed.connect(station.check_again)
        if stand:
            self.stands.choose(stand)
        self._show()

    def shut_down(self) -> None:
        self.station.close()

    def showEvent(self, event: QShowEvent) -> None:  # noqa: N802
        if self.station.verdict is None:
            self.station.check_again()
        self.view.draw()

    def hideEvent(self, event: QHideEvent) -> None:  # noqa: N802
        self.station.arm(False)

    def _lay_out(self) -> None:
        self.tabs.addTab(self.plan, "Plan")
        self.tabs.addTab(self.manual, "Manual")
        self.tabs.addTab(self.calibration, "Calibration")
        left = QVBoxLayout(side := QWidget())
        left.setContentsMargins(10, 8, 10, 8)
        left.addWidget(self.stands)
        left.addWidget(self.tabs, 1)
        left.addWidget(self.arming)
        self._split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._split.addWidget(self.view)
        self._split.addWidget(self.outcome)
        middle = QVBoxLayout(centre := QWidget())
        middle.setContentsMargins(0, 0, 0, 0)
        middle.setSpacing(0)
        middle.addWidget(self.fault)
        middle.addWidget(self.prompt)
        middle.addWidget(self._split, 1)
        centre.setMinimumWidth(300)
        across = QSplitter(childrenCollapsible=False)
        across.addWidget(side)
        across.addWidget(centre)
        across.setStretchFactor(1, 1)
        side.setMinimumWidth(340)
        across.setSizes([340, 800])
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(across, 1)
        row.addWidget(self.readouts)

    @property
    def _tab(self) -> WorkTab:
        return (self.plan, self.manual, self.calibration)[self.tabs.currentIndex()]

    def _prepare(self, stand: Path | None) -> Request | Reading:
        return self._tab.prepare(stand, self._out)

    def _choose_stand(self) -> None:
        self.calibration.forget_channels()
        self.station.choose_stand(self.stands.path)

    def _turn_tab(self) -> None:
        if (machine := self.plan.machine) and machine != self._followed:
            self._followed = machine
            for form in (self.manual.form, self.calibration.machine_form):
                form.editors["machine"].setCurrentText(machine)
        self.station.check_again()

    def _start(self) -> None:
        self.outcome.hide()
        self.station.start()

    def _show(self) -> None:
        station, tab = self.station, self._tab
        stand, busy, fault = station.stand, station.task is not None, station.fault
        call = ("FAULT", "danger") if fault else None
        call = call or (("WAITING FOR YOU", "warning") if station.asked else None)
        self.banner.tell(stand.kind, stand.name, station.task, call)
        self.stands.setEnabled(not busy)
        self.tabs.tabBar().setEnabled(not busy)
        tab.lock(busy)
        self.manual.give_control(busy and tab is self.manual and station.state == "running")
        self.fault.tell(fault, latching=stand.driven, busy=busy)
        if not station.asked:
            self.prompt.hide()
        self.arming.offer(tab.verb, ready=station.ready, armed=station.armed)
        self.arming.tell(*self._standing())

    def _standing(self) -> tuple[str, str, str]:
        station, verdict = self.station, self.station.verdict
        if station.task:
            return "WAITING" if station.asked else station.state.upper(), "info", station.progress
        if station.fault:
            return "HELD BY A FAULT", "danger", "Put its cause right, and clear it."
        if verdict is None:
            return "Checking…", "section", ""
        if not isinstance(verdict, Passed):
            return "NOT READY", "danger", verdict
        words = "\n".join([verdict.summary, *(f"Warning: {text}" for text in verdict.warnings)])
        if station.armed:
            return "ARMED", "warning", words
        if verdict.warnings:
            return "PASSED, WITH WARNINGS", "warning", words
        return "PREFLIGHT PASSED", "good", words

    def _hear(self, message: Message) -> None:
        if isinstance(message, Began):
            self.readouts.begin(message.manifest, self.view.begin(message))
        elif isinstance(message, Noted):
            self.readouts.note(message)
        elif isinstance(message, Counted):
            self.arming.count(message.done, message.planned)
        elif isinstance(message, Asked):
            self.prompt.ask(message)
        elif isinstance(message, Zeroed) and self.view.scope:
            self.view.scope.hold.reset()  # those peaks were counted from another zero

    def _take(self, found: tuple[int, Samples]) -> None:
        if not self.view.scope:
            return
        self.view.scope.add(*found)
        if self.isVisible():
            self.view.draw()
        if time.monotonic() - self._refreshed_s > _READOUT_S:
            self._refreshed_s = time.monotonic()
            self.readouts.refresh()

    def _finish(self, title: str, ended: Ended) -> None:
        self.readouts.end()
        self.arming.count(0, 0)
        self.outcome.tell(title, ended)
        height_px = self._split.height()
        own_px = round(0.42 * height_px) if self.outcome.tables.count() else 1
        self._split.setSizes([height_px - own_px, own_px])
