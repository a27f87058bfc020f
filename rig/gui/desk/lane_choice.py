"""A list of the scope's plots, for a panel that works on one of them."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from rig.gui.desk.scope import Scope
from rig.gui.desk.sources import Lane, LaneKey

FORCE_UNITS = ("N", "kN")


class LaneChoice(QComboBox):
    """`changed` is also emitted whenever the scope is rebuilt."""

    changed = Signal()

    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self._scope = scope
        self._lanes: list[Lane] = []
        self._chosen: LaneKey | None = None
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(16)
        self.activated.connect(self._choose)
        scope.rebuilt.connect(self._refill)

    @property
    def lane(self) -> Lane | None:
        return self._lanes[self.currentIndex()] if self._lanes else None

    def _choose(self, index: int) -> None:
        self._chosen = self._lanes[index].key
        self.changed.emit()

    def _refill(self) -> None:
        self._lanes = [lane for lane in self._scope.lanes if not lane.is_line]
        self.clear()
        self.addItems([lane.title for lane in self._lanes])
        ranks = [(e.key == self._chosen, e.key[1] in FORCE_UNITS) for e in self._lanes]
        if ranks:
            self.setCurrentIndex(ranks.index(max(ranks)))
        self.changed.emit()
