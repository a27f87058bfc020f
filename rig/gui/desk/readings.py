"""The cursors' times and values, and statistics of the samples between them."""

import math
import threading
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from analysis.numbers import MISSING, shown, time_unit
from analysis.records import Channel
from rig.gui.desk.scope import Scope
from rig.gui.desk.sources import Trace
from rig.gui.desk.table import Table
from rig.gui.tasks import Task, Tasks, in_turn
from rig.gui.widgets import NumberEdit, label

SETTLE_MS = 120  # a drag starts no work until it pauses
_STATISTICS = ("Samples", "Min", "Max", "Mean", "SD")
_HEADER = ("Channel", "Record", "At 1", "At 2", "2 − 1", *_STATISTICS)


class CursorBar(QWidget):
    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self._scope = scope
        self.times = NumberEdit(), NumberEdit()
        self.difference = label(role="readout")
        self.difference.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 34))
        self._units = label(role="muted"), label(role="muted")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 4, 0, 4)
        for which, edit in enumerate(self.times):
            edit.setFixedWidth(92)
            edit.committed.connect(partial(self._typed, which))
            row.addWidget(label(f"Cursor {which + 1}", "muted"))
            row.addWidget(edit)
            row.addWidget(self._units[which])
            row.addSpacing(8)
        row.addWidget(self.difference)
        scope.cursors_moved.connect(self._show)

    def _typed(self, which: int, time_s: float | None) -> None:
        """An empty field sends its cursor to the end of the record."""
        self._scope.move_cursor(which, self._scope.span_s[which] if time_s is None else time_s)

    def _show(self) -> None:
        scope = self._scope
        apart = scope.cursors_s[1] - scope.cursors_s[0]
        for edit, unit_label, time_s in zip(self.times, self._units, scope.cursors_s, strict=True):
            digits = math.log10(abs(time_s / apart)) if apart and time_s else 0
            edit.set_value(time_s, min(15, 6 + max(0, math.ceil(digits))))
            edit.setCursorPosition(0)
            unit_label.setText("s" * scope.timed)
        if not scope.timed:
            self.difference.setText(f"Δ {shown(apart, 6)} samples")
            return
        unit, per_s = time_unit(abs(apart) or 1)
        rate = shown(1 / abs(apart), 5) if apart else MISSING
        self.difference.setText(f"Δt {shown(apart * per_s, 5)} {unit}   1/Δt {rate} Hz")


class Readings(QWidget):
    failed = Signal(str)

    def __init__(self, scope: Scope, tasks: Tasks) -> None:
        super().__init__()
        self._scope, self._tasks, self._turn = scope, tasks, threading.Lock()
        self.table = Table(text_columns=2)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addWidget(self.table)
        self._settled = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settled.timeout.connect(self._measure)
        scope.cursors_moved.connect(self._moved)

    def _moved(self) -> None:
        self._tasks.cancel(self)
        self._fill({})
        self._settled.start()

    def _measure(self) -> None:
        if not self.window().isVisible():
            return
        selection_s = self._scope.selection_s
        parts = {t: t.between(*selection_s) for lane in self._scope.lanes for t in lane.traces}

        def work(task: Task) -> dict[Trace, list[str]]:
            found: dict[Trace, list[str]] = {}
            for trace, channel in parts.items():
                task.progress(fraction=len(found) / len(parts))
                found[trace] = _statistics(channel, trace.predicted)
            return found

        queued = in_turn(self._turn, work)
        self._tasks.start("Statistics", queued, self._fill, self.failed.emit, key=self)

    def _fill(self, statistics: dict[Trace, list[str]]) -> None:
        rows = []
        for lane in self._scope.lanes:
            for trace, colour in lane.traces.items():
                first, second = map(trace.value_at, self._scope.cursors_s)
                apart = None if first is None or second is None else second - first
                values = [_cell(value) for value in (first, second, apart)]
                rest = statistics.get(trace, [""] * len(_STATISTICS))
                rows.append((colour, [lane.title, trace.title, *values, *rest]))
        self.table.fill(_HEADER, len(rows), rows.__getitem__)


def _cell(value: float | None) -> str:
    return shown(None if value is None else value + 0.0, 5)  # the sum makes -0 plain 0


def _statistics(channel: Channel, predicted: bool) -> list[str]:
    from analysis.offline import describe
    from analysis.statistics import summarize

    found = describe(channel)
    extremes = [_cell(found.min), _cell(found.max)]
    if predicted:  # its points are a solver's steps, and their mean is not the mean over time
        return [MISSING, *extremes, MISSING, MISSING]
    sd = summarize(channel.values[np.isfinite(channel.values)]).sd if found.n > 1 else None
    return [str(found.n), *extremes, _cell(found.mean), shown(sd, 4)]
