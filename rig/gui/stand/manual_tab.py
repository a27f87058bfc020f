"""Manual control for set-up."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QSlider, QWidget

from rig.control.orders import JOG_HOLD_S
from rig.gui import theme
from rig.gui.stand.form import Form
from rig.gui.stand.preflight import MACHINE, check_manual_control
from rig.gui.stand.work import Request, WorkTab
from rig.gui.widgets import button, label

_REPEAT_MS = 100
_LETTING_GO = (QEvent.Type.FocusOut, QEvent.Type.WindowDeactivate, QEvent.Type.Hide)
_ABOUT = "A recorded run that does what you press, under every interlock."


class JogButton(QPushButton):
    """`held` repeats True while it is down, and gives False once."""

    held = Signal(bool)

    def __init__(self) -> None:
        super().__init__("Hold to jog")
        self.setProperty("role", "primary")
        self.setStyleSheet(f"QPushButton:pressed {{ background: {theme.WARNING} }}")
        self.setMinimumHeight(52)
        self._timer = QTimer(self, interval=_REPEAT_MS)
        self._timer.timeout.connect(self._repeat)
        self._repeated_s = 0.0
        self.pressed.connect(self._begin)
        self.released.connect(self.let_go)

    def let_go(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.setDown(False)
            self.held.emit(False)

    def event(self, event: QEvent) -> bool:
        if event.type() in _LETTING_GO:
            self.let_go()
        return super().event(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:  # noqa: N802
        """Qt's own would press the button again, after it was let go."""
        if not self.hitButton(event.position().toPoint()):
            self.let_go()

    def _begin(self) -> None:
        self._repeated_s = time.monotonic()
        self._timer.start()
        self.held.emit(True)

    def _repeat(self) -> None:
        # After a freeze the machine has stopped, and must not start again by itself.
        if time.monotonic() - self._repeated_s > JOG_HOLD_S or not self.isDown():
            self.let_go()
        else:
            self._repeated_s = time.monotonic()
            self.held.emit(True)


class ManualTab(WorkTab):
    verb = "Take control"

    def __init__(self, order: Callable[[str, float], None]) -> None:
        super().__init__()
        self.form = Form([MACHINE], {})
        self.form.edited.connect(self.changed)
        self.speed, percent = QSlider(Qt.Orientation.Horizontal), label(role="readout")
        self.speed.setRange(1, 100)
        self.speed.setAccessibleName("Jog speed")
        self.speed.valueChanged.connect(lambda value: percent.setText(f"{value:3} %"))
        self.speed.setValue(10)
        self.jog = JogButton()
        self.jog.held.connect(lambda held: order("jog", self.speed.value() if held else 0))
        self.buttons = {
            (name, value): button(text, partial(order, name, value))
            for name, value, text in (
                ("clutch", 1, "Engage"),
                ("clutch", 0, "Release"),
                ("brake", 1, "Apply"),
                ("brake", 0, "Release"),
                ("zero", 0, "Zero the gauges"),
                ("finish", 0, "Finish"),
            )
        }
        self._controls = QWidget()
        grid = QGridLayout(self._controls)
        grid.setContentsMargins(0, 6, 0, 0)
        grid.setVerticalSpacing(10)
        grid.setColumnMinimumWidth(0, 92)
        grid.addWidget(label("Jog speed"), 0, 0)
        grid.addWidget(self.speed, 0, 1)
        grid.addWidget(percent, 0, 2)
        grid.addWidget(self.jog, 1, 0, 1, 3)
        for row, name in enumerate(("clutch", "brake"), start=2):
            grid.addWidget(label(name.capitalize()), row, 0)
            grid.addWidget(self.buttons[name, 1], row, 1)
            grid.addWidget(self.buttons[name, 0], row, 2)
            grid.setColumnStretch(row - 1, 1)
        grid.addWidget(self.buttons["zero", 0], 4, 1, 1, 2)
        grid.addWidget(self.buttons["finish", 0], 5, 1, 1, 2)
        for widget in (label(_ABOUT, "muted", wrap=True), self.form, self._controls):
            self.column.addWidget(widget)
        self.column.addStretch()
        self.give_control(False)

    def prepare(self, stand: Path | None, out: Path) -> Request:
        machine = self.form.edits().get(MACHINE.key) or MACHINE.default
        return Request(
            "Manual control",
            partial(check_manual_control, machine, stand),
            lambda controller: controller.control_by_hand(machine, Path(), stand, out),
        )

    def lock(self, locked: bool) -> None:
        self.form.setEnabled(not locked)

    def give_control(self, given: bool) -> None:
        if not given:
            self.jog.let_go()
        self._controls.setEnabled(given)
