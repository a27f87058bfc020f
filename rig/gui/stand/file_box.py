"""A list of files to choose from, and a button that adds another."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from rig.gui.dialogs import choose_path
from rig.gui.stand.form import Choice
from rig.gui.widgets import as_markup, button, label


class FileBox(QWidget):
    """`chosen` also comes when the same file is chosen again, so that it is read afresh."""

    chosen = Signal()

    def __init__(self, kind: str, entries: Sequence[tuple[str, Path | None]]) -> None:
        super().__init__()
        self.list, self._kind = Choice(), kind
        self._paths: list[Path | None] = []
        for name, path in entries:
            self._add(name, path)
        self.list.setAccessibleName(kind)
        self.list.activated.connect(self.chosen)
        self.open_button = button("Open…", self._browse)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        heading = label(kind, "section")
        heading.setMinimumWidth(44)
        row.addWidget(heading)
        row.addWidget(self.list, 1)
        row.addWidget(self.open_button)

    @property
    def path(self) -> Path | None:
        return self._paths[self.list.currentIndex()] if self._paths else None

    def choose(self, path: Path) -> None:
        path = path.absolute()
        if path not in self._paths:
            self._add(path.name, path)
        self.list.setCurrentIndex(self._paths.index(path))
        self.chosen.emit()

    def _add(self, name: str, path: Path | None) -> None:
        self._paths.append(path)
        self.list.addItem(name)
        tip = as_markup(str(path or name))
        self.list.setItemData(len(self._paths) - 1, tip, Qt.ItemDataRole.ToolTipRole)

    def _browse(self) -> None:
        def take(path: Path, _: str) -> None:
            if self.isEnabled():  # a run may have begun while the dialog was open
                self.choose(path)

        title, filters = f"Open a {self._kind.lower()} file", [f"{self._kind} files (*.toml)"]
        choose_path(self.window(), title, "open", Path.cwd(), take, filters)
