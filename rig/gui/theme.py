"""The console's look, and the parts that its plots share."""

import math
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette, QPen
from PySide6.QtWidgets import QApplication

# isort: split
import pyqtgraph as pg  # after PySide6, so that it takes this binding and no other

from analysis.numbers import time_unit
from rig.gui.widgets import as_markup

SCREEN, WINDOW, PANEL, RAISED, BORDER = "#0c0f13", "#161a20", "#1d222a", "#2a313b", "#39424f"
TEXT, MUTED, DISABLED = "#e4e8ee", "#9ba6b4", "#5f6977"
ACCENT, SELECTED = "#56b4e9", "#24506e"
GOOD, WARNING, DANGER = "#2fc498", "#f0b429", "#d92d20"
# Okabe and Ito's palette, which colour-blind users can tell apart, less what is too dark here.
TRACE_COLOURS = ("#56b4e9", "#e69f00", "#1fbf8f", "#f0e442", "#cc79a7", "#f0702a", "#8f9bff")
PREDICTION, DANGER_TEXT = "#ffffff", "#ff6b5e"
AXIS_WIDTH_PX = 62

_STYLE = f"""
QToolTip {{ color: {TEXT}; background: {RAISED}; border: 1px solid {BORDER}; padding: 4px; }}
#header {{ background: {PANEL}; border-bottom: 1px solid {BORDER}; }}
QStatusBar {{ background: {PANEL}; color: {MUTED}; border-top: 1px solid {BORDER}; }}
QStatusBar::item {{ border: none; }}
QSplitter::handle {{ background: {BORDER}; }}
QLabel[role="brand"] {{ font-size: 18px; font-weight: bold; color: {ACCENT}; }}
QLabel[role="title"] {{ font-size: 15px; font-weight: bold; }}
QLabel[role="section"] {{ color: {MUTED}; font-weight: bold; }}
QLabel[role="muted"] {{ color: {MUTED}; }}
QLabel[role="readout"] {{ font-family: Consolas, "DejaVu Sans Mono", Menlo, monospace; }}
QLabel[role="good"], QLabel[role="warning"], QLabel[role="danger"], QLabel[role="info"] {{
    color: {SCREEN}; font-weight: bold; border-radius: 3px; padding: 3px 8px; }}
QLabel[role="good"] {{ background: {GOOD}; }}
QLabel[role="warning"] {{ background: {WARNING}; }}
QLabel[role="info"] {{ background: {ACCENT}; }}
QLabel[role="danger"] {{ background: {DANGER}; color: white; }}
QFrame[role="error"] {{ background: #451a17; border-left: 3px solid {DANGER_TEXT}; }}
QFrame[role="notice"] {{ background: #12352c; border-left: 3px solid {GOOD}; }}
QPushButton {{
    background: {RAISED}; border: 1px solid {BORDER}; border-radius: 3px; padding: 4px 10px; }}
QPushButton:hover, QPushButton:focus {{ border-color: {MUTED}; }}
QPushButton:pressed, QPushButton:checked {{ background: {SELECTED}; border-color: {ACCENT}; }}
QPushButton[role="primary"] {{ background: {ACCENT}; color: {SCREEN}; font-weight: bold; }}
QPushButton[role="small"] {{ padding: 1px 8px; }}
QPushButton:disabled {{ background: {PANEL}; color: {DISABLED}; border-color: {RAISED}; }}
#stop {{ background: {DANGER}; color: white; border: 2px solid #ffd500; border-radius: 5px;
    font-size: 20px; font-weight: bold; min-width: 170px; min-height: 34px; }}
#stop:hover {{ background: #f04438; }}
#stop:pressed {{ background: #8f1d14; }}
QLineEdit {{ background: {SCREEN}; border: 1px solid {BORDER}; border-radius: 3px; padding: 3px; }}
QLineEdit:focus {{ border-color: {ACCENT}; }}
QLineEdit:disabled {{ background: {WINDOW}; border-color: {RAISED}; }}
QLineEdit[role="invalid"] {{ border-color: {DANGER_TEXT}; background: #451a17; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {BORDER}; }}
QTabBar::tab {{ color: {MUTED}; padding: 8px 14px; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {TEXT}; border-bottom-color: {ACCENT}; }}
QTabBar#pages {{ font-size: 14px; }}
QTabBar#pages::tab {{ padding: 10px 16px; }}
QTreeView, QTableView, QListView, QPlainTextEdit {{ border: 1px solid {RAISED}; }}
QTreeView::item, QListView::item {{ padding: 2px 0; }}
QTreeView::item:selected, QListView::item:selected {{ background: {SELECTED}; color: {TEXT}; }}
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{
    width: 12px; height: 12px; border: 1px solid {DISABLED}; border-radius: 2px; }}
QFileDialog QToolButton {{ background: {MUTED}; border-radius: 3px; padding: 2px; }}
QFileDialog QToolButton:disabled {{ background: {RAISED}; }}
QMenu {{ background: {PANEL}; border: 1px solid {BORDER}; padding: 4px; }}
QMenu::item {{ padding: 5px 14px; }}
QMenu::item:selected {{ background: {SELECTED}; }}
QMenu::item:disabled {{ color: {DISABLED}; }}
QHeaderView::section {{ background: {PANEL}; color: {MUTED}; border: none; padding: 3px 6px; }}
QProgressBar {{ background: {SCREEN}; border: none; text-align: center; }}
QProgressBar::chunk {{ background: {ACCENT}; }}
QScrollBar {{ background: {WINDOW}; }}
QScrollBar:vertical {{ width: 10px; }}
QScrollBar:horizontal {{ height: 10px; }}
QScrollBar::handle {{ background: {BORDER}; border-radius: 4px; min-height: 24px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
"""


def apply(app: QApplication) -> None:
    app.setStyle("Fusion")
    app.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    palette, role = QPalette(QColor(RAISED), QColor(WINDOW)), QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText, role.HighlightedText, role.ToolTipText)
    colours = {role.Base: SCREEN, role.AlternateBase: "#12161b", role.Highlight: SELECTED}
    colours |= {role.PlaceholderText: "#7b8694", role.Link: ACCENT, role.Accent: ACCENT}
    for part, colour in (colours | dict.fromkeys(texts, TEXT)).items():
        palette.setColor(part, QColor(colour))
    for part in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(DISABLED))
    app.setPalette(palette)
    app.setStyleSheet(_STYLE)
    pg.setConfigOptions(background=SCREEN, foreground=MUTED, antialias=False)


def trace_colour(index: int) -> str:
    return TRACE_COLOURS[index % len(TRACE_COLOURS)]


def pen(colour: str, *, dashed: bool = False) -> QPen:
    """One pixel wide: Qt draws wider lines tens of times more slowly."""
    made = QPen(QColor(colour), 1, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    made.setCosmetic(True)
    return made


def with_unit(name: str, unit: str | None) -> str:
    return f"{name}, {unit}" if unit else name


class TimeAxis(pg.AxisItem):  # type: ignore[misc]
    """Seconds, each tick with its unit and as many digits as tell it from the next."""

    def __init__(self, *, timed: bool = True) -> None:
        """If not `timed`, it counts samples."""
        super().__init__("bottom", maxTickLength=4)
        self.timed = timed

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:  # noqa: N802
        unit, per_s = time_unit(max(map(abs, self.range))) if self.timed else ("", 1.0)
        places = max(0, -math.floor(math.log10(spacing * per_s) + 1e-9))
        return [f"{value * per_s:z.{places}f} {unit}".rstrip() for value in values]


def new_plot(y_label: str = "", bottom: Any = None, box: Any = None) -> Any:
    """A `PlotItem` with a grid and no menu. All have one axis width, so stacked ones line up."""
    axes = {"bottom": bottom} if bottom else None
    plot = pg.PlotItem(viewBox=box, axisItems=axes, enableMenu=False)
    plot.hideButtons()
    plot.showGrid(x=True, y=True, alpha=0.3)
    small = QFont(QApplication.font())
    small.setPointSizeF(0.9 * small.pointSizeF())
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setStyle(tickFont=small, maxTickLevel=1)
        axis.setPen(pen(DISABLED))
        axis.setTextPen(pen(MUTED))
    plot.getAxis("left").setWidth(AXIS_WIDTH_PX)
    if y_label:
        plot.setLabel("left", as_markup(y_label))
    return plot
