"""One plot of the scope: its traces, its two cursors, and what the mouse does on it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from rig.gui import theme
from rig.gui.desk.sources import Lane

if TYPE_CHECKING:
    from rig.gui.desk.scope import Scope

_ZOOM_PER_NOTCH = 0.7
_PIXELS_PER_DOT = 7
_TITLE_PX, _FOOT_PX = 25, 9  # kept free for the title and for the lowest tick
CURSOR = "#c9d1dc"


class _Box(pg.ViewBox):  # type: ignore[misc]
    """Leaves the time axis to the scope, which moves all its plots together."""

    def __init__(self, scope: "Scope") -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.disableAutoRange()
        self._scope = scope

    def _time_s(self, position: Any) -> float:
        return float(self.mapSceneToView(position).x())

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:  # noqa: N802
        event.accept()
        self._scope.zoom(_ZOOM_PER_NOTCH ** (event.delta() / 120), self._time_s(event.scenePos()))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:  # noqa: N802
        event.accept()
        now_s = self._time_s(event.scenePos())
        selecting = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if selecting or event.button() == Qt.MouseButton.RightButton:
            self._scope.set_cursors(self._time_s(event.buttonDownScenePos()), now_s)
        else:
            self._scope.pan(self._time_s(event.lastScenePos()) - now_s)

    def mouseClickEvent(self, event: Any) -> None:  # noqa: N802
        event.accept()
        second = event.button() == Qt.MouseButton.RightButton
        self._scope.move_cursor(int(second), self._time_s(event.scenePos()))


class LanePlot:
    def __init__(self, scope: "Scope", lane: Lane, *, timed: bool, top: bool, bottom: bool) -> None:
        self.lane, self.box = lane, _Box(scope)
        self.plot = theme.new_plot(bottom=theme.TimeAxis(timed=timed), box=self.box)
        self.plot.getAxis("bottom").setStyle(showValues=bottom)
        self.box.setBorder(theme.pen(theme.BORDER))
        if lane.is_line:
            self.plot.getAxis("left").setTicks([[]])
            self.box.setYRange(-0.25, 1.25)
        self.curves = {}
        for trace, colour in lane.traces.items():
            self.curves[trace] = pg.PlotCurveItem(pen=theme.pen(colour, dashed=trace.predicted))
            self.box.addItem(self.curves[trace])
        self.dots = {
            t: pg.ScatterPlotItem(size=5, pen=None, brush=lane.traces[t]) for t in lane.measured
        }
        for dots in self.dots.values():
            self.box.addItem(dots)
        self._whole = _limits([t.curve(*t.span_s, 1)[1] for t in lane.traces])
        title = pg.TextItem(" ".join(lane.title.split()), theme.TEXT, fill=theme.SCREEN + "c0")
        title.textItem.document().setDocumentMargin(2)
        title.setParentItem(self.box)
        title.setPos(4, 1)
        title.setZValue(50)
        self.cursors = [self._cursor(scope.move_cursor, which, top) for which in (0, 1)]

    def _cursor(self, move: Callable[[int, float], None], which: int, named: bool) -> Any:
        line = pg.InfiniteLine(
            movable=True, pen=theme.pen(CURSOR, dashed=True), hoverPen=theme.pen(theme.WARNING)
        )
        if named:
            look = {"color": theme.SCREEN, "fill": CURSOR, "anchors": [(0.5, 1), (0.5, 1)]}
            line.label = pg.InfLineLabel(line, str(which + 1), position=0.0, **look)
            line.label.textItem.document().setDocumentMargin(2)
        line.setZValue(20)
        line.setCursor(Qt.CursorShape.SplitHCursor)
        line.sigDragged.connect(lambda dragged: move(which, dragged.value()))
        self.box.addItem(line)
        return line

    def draw(self, start_s: float, end_s: float, columns: int, fit_height: bool) -> None:
        in_view = []
        for trace, curve in self.curves.items():
            times_s, values = trace.curve(start_s, end_s, columns)
            curve.setData(times_s, values, connect="finite")
            inside = (times_s >= start_s) & (times_s <= end_s)
            present = np.isfinite(values)
            if not trace.predicted:
                # A dot for each sample where there is room, and for one that no line reaches.
                beside = np.pad(present, 1)
                alone = present & ~beside[:-2] & ~beside[2:]
                sparse = len(values) * _PIXELS_PER_DOT < columns
                dotted = present if sparse else alone
                if dotted.any() or len(self.dots[trace].data):
                    self.dots[trace].setData(times_s[dotted], values[dotted])
            in_view.append(values[inside])
        self.box.setXRange(start_s, end_s)
        limits = (_limits(in_view) if fit_height else None) or self._whole
        if limits and not self.lane.is_line:
            low, high = limits
            if high - low <= 1e-12 * abs(high):
                low, high = low - (0.1 * abs(high) or 1.0), high + (0.1 * abs(high) or 1.0)
            height_px = max(self.box.height(), 4 * _FOOT_PX)
            title_px = min(_TITLE_PX, height_px / 4)
            per_px = (high - low) / (height_px - title_px - _FOOT_PX)
            self.box.setYRange(low - _FOOT_PX * per_px, high + title_px * per_px)
        self.box.prepareForPaint()  # left to the painting itself, this asks for a second one


def _limits(parts: list[Any]) -> tuple[float, float] | None:
    values = np.concatenate(parts)
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else None
