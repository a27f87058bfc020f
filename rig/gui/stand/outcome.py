"""How a task ended, with its verdicts and limits."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices
from PySide6.QtWidgets import (
    QHBoxLayout,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from analysis.findings import Findings, TextTable
from rig.gui import theme
from rig.gui.stand.notices import Words
from rig.gui.widgets import ElidedLabel, as_markup, button, label, set_role
from rig.live.messages import Ended

_BADGES = {
    "completed": ("COMPLETED", "good"),
    "failed": ("LIMIT FAILED", "danger"),
    "fault": ("FAULT", "danger"),
    "interrupted": ("STOPPED", "warning"),
    "refused": ("NOT STARTED", "warning"),
}
_VERDICTS = dict.fromkeys(("agrees", "met"), theme.GOOD) | {"inconclusive": theme.WARNING}
_VERDICTS |= dict.fromkeys(("disagrees", "failed"), theme.DANGER_TEXT)
_WIDEST_PX = 230


class Outcome(QWidget):
    def __init__(self, open_at_desk: Callable[[Path], object]) -> None:
        super().__init__()
        self.ended = Ended("")
        self.badge, self._title, self.words = label(), ElidedLabel(role="title"), Words(90)
        self.report_button = button("Report", self._open_report, "Opens in your browser")
        self.desk_button = button(
            "Open at the desk", lambda: self.ended.folder and open_at_desk(self.ended.folder)
        )
        self.tables = QTabWidget()
        self.tables.setStyleSheet("QTabBar::tab { padding: 4px 12px }")
        self.tables.setElideMode(Qt.TextElideMode.ElideRight)
        column, row = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(8, 6, 8, 4)
        column.setSpacing(4)
        row.setSpacing(8)
        row.addWidget(self.badge)
        row.addWidget(self._title, 1)
        for each in (self.report_button, self.desk_button, button("Hide", self.hide)):
            row.addWidget(each)
        column.addLayout(row)
        column.addWidget(self.words)
        column.addWidget(self.tables, 1)
        column.addStretch()
        self.hide()

    def tell(self, title: str, ended: Ended) -> None:
        self.ended, findings = ended, ended.findings
        badge, role = _BADGES.get(ended.outcome, (ended.outcome.upper(), "warning"))
        self.badge.setText(badge)
        set_role(self.badge, role)
        self._title.setText(title + " (simulated)" * bool(findings and findings.simulated))
        self.report_button.setEnabled(ended.report is not None)
        self.desk_button.setEnabled(ended.folder is not None)
        lines = [ended.cause and ended.cause[:1].upper() + ended.cause[1:]]
        lines += [f"The {name} is in {path}" for name, path in ended.files.items()]
        while self.tables.count():
            page = self.tables.widget(0)
            self.tables.removeTab(0)
            if page:
                page.deleteLater()
        if findings:
            lines.append(self._fill(findings))
        self.words.say("\n".join(filter(None, lines)))
        self.tables.setVisible(self.tables.count() > 0)
        self.show()

    def _fill(self, findings: Findings) -> str:
        """Returns the headline."""
        from analysis.report import tables

        judged = [tables.comparison_table(findings), tables.limit_table(findings)]
        own = [*findings.tables, tables.reading_table(findings)]
        for table in [*own, *judged] if findings.campaign else [*judged, *own]:
            if table.rows:
                table = tables.without_empty_columns(table)
                grid = _grid(table, tables.numeric_columns(table))
                self.tables.addTab(grid, table.title.replace("&", "&&"))
        if findings.warnings:
            text = QPlainTextEdit("\n".join(findings.warnings), readOnly=True)
            self.tables.addTab(text, f"Warnings ({len(findings.warnings)})")
        return tables.headline(findings)

    def _open_report(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.ended.report))):
            self.words.say(f"No browser would open it. The report is {self.ended.report}")


def _grid(table: TextTable, numeric: list[bool]) -> QTableWidget:
    """The verdict comes first, so that a narrow window cannot hide it."""
    order = sorted(range(len(table.header)), key=lambda at: table.header[at] != "Verdict")
    grid, flags = QTableWidget(len(table.rows), len(order)), Qt.AlignmentFlag
    for column, at in enumerate(order):
        side = (flags.AlignRight if numeric[at] else flags.AlignLeft) | flags.AlignVCenter
        grid.setHorizontalHeaderItem(column, heading := QTableWidgetItem(table.header[at]))
        heading.setTextAlignment(side)
        for row, cells in enumerate(table.rows):
            grid.setItem(row, column, item := QTableWidgetItem(cells[at]))
            item.setTextAlignment(side)
            item.setToolTip(as_markup(cells[at]))
            if table.header[at] == "Verdict":
                item.setForeground(QColor(_VERDICTS.get(cells[at], theme.TEXT)))
        grid.resizeColumnToContents(column)
        if table.header[at] != "Why":
            grid.setColumnWidth(column, min(grid.columnWidth(column) + 8, _WIDEST_PX))
    grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    grid.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    grid.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
    grid.setShowGrid(False)
    grid.setWordWrap(False)
    grid.setTabKeyNavigation(False)
    grid.setAlternatingRowColors(True)
    grid.verticalHeader().hide()
    grid.verticalHeader().setMinimumSectionSize(1)
    grid.verticalHeader().setDefaultSectionSize(grid.fontMetrics().height() + 5)
    return grid
