"""The impacts that `analyze` finds in one channel: listed, and marked on the scope."""

import threading
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QWidget

from analysis.errors import InputError
from analysis.numbers import shown, with_uncertainty
from analysis.records import Floats
from rig.gui import theme
from rig.gui.desk.lane_choice import FORCE_UNITS, LaneChoice
from rig.gui.desk.scope import Scope
from rig.gui.desk.sources import LaneKey, Trace
from rig.gui.desk.table import Row, Table
from rig.gui.tasks import Task, Tasks, in_turn
from rig.gui.widgets import NumberEdit, label

if TYPE_CHECKING:
    from analysis.signals import Impact, Survey

_MOST_SAMPLES_UNASKED = 5_000_000  # longer records wait until this panel is opened
_MOST_MARKS, _MOST_LARGE_MARKS = 1500, 100


class ImpactsPanel(QWidget):
    """`threshold` is None while the detector chooses it. `marks` are in recorded time."""

    measured = Signal()

    def __init__(self, scope: Scope, tasks: Tasks) -> None:
        super().__init__()
        self._scope, self._tasks, self._turn = scope, tasks, threading.Lock()
        self.threshold: float | None = None
        self.surveys: dict[Trace, Survey] = {}
        self.marks: dict[Trace, tuple[Floats, Floats]] = {}
        self.levels: list[Any] = []
        self._key: LaneKey | None = None
        self._events: list[tuple[Trace, Impact]] = []
        self._items: dict[Trace, Any] = {}
        self.choice, self.edit = LaneChoice(scope), NumberEdit(placeholder="automatic")
        self.edit.setToolTip("Distance from the baseline. You can also drag the line on the plot.")
        self.summary = label(wrap=True)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.summary.setMinimumHeight(1)
        self.table = Table(text_columns=1, number_px=104)
        side = QWidget()
        side.setFixedWidth(290)
        form = QFormLayout(side)
        form.setContentsMargins(0, 0, 6, 0)
        form.addRow(label("Channel", "muted"), self.choice)
        form.addRow(label("Threshold", "muted"), self.edit)
        form.addRow(self.summary)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 4, 0, 0)
        row.addWidget(side)
        row.addWidget(self.table, 1)
        self.choice.changed.connect(self._lane_changed)
        self.edit.committed.connect(self.set_threshold)
        self.table.selectionModel().currentRowChanged.connect(self._zoom_to)
        scope.clearing.connect(self._remove_items)
        scope.view_changed.connect(self._draw_marks)

    def showEvent(self, event: QShowEvent) -> None:  # noqa: N802
        self._measure()

    def forget(self) -> None:
        """A threshold belongs to the recording that it was set for."""
        self._key = None

    def set_threshold(self, threshold: float | None) -> None:
        from analysis.offline import Measuring

        try:
            Measuring(threshold=threshold)
        except InputError as error:
            self.edit.complain(message := str(error).replace("--threshold", "The threshold"))
            self.summary.setText(message)
            return
        self.threshold, self.surveys = threshold, {}
        self.edit.set_value(threshold)
        self._measure()

    def _lane_changed(self) -> None:
        lane = self.choice.lane
        if (key := lane.key if lane else None) != self._key:
            self._key, self.threshold, self.surveys = key, None, {}
            self.edit.set_value(None)
        self._measure()

    def _measure(self) -> None:
        self._tasks.cancel(self)
        lane, threshold = self.choice.lane, self.threshold
        traces = lane.measured if lane else []
        self._show({trace: self.surveys[trace] for trace in traces if trace in self.surveys})
        wanted, known = [trace for trace in traces if trace not in self.surveys], dict(self.surveys)
        samples = sum(len(trace.channel.values) for trace in wanted)
        # The swings of a run's torque are no blows, though the detector may count them.
        likely = all(t.channel.unit in FORCE_UNITS or not t.record.run for t in wanted)
        if not (wanted and (self.isVisible() or (likely and samples <= _MOST_SAMPLES_UNASKED))):
            return

        def work(task: Task) -> dict[Trace, "Survey"]:
            from analysis.signals import survey_channel

            for trace in wanted:
                task.progress()
                known[trace] = survey_channel(trace.channel, threshold)
            return {trace: known[trace] for trace in traces}

        queued = in_turn(self._turn, work)
        self._tasks.start("Finding impacts", queued, self._show, self.summary.setText, key=self)

    def _show(self, surveys: dict[Trace, "Survey"]) -> None:
        self.surveys, lane = surveys, self.choice.lane
        events = [(t, event) for t, survey in surveys.items() for event in survey.impacts.events]
        self._events = events
        self.marks = {
            trace: (
                np.array([event.time_s for event in survey.impacts.events]),
                np.array([event.baseline + event.peak for event in survey.impacts.events]),
            )
            for trace, survey in surveys.items()
        }
        colours, unit = (lane.traces, lane.key[1]) if lane else ({}, None)
        time, brief, scale = ("s", "ms", 1e3) if self._scope.timed else ("samples", "samples", 1.0)
        header = ("Record", f"Time, {time}", theme.with_unit("Peak", unit), f"Duration, {brief}")
        impulse = theme.with_unit("Impulse", f"{unit}·{time}" if unit else None)

        def row(at: int) -> Row:
            trace, blow = events[at]
            numbers = blow.peak, blow.duration_s * scale, blow.rise_s * scale, blow.impulse
            title = trace.title + ("" if blow.complete else " (cut short)")
            time_s = blow.time_s + trace.record.shift_s
            return colours[trace], [title, shown(time_s, 7), *map(shown, numbers)]

        self.table.fill((*header, f"Rise, {brief}", impulse), len(events), row)
        several = len(surveys) > 1
        self.summary.setText(
            "\n".join(f"{t.title}:\n" * several + _summary(s, unit) for t, s in surveys.items())
        )
        self._place_items()
        self.measured.emit()

    def _remove_items(self) -> None:
        for item in (*self._items.values(), *self.levels):
            item.getViewBox().removeItem(item)
        self._items, self.levels = {}, []

    def _place_items(self) -> None:
        self._remove_items()
        plot = next((each for each in self._scope.plots if each.lane is self.choice.lane), None)
        self.edit.setPlaceholderText("automatic")
        if not (plot and self.surveys):
            return
        for trace in self.surveys:
            look = {"pen": theme.pen(theme.TEXT), "brush": plot.lane.traces[trace]}
            self._items[trace] = pg.ScatterPlotItem(symbol="d", **look)
        found = next(iter(self.surveys.values())).impacts
        self.edit.setPlaceholderText(f"automatic: {shown(found.threshold, 3)}")
        for sign in (1, -1) if self._events or self.threshold else ():
            pens = {"pen": theme.pen(theme.DANGER_TEXT, dashed=True), "hoverPen": theme.WARNING}
            line = pg.InfiniteLine(found.baseline + sign * found.threshold, 0, movable=True, **pens)
            line.setCursor(Qt.CursorShape.SplitVCursor)
            line.sigPositionChangeFinished.connect(
                self._dragged, Qt.ConnectionType.QueuedConnection
            )
            self.levels.append(line)
        for item in (*self._items.values(), *self.levels):
            item.setZValue(10)
            plot.box.addItem(item)
        self._draw_marks()

    def _dragged(self, line: Any) -> None:
        if survey := next(iter(self.surveys.values()), None):
            self.set_threshold(float(f"{abs(line.value() - survey.impacts.baseline):.3g}"))

    def _draw_marks(self) -> None:
        start_s, end_s = self._scope.view_s
        for trace, item in self._items.items():
            times_s, peaks = self.marks[trace]
            times_s = times_s + trace.record.shift_s
            inside = np.flatnonzero((times_s >= start_s) & (times_s <= end_s))
            inside = inside[:: len(inside) // _MOST_MARKS + 1]  # more would only merge
            crowded = len(inside) > _MOST_LARGE_MARKS
            item.setData(times_s[inside], peaks[inside], size=3 if crowded else 9)

    def _zoom_to(self, index: QModelIndex) -> None:
        if index.isValid():
            trace, blow = self._events[index.row()]
            time_s = blow.time_s + trace.record.shift_s
            self._scope.set_view(time_s - 4 * blow.duration_s, time_s + 8 * blow.duration_s)


def _summary(survey: "Survey", unit: str | None) -> str:
    count = len(survey.impacts.events)
    text = f"{count or 'No'} impact{'s' * (count != 1)}"
    if peaks := survey.summary:
        mean = with_uncertainty(peaks.mean, peaks.half_width)
        text += f", mean {mean}{f' {unit}' if unit else ''} (95 %)"
    return text
