"""The runs under a folder, newest first."""

import datetime as dt
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from analysis.runs.listing import Listing, list_runs
from analysis.runs.manifest import Manifest
from rig.gui import theme
from rig.gui.dialogs import choose_path
from rig.gui.tasks import Tasks
from rig.gui.widgets import ElidedLabel, as_markup, button, label

_PATH = Qt.ItemDataRole.UserRole


class Browser(QWidget):
    """`chosen` carries a run or a study, and whether to lay it over what is open."""

    chosen = Signal(Path, bool)

    def __init__(self, folder: Path, tasks: Tasks) -> None:
        super().__init__()
        self.folder, self._tasks = folder, tasks
        self._listing = Listing({}, [])
        self._where, self.note = ElidedLabel(role="muted"), label(role="muted", wrap=True)
        self.filter = QLineEdit(placeholderText="Filter: name, machine, date, outcome")
        self.filter.setClearButtonEnabled(True)
        self.filter.textChanged.connect(self._fill)
        self.tree = QTreeWidget()
        self.tree.setColumnCount(2)
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(14)
        self.tree.setUniformRowHeights(True)
        self.tree.setExpandsOnDoubleClick(False)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.tree.itemActivated.connect(lambda: self._choose(False))
        self.tree.currentItemChanged.connect(self._enable)
        self.open_button = button("Open", lambda: self._choose(False), "Or double-click the run")
        self.overlay_button = button("Overlay", lambda: self._choose(True), "Over what is open")
        self.refresh_button = button("Refresh", self.refresh, role="small")

        top, bottom, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(label("RUNS", "section"))
        top.addWidget(self._where, 1)
        top.addWidget(button("Folder…", self._ask_folder, role="small"))
        top.addWidget(self.refresh_button)
        bottom.addWidget(self.open_button)
        bottom.addWidget(self.overlay_button)
        column.setContentsMargins(8, 8, 8, 8)
        column.addLayout(top)
        column.addWidget(self.filter)
        column.addWidget(self.tree, 1)
        column.addWidget(self.note)
        column.addLayout(bottom)
        self._enable()

    def showEvent(self, event: QShowEvent) -> None:  # noqa: N802
        if not event.spontaneous():
            self.refresh()

    def refresh(self) -> None:
        folder = self.folder.absolute()
        self._where.setText(folder.name or str(folder))
        self._where.setToolTip(as_markup(str(folder)))
        self._tasks.start(
            "Listing runs",
            lambda _: list_runs(folder) if folder.exists() else Listing({}, []),
            self._listed,
            lambda error: self._listed(Listing({}, [error])),
            key=self,
        )

    def _ask_folder(self) -> None:
        def take(folder: Path, _: str) -> None:
            self.folder = folder
            self.refresh()

        choose_path(self, "Folder of runs", "folder", self.folder, take)

    def _listed(self, listing: Listing) -> None:
        self._listing = listing
        self._fill()

    def _fill(self) -> None:
        current, words = self._current(), self.filter.text().casefold().split()
        self.tree.clear()
        studies: dict[Path, QTreeWidgetItem] = {}
        for path, manifest in reversed(self._listing.runs.items()):
            started, facts = _started(manifest), _facts(manifest)
            study = self._relative(path.parent)
            if not all(w in f"{study}/{path.name} {started} {facts}".casefold() for w in words):
                continue
            if path.parent not in studies:
                studies[path.parent] = _item(path.parent, study, started[:10], manifest.title)
                self.tree.addTopLevelItem(studies[path.parent])
            completed = manifest.outcome == "completed"
            state = "sim " * manifest.simulated + (
                started[11:16] if completed else manifest.outcome
            )
            item = _item(path, path.name, state, f"{started}\n{facts}")
            if not completed:
                item.setForeground(1, QColor(theme.WARNING))
            studies[path.parent].insertChild(0, item)
            for each in (item, studies[path.parent]):
                if each.data(0, _PATH) == str(current):
                    self.tree.setCurrentItem(each)
        self.tree.expandAll()
        warnings = self._listing.warnings
        notes = [f"{len(warnings)} could not be read; point here for why."] if warnings else []
        if not studies:
            notes.append("No run matches." if self._listing.runs else "No runs here yet.")
        self.note.setText(" ".join(notes))
        self.note.setToolTip(as_markup("\n".join(warnings[:20])) if warnings else "")
        self.note.setVisible(bool(notes))

    def _relative(self, study: Path) -> str:
        root = self.folder.absolute()
        return study.relative_to(root).as_posix() if root in study.parents else study.name

    def _current(self) -> Path | None:
        item = self.tree.currentItem()
        return Path(item.data(0, _PATH)) if item else None

    def _enable(self) -> None:
        for each in (self.open_button, self.overlay_button):
            each.setEnabled(self._current() is not None)

    def _choose(self, overlay: bool) -> None:
        if path := self._current():
            self.chosen.emit(path, overlay)


def _item(path: Path, name: str, state: str, tip: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem([name, state])
    item.setData(0, _PATH, str(path))
    item.setForeground(1, QColor(theme.MUTED))
    item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    for column in (0, 1):
        item.setToolTip(column, as_markup(f"{name}\n{tip}"))
    return item


def _started(manifest: Manifest) -> str:
    """In local time."""
    try:
        return f"{dt.datetime.fromisoformat(manifest.started_utc).astimezone():%Y-%m-%d %H:%M:%S}"
    except (ValueError, OSError, OverflowError):
        return manifest.started_utc


def _facts(manifest: Manifest) -> str:
    stand = "simulated" if manifest.simulated else "real"
    return (
        f"{manifest.title}: {manifest.case}\n{manifest.experiment} on {manifest.machine.name}, "
        f"{stand} stand\n{manifest.outcome}{f': {manifest.cause}' if manifest.cause else ''}"
    )
