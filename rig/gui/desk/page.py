"""The desk: what is open, and the parts that show it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QPlainTextEdit,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from analysis.readers import ReadOptions
from analysis.readers.files import DATA_SUFFIXES
from rig.gui.desk.bars import Message, TitleBar, ViewBar
from rig.gui.desk.browser import Browser
from rig.gui.desk.export_menu import ExportMenu
from rig.gui.desk.impacts import ImpactsPanel
from rig.gui.desk.picker import Picker
from rig.gui.desk.reading_options import ReadingOptionsDialog
from rig.gui.desk.readings import CursorBar, Readings
from rig.gui.desk.scope import Scope
from rig.gui.desk.sources import Record, Source, Trace, distinguish, load_source, predict
from rig.gui.desk.spectrum import SpectrumPanel
from rig.gui.dialogs import choose_path, show_dialog
from rig.gui.tasks import Tasks
from rig.gui.widgets import button, label
from rig.gui.window import Page

_FILTERS = (f"Recordings ({' '.join(f'*{s}' for s in sorted(DATA_SUFFIXES))})", "All files (*)")
_WELCOME = (
    "Double-click a run on the left, or open a file from another instrument:\n"
    "CSV and other text, LVM, TDMS, xlsx, MAT, WAV, UFF or MDF."
)


class DeskPage(Page):
    """`sources` holds what is open, and then any overlay."""

    def __init__(self, tasks: Tasks, runs: Path) -> None:
        super().__init__()
        self.tasks = tasks
        self.sources: list[Source] = []
        self._last_file: tuple[Path, ReadOptions, bool] | None = None
        self._next_overlay: Path | None = None
        self._opening_overlay = False
        self.browser, self.picker, self.scope = Browser(runs, tasks), Picker(), Scope()
        self.cursors, self.readings = CursorBar(self.scope), Readings(self.scope, tasks)
        self.spectrum = SpectrumPanel(self.scope, tasks)
        self.impacts = ImpactsPanel(self.scope, tasks)
        self.warnings = QPlainTextEdit(readOnly=True, placeholderText="There are no warnings.")
        self.open_button = button("Open file…", partial(self._ask_file, False))
        self.overlay_button = button("Overlay file…", partial(self._ask_file, True))
        self.options_button = button(
            "Reading options…", self._ask_options, "Read the last file again, with a rate or a unit"
        )
        self.export_menu = ExportMenu(self)
        self.export_button = button("Export…", self._offer_exports)
        buttons = (self.open_button, self.overlay_button, self.options_button, self.export_button)
        for each in buttons[1:]:
            each.setEnabled(False)
        self.title_bar, self.view_bar = TitleBar(*buttons), ViewBar(self.scope)
        self.message, self.panels, self._body = Message(), QTabWidget(), QStackedWidget()
        self._lay_out()

        self.browser.chosen.connect(self.open)
        self.picker.changed.connect(self._draw)
        self.picker.refused.connect(self.complain)
        self.readings.failed.connect(self.complain)
        self.impacts.measured.connect(self._list_warnings)
        self.view_bar.prediction.toggled.connect(lambda: self._draw())
        self.view_bar.shift.committed.connect(self._shift_overlay)
        self.view_bar.remove.clicked.connect(lambda: self._arrange(self.sources[:1], afresh=False))

    def _lay_out(self) -> None:
        self.panels.addTab(self.readings, "Statistics")
        self.panels.addTab(self.spectrum, "Spectrum")
        self.panels.addTab(self.impacts, "Impacts")
        self.panels.addTab(self.warnings, "Warnings")
        self.panels.setCornerWidget(self.cursors)
        plots = _column(self.view_bar, self.scope, margin=0)
        welcome = label(_WELCOME, "muted")
        welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._body.addWidget(welcome)
        tiers = _split(Qt.Orientation.Vertical, {plots: 720, self.panels: 280})
        self._body.addWidget(tiers)
        left = _split(Qt.Orientation.Vertical, {self.browser: 580, self.picker: 420})
        right = _column(self.title_bar, self.message, self._body, margin=8)
        whole = _split(Qt.Orientation.Horizontal, {left: 290, right: 1070})
        whole.setStretchFactor(0, 0)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(whole)

    def open(self, path: Path, overlay: bool = False, options: ReadOptions | None = None) -> None:
        """What is open stays if this fails or is cancelled."""
        self._next_overlay = None
        if overlay and self.tasks.is_running((self, "open")) and not self._opening_overlay:
            self._next_overlay = path  # it waits for what it is to lie over
            return
        options, self._opening_overlay = options or ReadOptions(), overlay
        self._last_file = (path, options, overlay) if path.is_file() else None
        self.options_button.setEnabled(self._last_file is not None)
        self.message.hide()
        self.tasks.start(
            f"Opening {path.name}",
            lambda task: load_source(path, options, task.progress),
            partial(self._opened, overlay),
            self.complain,
            key=(self, "open"),
        )

    def tell(self, text: str) -> None:
        self.message.say(text, "notice")

    def complain(self, text: str) -> None:
        self.message.say(text, "error")

    def _opened(self, overlay: bool, source: Source) -> None:
        if not (overlay and self.sources):
            self.impacts.forget()
            self._arrange([source], afresh=True)
            if source.warnings:
                self.panels.setCurrentWidget(self.warnings)
            elif self.panels.currentWidget() is self.warnings:
                self.panels.setCurrentWidget(self.readings)
            if self._next_overlay:
                self.open(self._next_overlay, overlay=True)
        elif source.timed != self.sources[0].timed:
            untimed = self.sources[0] if source.timed else source
            self.complain(
                f"{untimed.title} has no time base, so the two cannot share an axis; "
                "give its sampling rate under Reading options."
            )
        else:
            distinguish(source, self.sources[0])
            self._arrange([self.sources[0], source], afresh=False)

    def _arrange(self, sources: list[Source], *, afresh: bool) -> None:
        self.sources = sources
        self.title_bar.describe(sources)
        self.view_bar.shift.set_value(None)
        self.overlay_button.setEnabled(True)
        self._body.setCurrentIndex(1)
        self.picker.offer(sources, afresh=afresh)
        self._draw(afresh)

    def _draw(self, afresh: bool = False) -> None:
        predictions = self.view_bar.prediction.isChecked()
        lanes = self.picker.lanes(predictions=predictions)
        self.scope.show_lanes(lanes, timed=self.sources[0].timed, afresh=afresh)
        self.view_bar.describe(self.sources)
        self.export_button.setEnabled(bool(lanes))
        self.tasks.cancel(key := (self, "predict"))
        if predictions and (wanted := [r for r in self.picker.records if r.predictions is None]):
            self.tasks.start(
                "Predicting",
                lambda task: predict(wanted, task.progress),
                self._predicted,
                self.complain,
                key=key,
            )

    def _predicted(self, found: dict[Record, list[Trace] | str]) -> None:
        for source in self.sources:
            for record in filter(found.__contains__, source.records):
                traces = found[record]
                record.predictions = [] if isinstance(traces, str) else traces
                if isinstance(traces, str):
                    source.warnings.append(traces)
        self._draw()

    def _shift_overlay(self, shift_s: float | None) -> None:
        for source in self.sources[1:]:
            for record in source.records:
                record.shift_s = shift_s or 0.0
        self._draw()

    def _list_warnings(self) -> None:
        several = len(self.sources) > 1
        lines = [f"{s.title}: " * several + text for s in self.sources for text in s.warnings]
        lines += [
            f"{trace.title}, {trace.channel.name}: {flag.message}"
            for trace, survey in self.impacts.surveys.items()
            for flag in survey.flags
        ]
        self.warnings.setPlainText("\n".join(lines))
        title = f"⚠ Warnings ({len(lines)})" if lines else "Warnings"
        self.panels.setTabText(self.panels.indexOf(self.warnings), title)

    def _ask_file(self, overlay: bool) -> None:
        start = self._last_file[0].parent if self._last_file else Path.cwd()
        title = "Overlay a file" if overlay else "Open a file"
        choose_path(self, title, "open", start, lambda path, _: self.open(path, overlay), _FILTERS)

    def _ask_options(self) -> None:
        if self._last_file:
            path, options, overlay = self._last_file
            show_dialog(
                ReadingOptionsDialog(self, path, options, partial(self.open, path, overlay))
            )

    def _offer_exports(self) -> None:
        corner = self.export_button.rect().bottomRight()
        corner.setX(corner.x() - self.export_menu.sizeHint().width())
        self.export_menu.popup(self.export_button.mapToGlobal(corner))


def _column(*widgets: QWidget, margin: int) -> QWidget:
    """The last widget takes the room that is left."""
    made = QWidget()
    column = QVBoxLayout(made)
    column.setContentsMargins(margin, margin, margin, 4)
    for widget in widgets:
        column.addWidget(widget, widget is widgets[-1])
    return made


def _split(direction: Qt.Orientation, shares: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(direction)
    splitter.setHandleWidth(2)
    for index, widget in enumerate(shares):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, 1)
    splitter.setSizes(list(shares.values()))
    return splitter
