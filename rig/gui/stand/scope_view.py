"""The oscilloscope: its controls, and the picture that they ask for."""

import numpy as np
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from analysis.numbers import shown, time_unit
from rig.gui.stand.form import Choice
from rig.gui.stand.lanes import Lanes
from rig.gui.widgets import ElidedLabel, NumberEdit, button, label
from rig.live.messages import Began
from rig.live.scope import LONGEST_ROLL_S, Picture, Scope

_ROLLS_S = (1.0, 2.0, 5.0, 10.0, LONGEST_ROLL_S)
_SWEEPS_S = (0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0)
_LEADS = (0.0, 0.1, 0.2, 0.5, 0.8)
_AUTO_ROLL_S, _BLOW_SWEEP_S, _SWING_SWEEP_S = 10.0, 0.002, 0.5


def _duration(span_s: float) -> str:
    unit, per_s = time_unit(span_s)
    return f"{span_s * per_s:g} {unit}"


def _choice(name: str, entries: dict[str, object], width_px: int) -> Choice:
    choice = Choice()
    choice.setAccessibleName(name)
    choice.setFixedWidth(width_px)
    for text, value in entries.items():
        choice.addItem(text, value)
    return choice


class ScopeView(QWidget):
    """The settings last for as long as the runs have the same channels."""

    def __init__(self) -> None:
        super().__init__()
        self.scope: Scope | None = None
        self.lanes, self.status = Lanes(), ElidedLabel(role="muted")
        self._began: Began | None = None
        self._hidden: set[str] = set()
        self._level: float | None = None
        self.rolling, self.triggered = button("Rolling", self.draw), button("Triggered", self.draw)
        modes = QButtonGroup(self)
        for mode in (self.rolling, self.triggered):
            mode.setCheckable(True)
            modes.addButton(mode)
        self.roll = _choice("Span", {"auto": None} | {_duration(s): s for s in _ROLLS_S}, 72)
        self.channel = _choice("Trigger channel", {}, 130)
        self.level, self._unit = NumberEdit(placeholder="auto"), label()
        self.level.setFixedWidth(60)
        self.span = _choice("Span", {_duration(s): s for s in _SWEEPS_S}, 78)
        self.lead = _choice("Pre-trigger", {f"{100 * x:g} %": x for x in _LEADS}, 64)
        self.lead.setCurrentIndex(_LEADS.index(0.2))
        self.fit = QCheckBox("Fit")
        self.fit.setToolTip("Scale to the held peaks, and not to the limits")
        self._roll_bar = _bar(label("Span", "muted"), self.roll)
        self._trigger_bar = _bar(
            *(self.channel, label("Level", "muted"), self.level, self._unit),
            *(label("Span", "muted"), self.span, label("Before", "muted"), self.lead),
        )
        top = _bar(self.rolling, self.triggered, self._roll_bar, self._trigger_bar, None, self.fit)
        top.setContentsMargins(8, 6, 8, 6)
        self.status.setContentsMargins(8, 2, 8, 2)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(top)
        column.addWidget(self.lanes, 1)
        column.addWidget(self.status)
        self.triggered.toggled.connect(self._show_bars)
        self.rolling.setChecked(True)
        self._show_bars()
        self.channel.activated.connect(lambda: self._set_level(None))
        self.level.committed.connect(self._set_level)
        for choice in (self.span, self.lead):
            choice.activated.connect(self._set_trigger)
        self.roll.activated.connect(self.draw)
        self.fit.clicked.connect(self.draw)
        self.lanes.sigDeviceRangeChanged.connect(self.draw)

    def begin(self, began: Began) -> Scope:
        specs, earlier = began.manifest.channels, self._began
        self.scope, self._began = None, began
        if not earlier or [s.name for s in earlier.manifest.channels] != [s.name for s in specs]:
            blows = [row for row, spec in enumerate(specs) if spec.measures == "force_x"]
            loads = [row for row, spec in enumerate(specs) if spec.measures != "speed"]
            # Only a run that is after the blows records their contact.
            fast = bool(blows) and any(spec.measures == "contact" for spec in specs)
            self.channel.clear()
            self.channel.addItems([spec.name for spec in specs])
            self.channel.setCurrentIndex([*blows, *loads, 0][0])
            self.span.setCurrentIndex(_SWEEPS_S.index(_BLOW_SWEEP_S if fast else _SWING_SWEEP_S))
            (self.triggered if fast else self.rolling).setChecked(True)
            # A deflection is a small share of its gauge's range.
            self.fit.setChecked(all(spec.measures == "deflection" for spec in specs))
            self._set_level(None)
        self.lanes.lay_out(began, self._hidden)
        self.scope = Scope([spec.full_scale or 1.0 for spec in specs], began.manifest.rate_hz)
        self._set_trigger()
        return self.scope

    def show_channel(self, name: str, visible: bool) -> None:
        (self._hidden.discard if visible else self._hidden.add)(name)
        if self._began:
            self.lanes.lay_out(self._began, self._hidden)
            self.draw()

    def draw(self, *_: object) -> None:
        if not (scope := self.scope) or not scope.trigger or not self._began:
            return
        picture: Picture | None
        columns, row = self.lanes.columns, None
        if self.triggered.isChecked():
            sweep, row = scope.trigger.sweep, scope.trigger.row
            length_s, lead = self.span.currentData(), self.lead.currentData()
            span_s = (-lead * length_s, (1 - lead) * length_s)
            picture, origin = (sweep.picture(columns), sweep.at) if sweep else (None, 0)
            level = f"{self.channel.currentText()} at {shown(scope.level, 3)} {self._unit.text()}"
            said = f"0 is {origin / scope.rate_hz:.4f} s into the run. Trigger: {level}"
            said = said if sweep else f"Waiting for {level}"
        else:
            so_far_s = scope.end / scope.rate_hz
            length_s = self.roll.currentData() or min(so_far_s // 1 + 1, _AUTO_ROLL_S)
            span_s, origin = (-length_s, 0.0), scope.end
            picture = scope.rolling.picture(round(length_s * scope.rate_hz), columns)
            said = f"0 is {so_far_s:.1f} s into the run"
        times_s = (
            np.repeat((picture.starts - origin) / scope.rate_hz, 2) if picture else np.empty(0)
        )
        for lane in self.lanes.lanes:
            lane.mark_trigger(row, scope.level)
            lane.frame(span_s, scope.hold, fit=self.fit.isChecked())
            lane.draw(times_s, picture)
        if scope.lost:
            said += f". The display, not the recording, missed {scope.lost} samples"
        manifest = self._began.manifest
        self.status.setText(f"{manifest.case}{' (simulated)' * manifest.simulated}  |  {said}")

    def _set_level(self, level: float | None) -> None:
        self._level = level
        self.level.set_value(level)
        self._set_trigger()

    def _set_trigger(self) -> None:
        if self.scope and self._began:
            row = self.channel.currentIndex()
            self._unit.setText(self._began.manifest.channels[row].unit or "")
            self.scope.set_trigger(
                row, self._level, self.span.currentData(), self.lead.currentData()
            )
            self.draw()

    def _show_bars(self) -> None:
        self._roll_bar.setVisible(not self.triggered.isChecked())
        self._trigger_bar.setVisible(self.triggered.isChecked())


def _bar(*widgets: QWidget | None) -> QWidget:
    """None is free room."""
    row = QHBoxLayout(bar := QWidget())
    row.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        if widget:
            row.addWidget(widget)
        else:
            row.addStretch()
    return bar
