"""A read-only table of text, which copies to a spreadsheet."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QKeySequence, QPixmap
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from rig.gui.widgets import as_markup

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
# Its colour, and its cells.
Row = tuple[str, Sequence[str]]


def swatch(colour: str) -> QIcon:
    picture = QPixmap(14, 4)
    picture.fill(QColor(colour))
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon


class _Model(QAbstractTableModel):
    """Rows are made as they come into view, since there may be a hundred thousand."""

    def __init__(self, text_columns: int) -> None:
        super().__init__()
        self.header: Sequence[str] = ()
        self.count, self.text_columns = 0, text_columns
        self.row: Callable[[int], Row] = lambda _: ("", ())

    def rowCount(self, parent: Index | None = None) -> int:  # noqa: N802
        return self.count

    def columnCount(self, parent: Index | None = None) -> int:  # noqa: N802
        return len(self.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:  # noqa: N802
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.TextAlignmentRole:
            return self._side(section)
        return self.header[section] if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role == Role.DisplayRole:
            return self.row(index.row())[1][index.column()]
        if role == Role.TextAlignmentRole:
            return self._side(index.column())
        if role == Role.DecorationRole and not index.column():
            return swatch(self.row(index.row())[0])
        if role == Role.ToolTipRole and index.column() < self.text_columns:
            return as_markup(self.data(index))
        return None

    def _side(self, column: int) -> Qt.AlignmentFlag:
        flags = Qt.AlignmentFlag
        side = flags.AlignLeft if column < self.text_columns else flags.AlignRight
        return side | flags.AlignVCenter


class Table(QTableView):
    """The first `text_columns` hold names, and the rest numbers."""

    def __init__(self, text_columns: int, number_px: int = 0) -> None:
        super().__init__()
        self._model = _Model(text_columns)
        self.setModel(self._model)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        longest_px = self.fontMetrics().horizontalAdvance("-0.00012345") + 14
        self.horizontalHeader().setDefaultSectionSize(max(number_px, longest_px))
        self.horizontalHeader().setHighlightSections(False)

    def fill(self, header: Sequence[str], count: int, row: Callable[[int], Row]) -> None:
        model = self._model
        if (header, count) == (model.header, model.count):  # keep the place and the selection
            model.row = row
            self.viewport().update()
            return
        model.beginResetModel()
        model.header, model.count, model.row = header, count, row
        model.endResetModel()
        for column in range(min(model.text_columns, len(header))):
            self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def rows(self) -> list[dict[str, str]]:
        model = self._model
        return [dict(zip(model.header, model.row(at)[1], strict=True)) for at in range(model.count)]

    def keyPressEvent(self, event: QKeyEvent) -> None:  # noqa: N802
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        model = self._model
        chosen = sorted(index.row() for index in self.selectionModel().selectedRows())
        lines = [model.header, *(model.row(at)[1] for at in chosen or range(model.count))]
        QApplication.clipboard().setText(
            "\n".join(
                "\t".join(
                    _inert(cell) if at < model.text_columns else cell
                    for at, cell in enumerate(line)
                )
                for line in (list(map(_one_line, line)) for line in lines)
            )
        )


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _inert(name: str) -> str:
    """A spreadsheet would run a name that begins like a formula."""
    return f"'{name}" if name.startswith(tuple('=+-@"')) else name
