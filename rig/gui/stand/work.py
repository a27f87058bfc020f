"""What the three kinds of work have in common: a plan, manual control and a calibration."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from rig.gui.stand.preflight import Passed
from rig.live.controller import Controller


@dataclass(frozen=True)
class Request:
    """Values as they were at one moment, so that what is started is what was checked. `check`
    runs off the UI thread."""

    title: str
    check: Callable[[], Passed]
    start: Callable[[Controller], None]


@dataclass(frozen=True)
class Reading:
    """Something that a tab must know before it can be filled in. `read` runs off the UI thread."""

    read: Callable[[], Any]
    show: Callable[[Any], None]


class WorkTab(QScrollArea):
    """`verb` is what the second button says. `changed` disarms."""

    changed = Signal()
    verb = "Run"

    def __init__(self) -> None:
        super().__init__()
        self.setWidget(content := QWidget())
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.column = QVBoxLayout(content)
        self.column.setContentsMargins(0, 8, 2, 0)
        self.column.setSpacing(8)

    def prepare(self, stand: Path | None, out: Path) -> Request | Reading:
        """After a Reading has been shown, it is asked again. Raises InputError."""
        raise NotImplementedError

    def lock(self, locked: bool) -> None:
        """No value changes while the controller is at work."""
        raise NotImplementedError

    def swap(self, old: QWidget, new: QWidget) -> None:
        self.column.replaceWidget(old, new)
        old.hide()
        old.deleteLater()
