"""The Export button's menu. An export takes what the desk shows when its file is named."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from rig.gui.desk import exports
from rig.gui.desk.exports import Writer
from rig.gui.dialogs import choose_path

if TYPE_CHECKING:
    from rig.gui.desk.page import DeskPage


class ExportMenu(QMenu):
    def __init__(self, page: "DeskPage") -> None:
        super().__init__(page)
        self._page, self._folder = page, Path.cwd()
        figures, data = exports.FIGURE_FILTERS, exports.DATA_FILTERS
        self._add("Figure of the view…", "figure", figures, self._view)
        spectrum = self._add("Figure of the spectrum…", "spectrum", figures, self._spectrum)
        self.addSeparator()
        self._add("Data between the cursors…", "selection", data, partial(self._data, True))
        self._add("All data of these channels…", "data", data, partial(self._data, False))
        self.addSeparator()
        self._add("Report…", "report", exports.REPORT_FILTERS, self._report)
        self.aboutToShow.connect(
            lambda: self.actions()[spectrum].setEnabled(bool(page.spectrum.spectra))
        )

    def _add(
        self, title: str, word: str, filters: Sequence[str], make: Callable[[str], Writer | None]
    ) -> int:
        page = self._page

        def start(path: Path, used: str) -> None:
            self._folder = path.parent
            if not (page.scope.lanes and (write := make(used))):
                page.complain("There is nothing to export: the plot is empty.")
                return
            page.tasks.start(
                f"Writing {path.name}",
                partial(exports.export, write, path),
                lambda notes: page.tell("; ".join([f"Written: {path}", *notes])),
                page.complain,
            )

        def ask() -> None:
            name = f"{page.sources[0].path.stem}-{word}"
            choose_path(page, title.rstrip("…"), "save", self._folder / name, start, filters)

        self.addAction(title).triggered.connect(ask)
        return len(self.actions()) - 1

    def _view(self, _: str) -> Writer:
        scope, marks = self._page.scope, self._page.impacts.marks
        return exports.figure_writer(
            exports.view_figure(scope.lanes, scope.view_s, scope.timed, marks)
        )

    def _spectrum(self, _: str) -> Writer | None:
        panel = self._page.spectrum
        if not (panel.spectra and (lane := panel.choice.lane)):
            return None
        log = panel.logarithmic.isChecked()
        return exports.figure_writer(exports.spectrum_figure(lane, panel.spectra, log))

    def _data(self, selection: bool, used: str) -> Writer:
        scope = self._page.scope
        span_s = scope.selection_s if selection else None
        return exports.data_writer(scope.lanes, span_s, used == exports.COMMA_FILTER)

    def _report(self, _: str) -> Writer:
        impacts = self._page.impacts
        name = lane.key[0] if (lane := impacts.choice.lane) else None
        return exports.report_writer(list(self._page.sources), name, impacts.threshold)
