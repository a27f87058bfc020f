"""The live plots, one above another on one time axis."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen

from analysis.machine import ChannelSpec
from analysis.numbers import shown
from analysis.runs import Manifest
from rig.gui import theme
from rig.gui.widgets import as_markup
from rig.live.messages import Began
from rig.live.scope import PeakHold, Picture

# The quantity of a plan's limit that is a channel's own peak.
_PEAKS = {"torque": "peak_torque_nm", "force": "peak_force_n"}
_TITLE_PX, _FOOT_PX, _LINE_PX, _AXIS_PX = 22, 7, 17, 22
_LINE_HEIGHT = 0.6


def colour_of(specs: Sequence[ChannelSpec], row: int) -> str:
    """Loads get the first colours, whatever the stand's order."""
    if specs[row].unit is None:
        return theme.MUTED
    order = sorted((s for s in specs if s.unit), key=lambda spec: spec.measures == "speed")
    return theme.trace_colour(order.index(specs[row]))


def readable_unit(spec: ChannelSpec) -> tuple[float, str | None]:
    """The factor and the unit in which the channel's figures are shown."""
    return (1e6, "µm") if spec.measures == "deflection" else (1.0, spec.unit)


def _accepted(manifest: Manifest, spec: ChannelSpec) -> float | None:
    case = manifest.trial.case if manifest.trial else manifest.case
    return min(
        (
            limit.max
            for limit in manifest.limits
            if limit.max is not None and limit.quantity == _PEAKS.get(spec.measures)
            if limit.of in (None, spec.of) and limit.case in (None, case)
        ),
        default=None,
    )


def _coloured(text: str, colour: str) -> str:
    return f'<span style="color: {colour}">{as_markup(text)}</span>'


class Lane:
    """One gauge, all the speeds, or all the digital lines. `limits` are magnitudes."""

    def __init__(self, began: Began, rows: list[int], *, bottom: bool) -> None:
        specs = began.manifest.channels
        self.rows, self._spec = rows, specs[rows[0]]
        self.digital = self._spec.unit is None
        self.plot = theme.new_plot(bottom=theme.TimeAxis())
        self.plot.getAxis("bottom").setStyle(showValues=bottom)
        self.box = self.plot.getViewBox()
        self.box.disableAutoRange()
        self.box.setMouseEnabled(False, False)
        self.box.setBorder(theme.pen(theme.BORDER))
        self.curves = {r: pg.PlotCurveItem(pen=theme.pen(colour_of(specs, r))) for r in rows}
        self.limits: list[float] = []
        self._ranges: tuple[object, ...] = ()
        for curve in self.curves.values():
            self.box.addItem(curve)
        if self.digital:
            self._name_lines([specs[row].name for row in rows], bottom)
        else:
            self._draw_limits(began)
        dotted = theme.pen(theme.MUTED)
        dotted.setStyle(Qt.PenStyle.DotLine)
        self._instant, self.level = self._line(0, dotted, angle=90), self._line(0, dotted)
        self.mark_trigger(None, None)

    def mark_trigger(self, row: int | None, level: float | None) -> None:
        self._instant.setVisible(row is not None)
        self.level.setVisible(row in self.rows and not self.digital)
        if row in self.rows:
            self.level.setValue(level)

    def draw(self, times_s: NDArray[np.float64], picture: Picture | None) -> None:
        for place, (row, curve) in enumerate(self.curves.items()):
            values = np.empty(0)
            if picture:
                values = np.column_stack([picture.lows[row], picture.highs[row]]).ravel()
            if self.digital:
                values = values * _LINE_HEIGHT - place
            whole = bool(np.isfinite(values).all())
            curve.setData(
                times_s, values, connect="all" if whole else "finite", skipFiniteCheck=whole
            )

    def frame(self, span_s: tuple[float, float], hold: PeakHold, *, fit: bool) -> None:
        """The height follows the held peaks in steps, since redrawing an axis is slow."""
        if self.digital:
            low, high = 0.75 - len(self.rows), _LINE_HEIGHT + 0.25
        else:
            low, high = self._height(hold, fit)
        if (span_s, low, high) != self._ranges:
            self._ranges = (span_s, low, high)
            self.box.setRange(xRange=span_s, yRange=(low, high), padding=0)
            self.box.prepareForPaint()

    def _height(self, hold: PeakHold, fit: bool) -> tuple[float, float]:
        low = float(np.fmin.reduce(hold.lows[self.rows], initial=0))
        high = float(np.fmax.reduce(hold.highs[self.rows], initial=0))
        high = high if fit else max(high, min(self.limits, default=0))
        size = max(high - low, 0.002 * (self._spec.full_scale or 1.0))
        if not math.isfinite(size):
            low, high, size = -1.0, 1.0, 2.0
        step = 10.0 ** math.floor(math.log10(size)) / 4
        low, high = step * math.floor(low / step + 0.2), step * math.ceil(max(high, step) / step)
        height_px = max(self.box.height(), 4 * _FOOT_PX)
        title_px = min(_TITLE_PX, height_px / 4)
        per_px = (high - low) / (height_px - title_px - _FOOT_PX)
        return min(low - _FOOT_PX * per_px, low - step / 5), high + title_px * per_px

    def _draw_limits(self, began: Began) -> None:
        specs, (factor, unit) = began.manifest.channels, readable_unit(self._spec)
        self.plot.getAxis("left").setScale(factor)
        names = [_coloured(f"{specs[r].name}, {unit}", colour_of(specs, r)) for r in self.rows]
        trips = [began.limits[specs[r].name] for r in self.rows if specs[r].name in began.limits]
        for words, colour, level in (
            ("plan's limit", theme.TEXT, _accepted(began.manifest, self._spec)),
            ("trips at", theme.DANGER_TEXT, min(trips, default=None)),
        ):
            if level is not None:
                self.limits.append(level)
                names.append(_coloured(f"{words} ±{shown(factor * level)}", colour))
                for at in (level, -level):
                    self._line(at, theme.pen(colour, dashed=True))
        self._text("&nbsp;&nbsp;&nbsp; ".join(names), (0, 0)).setParentItem(self.box)

    def _name_lines(self, names: list[str], bottom: bool) -> None:
        self.plot.getAxis("left").setTicks([[]])
        self.plot.setFixedHeight(_LINE_PX * len(names) + 8 + _AXIS_PX * bottom)
        for place, (name, curve) in enumerate(zip(names, self.curves.values(), strict=True)):
            curve.setFillLevel(-place)  # or a steady line would not show whether it is on
            curve.setBrush(theme.MUTED + "50")
            text = self._text(_coloured(name, theme.TEXT), (0, 0.5))
            text.setParentItem(self.box)
            text.setPos(2, 4 + _LINE_PX * (place + 0.4))

    def _text(self, markup: str, anchor: tuple[float, float]) -> Any:
        text = pg.TextItem(html=markup, anchor=anchor, fill=theme.SCREEN + "c0")
        text.textItem.document().setDocumentMargin(0 if self.digital else 2)
        text.setPos(2, 1)
        text.setZValue(50)
        return text

    def _line(self, at: float, pen: QPen, angle: int = 0) -> Any:
        line = pg.InfiniteLine(at, angle, pen)
        self.box.addItem(line)
        return line


class Lanes(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.lanes: list[Lane] = []
        self.ci.setContentsMargins(0, 6, 22, 2)
        self.ci.setSpacing(4)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(120)
        self.addLabel("Traces appear here once a run begins.", color=theme.MUTED)

    @property
    def columns(self) -> int:
        return max(100, self.width() - theme.AXIS_WIDTH_PX - 22)

    def lay_out(self, began: Began, hidden: Collection[str]) -> None:
        gauges: list[list[int]] = []
        speeds: list[int] = []
        lines: list[int] = []
        for row, spec in enumerate(began.manifest.channels):
            if spec.unit is None:
                lines.append(row)
            elif spec.name not in hidden and spec.measures == "speed":
                speeds.append(row)
            elif spec.name not in hidden:
                gauges.append([row])
        groups = [rows for rows in (*gauges, speeds, lines) if rows]
        self.clear()
        self.lanes = [Lane(began, rows, bottom=rows is groups[-1]) for rows in groups]
        for place, lane in enumerate(self.lanes):
            self.addItem(lane.plot, place, 0)
        self.ci.layout.activate()
