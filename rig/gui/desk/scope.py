"""Stacked plots on one time axis, with two cursors."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from rig.gui.desk.lane_plot import LanePlot
from rig.gui.desk.sources import Lane

_LINE_PX, _AXIS_PX = 24, 20
_LEAST_SAMPLES_IN_VIEW = 4


class Scope(QWidget):
    """`view_s` is the time shown, `span_s` all there is, and `cursors_s` in either order."""

    cursors_moved = Signal()
    view_changed = Signal()
    clearing = Signal()
    rebuilt = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.canvas = pg.GraphicsLayoutWidget()
        self.canvas.ci.setContentsMargins(0, 6, 12, 2)
        self.canvas.ci.setSpacing(2)
        self.canvas.setFocusProxy(self)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.canvas)
        self.plots: list[LanePlot] = []
        self.timed = True
        self.span_s = self.view_s = self.cursors_s = (0.0, 1.0)
        self._least_s = 1e-9
        self._fit_height = True

    @property
    def lanes(self) -> list[Lane]:
        return [each.lane for each in self.plots]

    @property
    def selection_s(self) -> tuple[float, float]:
        return min(self.cursors_s), max(self.cursors_s)

    @property
    def columns(self) -> int:
        return max(200, round(self.width() * self.devicePixelRatioF()))

    def show_lanes(self, lanes: Sequence[Lane], *, timed: bool, afresh: bool) -> None:
        """`afresh` shows the whole record and places the cursors anew."""
        was_whole = self.view_s == self.span_s
        self.clearing.emit()
        self.canvas.ci.clear()
        self.timed, self.plots = timed, []
        for row, lane in enumerate(lanes):
            last = row == len(lanes) - 1
            each = LanePlot(self, lane, timed=timed, top=not row, bottom=last)
            each.plot.getAxis("bottom").setHeight(_AXIS_PX * last)
            self.canvas.ci.addItem(each.plot, row, 0)
            if lane.is_line:
                each.plot.setFixedHeight(_LINE_PX + _AXIS_PX * last)
            each.box.sigResized.connect(self._resized)
            self.plots.append(each)
        if traces := [trace for lane in lanes for trace in lane.measured]:
            spans = [trace.span_s for trace in traces]
            first_s, last_s = min(s[0] for s in spans), max(s[1] for s in spans)
            steps_s = [
                (end - start) / len(trace.channel.values)
                for trace, (start, end) in zip(traces, spans, strict=True)
            ]
            step_s = min(filter(None, steps_s), default=1.0)
            if any(trace.channel.uneven_times_s is not None for trace in traces):
                step_s /= 1000  # bursts may be far denser than the mean
            self._least_s = max(_LEAST_SAMPLES_IN_VIEW * step_s, 1e-11 * abs(last_s))
            self.span_s = first_s, max(last_s, first_s + self._least_s)
        self.set_view(*(self.span_s if afresh or was_whole else self.view_s))
        self.rebuilt.emit()
        if afresh:
            self.cursors_to_view()
        else:
            self.set_cursors(*self.cursors_s)

    def set_view(self, start_s: float, end_s: float) -> None:
        first_s, last_s = self.span_s
        width_s = max(end_s - start_s, self._least_s)
        if width_s >= last_s - first_s:
            self.view_s = self.span_s
        else:
            start_s = min(max((start_s + end_s - width_s) / 2, first_s), last_s - width_s)
            self.view_s = start_s, start_s + width_s
        for each in self.plots:
            each.draw(*self.view_s, self.columns, self._fit_height)
        self.view_changed.emit()

    def show_whole(self) -> None:
        self.set_view(*self.span_s)

    def zoom(self, factor: float, about_s: float) -> None:
        start_s, end_s = self.view_s
        factor = max(factor, self._least_s / (end_s - start_s))
        self.set_view(about_s + (start_s - about_s) * factor, about_s + (end_s - about_s) * factor)

    def pan(self, by_s: float) -> None:
        self.set_view(self.view_s[0] + by_s, self.view_s[1] + by_s)

    def zoom_to_cursors(self) -> None:
        start_s, end_s = self.selection_s
        margin_s = (end_s - start_s) / 18
        self.set_view(start_s - margin_s, end_s + margin_s)

    def set_fit_height(self, fit: bool) -> None:
        self._fit_height = fit
        self.set_view(*self.view_s)

    def set_cursors(self, first_s: float, second_s: float) -> None:
        low_s, high_s = self.span_s
        self.cursors_s = min(max(first_s, low_s), high_s), min(max(second_s, low_s), high_s)
        for each in self.plots:
            for line, time_s in zip(each.cursors, self.cursors_s, strict=True):
                line.setValue(time_s)
        self.cursors_moved.emit()

    def move_cursor(self, which: int, time_s: float) -> None:
        first_s, second_s = self.cursors_s
        self.set_cursors(*((first_s, time_s) if which else (time_s, second_s)))

    def cursors_to_view(self) -> None:
        start_s, end_s = self.view_s
        inset_s = (end_s - start_s) / 20
        self.set_cursors(start_s + inset_s, end_s - inset_s)

    def _resized(self, box: Any) -> None:
        for each in self.plots:
            if each.box is box:
                each.draw(*self.view_s, self.columns, self._fit_height)

    def keyPressEvent(self, event: QKeyEvent) -> None:  # noqa: N802
        start_s, end_s = self.view_s
        key, keys = event.key(), Qt.Key
        if key == keys.Key_Home:
            self.show_whole()
        elif key in (keys.Key_Left, keys.Key_Right):
            self.pan((end_s - start_s) * (0.2 if key == keys.Key_Right else -0.2))
        elif key in (keys.Key_Plus, keys.Key_Equal, keys.Key_Minus):
            self.zoom(2.0 if key == keys.Key_Minus else 0.5, (start_s + end_s) / 2)
        else:
            super().keyPressEvent(event)
