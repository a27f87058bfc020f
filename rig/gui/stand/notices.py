"""Panels above the traces for what needs the operator. None is a dialog, so none hides STOP."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from rig.gui import theme
from rig.gui.stand.stands import Fault
from rig.gui.widgets import button, label
from rig.live.messages import Asked

# Longer than a double click, whose second half must not confirm the next question.
_DEAF_MS = 500


class Words(QScrollArea):
    """Wrapped text that is as tall as it needs, and scrolls beyond `most_px`."""

    def __init__(self, most_px: int, style: str = "") -> None:
        super().__init__()
        self._label, self._most_px = label(wrap=True), most_px
        self._label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWidget(self._label)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setStyleSheet(f"QScrollArea, QLabel {{ background: transparent; {style} }}")
        self.viewport().setAutoFillBackground(False)

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str) -> None:
        self._label.setText(text)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:  # noqa: N802
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        self._label.ensurePolished()
        self.setFixedHeight(min(self._most_px, max(0, self._label.heightForWidth(self.width()))))


class _Notice(QFrame):
    def __init__(self, ground: str, edge: str) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.setStyleSheet(f"#notice {{ background: {ground}; border-left: 4px solid {edge}; }}")
        self.words, self.row = Words(150, "font-size: 15px; font-weight: bold"), QHBoxLayout(self)
        self.row.setContentsMargins(14, 10, 10, 10)
        self.hide()

    def add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            widget.setMinimumSize(90, 34)
            self.row.addWidget(widget, alignment=Qt.AlignmentFlag.AlignBottom)


class Prompt(_Notice):
    """Enter sends a typed reading. It never confirms: that takes a click, or Tab and Space."""

    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__("#3d3010", theme.WARNING)
        self.reading = QLineEdit()
        self.reading.setFixedWidth(130)
        self.reading.setAccessibleName("Reading")
        self.reading.returnPressed.connect(self._send)
        self.send_button = button("Enter", self._send, role="primary")
        self.confirm_button = button("Confirm", lambda: self._answer(True), role="primary")
        self.cancel_button = button("Cancel", lambda: self._answer(False))
        for each in (self.send_button, self.confirm_button, self.cancel_button):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._deaf = QTimer(self, singleShot=True, interval=_DEAF_MS)
        self._deaf.timeout.connect(lambda: self.confirm_button.setEnabled(True))
        self.row.addWidget(self.words, 1)
        self.add(self.reading, self.send_button, self.confirm_button, self.cancel_button)

    def ask(self, asked: Asked) -> None:
        self.confirm_button.setEnabled(False)
        self._deaf.start()
        self.words.say(asked.question)
        self.reading.clear()
        self.reading.setVisible(asked.typed)
        self.send_button.setVisible(asked.typed)
        self.confirm_button.setVisible(not asked.typed)
        self.show()
        if asked.typed:
            self.reading.setFocus()

    def _send(self) -> None:
        if self.reading.text().strip():
            self._answer(self.reading.text())

    def _answer(self, reply: str | bool) -> None:
        if not self.isHidden():
            self.hide()
            self.answered.emit(reply)


class FaultPanel(_Notice):
    def __init__(self, reset: Callable[[], None]) -> None:
        super().__init__("#451a17", theme.DANGER_TEXT)
        self.remedy = Words(110)
        self.reset_button = button("Reset", reset, "Once the cause is put right. Nothing moves.")
        self.row.addLayout(column := QVBoxLayout(), 1)
        column.addWidget(self.words)
        column.addWidget(self.remedy)
        self.add(self.reset_button)

    def tell(self, fault: Fault | None, *, latching: bool, busy: bool) -> None:
        self.setVisible(fault is not None)
        if fault:
            self.words.say(f"Fault: {fault.cause}")
            self.remedy.say(fault.remedy)
            self.reset_button.setText("Reset" if latching else "Acknowledge")
            self.reset_button.setEnabled(not busy)
