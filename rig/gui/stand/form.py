"""A form with a row for each field: its name, its value, its unit and its range."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from analysis.errors import InputError
from rig.gui import theme
from rig.gui.stand.schema import Field, Key, as_text, value_at
from rig.gui.widgets import label, set_role

_NAME_PX, _HINT_PX = 92, 104
_CHOICE_STYLE = f"""
QComboBox {{ background-color: {theme.PANEL}; min-height: 22px; combobox-popup: 0; }}
QComboBox:editable {{ background-color: {theme.SCREEN}; }}
QComboBox QAbstractItemView {{
    border: 1px solid {theme.MUTED}; selection-background-color: {theme.SELECTED}; }}
QComboBox:disabled {{ color: {theme.MUTED}; }}
"""


class Choice(QComboBox):
    """As wide as there is room for. Scrolling past it does not change it."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)
        self.setMaxVisibleItems(24)
        self.setStyleSheet(_CHOICE_STYLE)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:  # noqa: N802
        event.ignore()


class Form(QWidget):
    """`edited` comes with each keystroke. `editors` are by dotted key."""

    edited = Signal()

    def __init__(
        self,
        fields: Sequence[Field],
        data: Mapping[str, Any],
        remarks: Callable[[Key], Sequence[str]] = lambda _: (),
        *,
        warn: bool = True,
    ) -> None:
        super().__init__()
        self.editors: dict[str, Any] = {}
        self._touched: dict[Key, Field] = {}
        self.setStyleSheet(f"QLabel:disabled, QLineEdit:disabled {{ color: {theme.MUTED} }}")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(5)
        grid.setColumnStretch(1, 1)
        for field in fields:
            (words, unit), row = field.words_and_unit, grid.rowCount()
            editor = self._editor(field, value_at(data, field.key))
            editor.setAccessibleName(words)
            self.editors[".".join(field.key)] = editor
            name = label(words, wrap=True)
            name.setFixedWidth(_NAME_PX)
            grid.addWidget(name, row, 0)
            hint = "  ".join(filter(None, (unit, field.range and f"({field.range})")))
            grid.addWidget(editor, row, 1, 1, 1 if hint and not field.many else 2)
            notes = [(text, theme.WARNING if warn else theme.MUTED) for text in remarks(field.key)]
            if field.many:
                notes.insert(0, (f"{hint}, with ; between them".lstrip(", "), theme.MUTED))
            elif hint:
                beside = label(hint, "muted", wrap=True)
                beside.setFixedWidth(_HINT_PX)
                beside.setStyleSheet("font-size: 11px")
                grid.addWidget(beside, row, 2)
            for text, colour in notes:
                note = label(text, wrap=True)
                note.setStyleSheet(f"color: {colour}; font-size: 11px")
                grid.addWidget(note, grid.rowCount(), 1, 1, 2)

    def edits(self) -> dict[Key, Any]:
        """Of the fields that the user has touched. InputError names each that cannot be read."""
        found, problems = {}, []
        for key, field in self._touched.items():
            editor, role = self.editors[".".join(key)], ""
            try:
                found[key] = self._value(field)
            except InputError as error:
                role = "invalid"
                problems.append(f"{field.words_and_unit[0]}: {error}")
            set_role(editor, role)
        if problems:
            raise InputError("\n".join(problems))
        return found

    def _value(self, field: Field) -> Any:
        editor = self.editors[".".join(field.key)]
        if isinstance(editor, QCheckBox):
            return editor.isChecked()
        return field.parse(editor.currentText() if isinstance(editor, Choice) else editor.text())

    def _editor(self, field: Field, value: Any) -> QWidget:
        touch, given = partial(self._touch, field), field.default if value is None else value
        if field.kind == "boolean":
            box = QCheckBox()
            box.setChecked(given is True)
            box.toggled.connect(touch)
            return box
        if field.choices:
            choice = Choice()
            choice.setEditable(bool(field.schema.get("open")))
            choice.setInsertPolicy(Choice.InsertPolicy.NoInsert)
            choice.addItems(list(dict.fromkeys([*field.choices, as_text(given)])))
            choice.setCurrentIndex(choice.findText(as_text(given)))
            choice.currentTextChanged.connect(touch)
            return choice
        edit = QLineEdit(as_text(value))
        edit.setPlaceholderText(as_text(field.default) or "not set")
        edit.setCursorPosition(0)
        edit.textEdited.connect(touch)
        edit.editingFinished.connect(partial(self._spell_out, field, edit))
        return edit

    def _touch(self, field: Field, *_: object) -> None:
        self._touched[field.key] = field
        self.edited.emit()

    def _spell_out(self, field: Field, edit: QLineEdit) -> None:
        """So that the user sees whether "5,10" was taken as one number or as two."""
        try:
            if field.many and field.key in self._touched:
                edit.setText(as_text(self._value(field)))
        except InputError:
            return
