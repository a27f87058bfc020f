"""Speed, lamps and held peaks."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QLabel, QScrollArea, QWidget

from analysis.errors import InputError
from analysis.machine import train_of
from analysis.machine.outputs import safe_levels
from analysis.numbers import MISSING, shown
from analysis.runs import Manifest
from rig.gui import theme
from rig.gui.stand.lanes import colour_of, readable_unit
from rig.gui.widgets import ElidedLabel, button, label
from rig.live.messages import Noted
from rig.live.scope import Scope

_OUTPUTS = ("motor", "clutch", "brake")
# The name, the safe level, and the words for it and for the other.
_CONTACTS = {
    "guard_closed": ("Guard", True, "closed", "OPEN"),
    "emergency_stop_clear": ("E-stop", True, "clear", "PRESSED"),
    "yarn_break": ("Yarn", False, "whole", "BROKEN"),
}
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Lamp(QLabel):
    """It has words as well as a colour. An outline alone is a command that nothing measures."""

    def __init__(self) -> None:
        super().__init__()
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setFixedSize(104, 22)
        self.light(MISSING)

    def light(self, text: str, colour: str | None = None, *, measured: bool = True) -> None:
        ground, ink, edge = theme.SCREEN, colour or theme.MUTED, colour or theme.BORDER
        if colour and measured:
            ground, ink = colour, "white" if colour == theme.DANGER else theme.SCREEN
        style = f"background: {ground}; color: {ink}; border: 1px solid {edge}; border-radius: 3px;"
        style += "font-weight: bold" if colour else ""
        self.setText(text)
        if style != self.styleSheet():
            self.setStyleSheet(style)


class Readouts(QScrollArea):
    """Lamps and speed are blank while nothing is sampled, since they would be out of date."""

    channel_ticked = Signal(str, bool)
    peaks_reset = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(224)
        self._manifest: Manifest | None = None
        self._scope: Scope | None = None
        self._speed_row: int | None = None
        self._driving = self._live = False
        self._ordered: dict[str, float] = {}
        self._contacts: dict[str, bool] = {}
        self._hidden: set[str] = set()
        self._build()

    def begin(self, manifest: Manifest, scope: Scope) -> None:
        from analysis.compare.channels import machine_speed_spec

        self._manifest, self._scope, self._live = manifest, scope, True
        self._ordered, self._speed_row = safe_levels(manifest.machine), None
        if self._driving:
            spec = machine_speed_spec(manifest.channels, train_of(manifest.machine))
            self._speed_row = manifest.channels.index(spec) if spec else None
        self._build()

    def note(self, noted: Noted) -> None:
        facts = noted.facts
        if facts.get("state") == "arming" and noted.event == "state":
            self._driving, self._contacts = True, {}
        elif noted.event == "inputs":
            self._contacts |= facts["levels"]
        elif noted.event == "command" and facts["name"] in self._ordered:
            self._ordered[facts["name"]] = facts["level"]
        elif self._manifest and (facts.get("name") == "stop" or facts.get("state") == "stopping"):
            self._ordered = safe_levels(self._manifest.machine)
        elif noted.event == "end":
            self.end()

    def end(self) -> None:
        self._driving = self._live = False
        self.refresh()

    def refresh(self) -> None:
        if not (self._manifest and self._scope):
            return
        specs, latest = self._manifest.channels, self._scope.latest
        for row, text in self.peaks.items():
            factor, unit = readable_unit(specs[row])
            text.setText(f"{shown(factor * float(self._scope.hold.peaks[row]))} {unit}")
        if not (self._live and self._driving):
            self._show_speed(math.nan)
            for lamp in self.lamps.values():
                lamp.light(MISSING)
            return
        at = self._speed_row
        self._show_speed(math.nan if at is None else float(latest[at].mean()))
        self._light(
            {
                spec.output or spec.measures: float(value) / (100 if spec.unit else 1)
                for spec, value in zip(specs, latest[:, -1], strict=True)
                if math.isfinite(value)
            }
        )

    def _light(self, sampled: Mapping[str, float]) -> None:
        assert self._manifest
        for name, lamp in self.lamps.items():
            if name in _CONTACTS:
                _, safe, good, bad = _CONTACTS[name]
                levels = [sampled[name] > 0.5] if name in sampled else []
                levels += [self._contacts[name]] if name in self._contacts else []
                if not levels:
                    wired = name in self._manifest.stand.get("input", ())
                    lamp.light(MISSING if wired else "not wired")
                elif all(level == safe for level in levels):
                    lamp.light(good, theme.GOOD)
                else:
                    lamp.light(bad, theme.DANGER)
            elif name in self._ordered:
                measured = name in sampled
                on = sampled.get(name, self._ordered[name]) > 0.02
                text = ("ON" if on else "off") + ("" if measured else " (ordered)")
                lamp.light(text, theme.WARNING if on else None, measured=measured)
            else:
                lamp.light("not fitted")

    def _show_speed(self, speed_rad_s: float) -> None:
        others = [""]
        if self._manifest and math.isfinite(speed_rad_s):
            others = [f"{speed_rad_s * 30 / math.pi:z.0f} rpm"]
            with suppress(InputError):  # a bare drive has no needles
                others.append(f"{self._manifest.machine.surface_speed_m_s(speed_rad_s):z.2f} m/s")
        self.speed.setText(f"{speed_rad_s:z.1f}" if math.isfinite(speed_rad_s) else MISSING)
        self._other_speeds.setText("   ".join(others))

    def _build(self) -> None:
        grid = QGridLayout(content := QWidget())
        grid.setContentsMargins(10, 8, 10, 8)
        grid.setVerticalSpacing(5)
        grid.setColumnStretch(0, 1)

        def add(left: QWidget, right: QWidget | None = None, gap_px: int = 0) -> None:
            grid.setRowMinimumHeight(grid.rowCount(), gap_px)
            row = grid.rowCount()
            grid.addWidget(left, row, 0, 1, 1 if right else 2)
            if right:
                grid.addWidget(right, row, 1, _RIGHT)

        self.speed, self._other_speeds = label(MISSING, "readout"), label(role="readout")
        self.speed.setStyleSheet(f"font-size: 38px; background: {theme.SCREEN}; padding: 0 8px")
        add(label("Speed", "section"), label("rad/s", "muted"))
        for each in (self.speed, self._other_speeds):
            each.setAlignment(_RIGHT)
            add(each)
        outputs = {name: name.capitalize() for name in (*_OUTPUTS, *self._ordered)}
        contacts = {name: words for name, (words, *_) in _CONTACTS.items()}
        self.lamps: dict[str, Lamp] = {}
        for heading, names in (("Drive", outputs), ("Interlocks", contacts)):
            add(label(heading, "section"), gap_px=4)
            for name, words in names.items():
                self.lamps[name] = Lamp()
                add(ElidedLabel(words), self.lamps[name])
        self.reset_button = button("Reset", self._reset, role="small")
        add(label("Peak hold", "section"), self.reset_button, gap_px=4)
        self.peaks: dict[int, QLabel] = {}
        self.ticks: dict[str, QCheckBox] = {}
        specs = self._manifest.channels if self._manifest else []
        for row, spec in sorted(enumerate(specs), key=lambda x: x[1].measures == "speed"):
            if spec.unit:
                self.peaks[row] = label(MISSING, "readout")
                self.peaks[row].setStyleSheet("font-size: 16px")
                self.peaks[row].setAlignment(_RIGHT)
                add(self._tick(spec.name, colour_of(specs, row)))
                add(self.peaks[row])
        grid.setRowStretch(grid.rowCount(), 1)
        self.setWidget(content)

    def _tick(self, name: str, colour: str) -> QCheckBox:
        tick = self.ticks[name] = QCheckBox(name.replace("&", "&&"))
        tick.setToolTip("Whether it is drawn")
        tick.setStyleSheet(f"QCheckBox {{ color: {colour} }}")
        tick.setMinimumWidth(1)
        tick.setChecked(name not in self._hidden)
        tick.toggled.connect(partial(self._ticked, name))
        return tick

    def _ticked(self, name: str, visible: bool) -> None:
        (self._hidden.discard if visible else self._hidden.add)(name)
        self.channel_ticked.emit(name, visible)

    def _reset(self) -> None:
        if self._scope:
            self._scope.hold.reset()
            self.refresh()
            self.peaks_reset.emit()
