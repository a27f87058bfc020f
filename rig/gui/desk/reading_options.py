"""Asks for what a file does not say about itself."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from analysis.errors import InputError
from analysis.readers import ReadOptions
from rig.gui.widgets import ElidedLabel, NumberEdit, button, label

# The readers' messages name these by their flags, so the labels do too.
_FIELDS = {
    "rate_hz": "Samples per second (--rate)",
    "time_unit": "Unit of the time column (--time-unit)",
    "unit": "Unit of the values (--unit)",
    "scale": "Factor for the values (--scale)",
    "decimal": "Decimal sign (--decimal)",
    "delimiter": "Column separator (--delimiter)",
    "encoding": "Encoding (--encoding)",
    "sheet": "Sheet of a workbook (--sheet)",
}


class ReadingOptionsDialog(QDialog):
    def __init__(
        self, parent: QWidget, path: Path, given: ReadOptions, read: Callable[[ReadOptions], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Reading options")
        self._read = read
        self.fields: dict[str, QLineEdit] = {}
        self.complaint = label(wrap=True)
        form = QFormLayout(self)
        form.addRow(ElidedLabel(path.name, "title"))
        for name, value in asdict(given).items():
            if name in _FIELDS:
                edit = NumberEdit(value) if name in ("rate_hz", "scale") else QLineEdit(value or "")
                edit.setPlaceholderText("from the file")
                form.addRow(label(_FIELDS[name]), edit)
                self.fields[name] = edit
        form.addRow(self.complaint)
        form.addRow("", button("Read again", self._submit, role="primary"))

    def _submit(self) -> None:
        try:
            values: dict[str, Any] = {
                name: edit.value() if isinstance(edit, NumberEdit) else edit.text() or None
                for name, edit in self.fields.items()
            }
            options = ReadOptions(**values)
        except InputError as error:
            self.complaint.setText(str(error))
            return
        self._read(options)
        self.accept()
