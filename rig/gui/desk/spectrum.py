"""The amplitude spectrum of the samples between the cursors."""

import threading
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from analysis.errors import InputError
from analysis.numbers import shown
from rig.gui import theme
from rig.gui.desk.lane_choice import LaneChoice
from rig.gui.desk.readings import SETTLE_MS
from rig.gui.desk.scope import Scope
from rig.gui.desk.sources import Trace
from rig.gui.desk.table import Table
from rig.gui.tasks import Task, Tasks, in_turn
from rig.gui.widgets import ElidedLabel, as_markup

if TYPE_CHECKING:
    from analysis.signals import Spectrum

_DECADES = 5


class SpectrumPanel(QWidget):
    """It works only while it is in view."""

    def __init__(self, scope: Scope, tasks: Tasks) -> None:
        super().__init__()
        self._scope, self._tasks, self._turn = scope, tasks, threading.Lock()
        self.spectra: dict[Trace, Spectrum] = {}
        self.choice, self.note = LaneChoice(scope), ElidedLabel(role="muted")
        self.logarithmic, self.single = QCheckBox("Log axes"), QCheckBox("Single event")
        self.logarithmic.setChecked(True)
        self.single.setToolTip("Taper only the ends of the selection, so that an early blow counts")
        self.lines = Table(text_columns=1, number_px=96)
        self._plot = theme.new_plot()
        self._plot.setMouseEnabled(x=True, y=False)
        self._plot.setLabel("bottom", "Frequency, Hz")
        canvas = pg.PlotWidget(plotItem=self._plot)
        self._plot.setContentsMargins(0, 6, 12, 0)
        controls, side, row = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        for widget in (self.choice, self.logarithmic, self.single):
            controls.addWidget(widget)
        side.addLayout(controls)
        side.addWidget(self.lines)
        side.addWidget(self.note)
        row.setContentsMargins(0, 4, 0, 0)
        row.addWidget(canvas, 5)
        row.addLayout(side, 2)
        self._stale = True
        self._settled = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settled.timeout.connect(self._measure)
        for change in (scope.cursors_moved, self.choice.changed, self.single.toggled):
            change.connect(self._outdate)
        self.logarithmic.toggled.connect(self._draw)

    def showEvent(self, event: QShowEvent) -> None:  # noqa: N802
        if self._stale:
            self._settled.start()

    def _outdate(self) -> None:
        self._tasks.cancel(self)
        self._stale = True
        self._show(({}, []))
        self._settled.start()

    def _measure(self) -> None:
        if not (self.isVisible() and (lane := self.choice.lane)):
            return
        parts = {trace: trace.between(*self._scope.selection_s) for trace in lane.measured}
        steady = not self.single.isChecked()

        def work(task: Task) -> tuple[dict[Trace, "Spectrum"], list[str]]:
            from analysis.signals import amplitude_spectrum

            spectra, refusals = {}, []
            for trace, channel in parts.items():
                task.progress()
                try:
                    spectra[trace] = amplitude_spectrum(channel, steady=steady)
                except InputError as error:
                    refusals.append(str(error))
            return spectra, refusals

        queued = in_turn(self._turn, work)
        self._tasks.start("Spectrum", queued, self._show, self.note.setText, key=self)

    def _show(self, found: tuple[dict[Trace, "Spectrum"], list[str]]) -> None:
        self.spectra, refusals = found
        self._stale = not self.spectra
        lane = self.choice.lane
        rows = [
            (lane.traces[trace], [trace.title, shown(line.frequency_hz, 5), shown(line.amplitude)])
            for trace, spectrum in self.spectra.items()
            for line in spectrum.lines
            if lane
        ]
        self.lines.fill(("Record", "Line, Hz", "Amplitude"), len(rows), rows.__getitem__)
        coarsest_hz = max((each.resolution_hz for each in self.spectra.values()), default=0)
        resolution = f"Between the cursors; resolution {shown(coarsest_hz, 3)} Hz"
        self.note.setText("; ".join(refusals) or (resolution if self.spectra else ""))
        self._draw()

    def _draw(self) -> None:
        self._plot.clear()
        lane = self.choice.lane
        self._plot.setLabel("left", as_markup((lane and lane.key[1]) or " "))
        for side in ("left", "bottom"):
            self._plot.getAxis(side).setStyle(showValues=bool(self.spectra))
        if not (self.spectra and lane):
            return
        log = self.logarithmic.isChecked()
        self._plot.setLogMode(log, log)
        top = max(float(each.amplitudes.max()) for each in self.spectra.values()) or 1.0
        for trace, spectrum in self.spectra.items():
            amplitudes = np.maximum(spectrum.amplitudes[1:], top / 10**_DECADES)
            self._plot.plot(
                spectrum.frequencies_hz[1:], amplitudes, pen=theme.pen(lane.traces[trace])
            )
        self._plot.autoRange(padding=0.03)
        if log:  # over a few decades only, the labels would run into each other
            self._plot.setYRange(np.log10(top) - _DECADES, np.log10(top), padding=0.06)
