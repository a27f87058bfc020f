"""The preflight's result, the two steps to a start, and the progress afterwards."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from rig.gui import theme
from rig.gui.stand.notices import Words
from rig.gui.widgets import button, label, set_role


class Arming(QWidget):
    def __init__(self, arm: Callable[[], None], start: Callable[[], None]) -> None:
        super().__init__()
        self.badge, self.words, self.bar = label(), Words(140), QProgressBar()
        self.badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.badge.setFixedHeight(24)
        self.bar.setFormat("%v of %m runs done")
        self.bar.setStyleSheet(f"QProgressBar::chunk {{ background: {theme.SELECTED} }}")
        self.bar.hide()
        self.arm_button = button("Arm", arm, "Nothing moves yet. Any edit disarms.")
        self.arm_button.setCheckable(True)
        self.arm_button.setStyleSheet(
            f"QPushButton:checked {{ background: {theme.WARNING}; color: {theme.SCREEN} }}"
        )
        self.run_button = button("Run", start, role="primary")
        column, row = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(0, 4, 0, 0)
        for widget in (self.badge, self.words, self.bar):
            column.addWidget(widget)
        column.addLayout(row)
        for each in (self.arm_button, self.run_button):
            each.setMinimumHeight(40)
            row.addWidget(each, 1)

    def tell(self, badge: str, role: str, words: str) -> None:
        self.badge.setText(badge)
        set_role(self.badge, role)
        self.words.say(words)

    def offer(self, verb: str, *, ready: bool, armed: bool) -> None:
        self.arm_button.setEnabled(ready)
        self.arm_button.setChecked(armed)
        self.arm_button.setText("Disarm" if armed else "Arm")
        self.run_button.setEnabled(armed)
        self.run_button.setText(verb)

    def count(self, done: int, planned: int) -> None:
        self.bar.setRange(0, planned)
        self.bar.setValue(done)
        self.bar.setVisible(planned > 1)
