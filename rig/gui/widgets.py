"""Small widgets that every page uses. They show a user's text as it is, never as markup."""

import html
import math
from collections.abc import Callable

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QPushButton, QWidget

from analysis.errors import InputError


def as_markup(text: str) -> str:
    """For tooltips and pyqtgraph's labels, which cannot be told to take plain text."""
    return f'<span style="white-space: pre-wrap">{html.escape(text)}</span>'


def set_role(widget: QWidget, role: str) -> None:
    """Picks a look from the theme's style sheet."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # for new padding


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Roles: title, section, muted, readout, and the badges good, warning, danger and info."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def button(text: str, action: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    """Roles: primary, small."""
    made = QPushButton(text.replace("&", "&&"))
    made.setProperty("role", role)
    made.setToolTip(tip and as_markup(tip))
    made.clicked.connect(lambda: action())
    return made


class ElidedLabel(QLabel):
    """One line that gives way when there is no room, and keeps the whole in its tooltip."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setText(text)

    def setText(self, text: str) -> None:  # noqa: N802
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(text and as_markup(text))

    def minimumSizeHint(self) -> QSize:  # noqa: N802
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:  # noqa: N802
        room, text = self.contentsRect(), self.text()
        if self.fontMetrics().horizontalAdvance(text) > room.width():
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, room.width())
        with QPainter(self) as painter:
            painter.drawText(room, self.alignment(), text)


def parse_number(text: str) -> float:
    """With a decimal comma or point, whatever the locale. There is no thousands separator."""
    try:
        value = float(text.replace(",", ".").replace("−", "-").replace("_", "?"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{text.strip()!r} is not a number; write it like 0.5, 0,5 or 5e-1")
    return value


class NumberEdit(QLineEdit):
    """`committed` carries the number, or None for an empty field, once the user has typed it.

    Other text turns the field red, and nothing is committed.
    """

    committed = Signal(object)

    def __init__(self, value: float | None = None, placeholder: str = "") -> None:
        super().__init__()
        self.setPlaceholderText(placeholder)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.set_value(value)
        self.editingFinished.connect(self._commit)

    def value(self) -> float | None:
        """Raises InputError if the text is no number."""
        return parse_number(self.text()) if self.text().strip() else None

    def set_value(self, value: float | None, digits: int = 12) -> None:
        self.setText("" if value is None else f"{value:.{digits}g}")
        self.complain("")

    def complain(self, message: str) -> None:
        set_role(self, "invalid" if message else "")
        self.setToolTip(message and as_markup(message))

    def _commit(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        try:
            value = self.value()
        except InputError as error:
            self.complain(str(error))
        else:
            self.complain("")
            self.committed.emit(value)
