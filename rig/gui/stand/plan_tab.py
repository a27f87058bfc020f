"""Choosing a plan and changing its values. Its file is never written to."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal

from analysis.errors import InputError
from rig.gui.dialogs import choose_path
from rig.gui.stand.file_box import FileBox
from rig.gui.stand.form import Form
from rig.gui.stand.preflight import PlanSheet, check_run, read_plan
from rig.gui.stand.schema import Field, kept, overrides, with_edits
from rig.gui.stand.work import Reading, Request, WorkTab
from rig.gui.widgets import button, label

# These belong to the command, and not to the file.
_SEED = Field(("seed",), {"type": "integer", "minimum": 0}, 0)
_RESUME = Field(("resume",), {"type": "boolean"}, False)
_NAMING_FILES = ("experiment", "machine", "readings_from")


class PlanTab(WorkTab):
    said = Signal(str)

    def __init__(self, examples: Path) -> None:
        super().__init__()
        plans = sorted(examples.glob("*.toml"), key=lambda path: (path.stem != "start", path))
        self.files = FileBox("Plan", [(path.name, path) for path in plans])
        self.files.chosen.connect(self._forget)
        self.sheet: PlanSheet | None = None
        self.form, self.kept = Form([], {}), label(role="muted", wrap=True)
        self.kept.setStyleSheet("font-size: 11px")
        self._title, self._heading = label(role="title", wrap=True), label(role="section")
        self.save_button = button("Save a copy…", self._ask_where, role="small")
        for widget in (self.files, self._title, self.form, self._heading, self.kept):
            self.column.addWidget(widget)
        self.column.addWidget(self.save_button, alignment=Qt.AlignmentFlag.AlignLeft)
        self.column.addStretch()
        self._forget()

    @property
    def machine(self) -> str | None:
        """The plan's own, as it would be named from the working folder."""
        if not (self.sheet and isinstance(name := self.sheet.data.get("machine"), str)):
            return None
        return str(file) if (file := self.sheet.path.parent / name).is_file() else name

    def prepare(self, stand: Path | None, out: Path) -> Request | Reading:
        if (path := self.files.path) is None:
            raise InputError("Open a plan file.")
        if self.sheet is None:
            return Reading(partial(read_plan, path), self._show)
        data, seed, resume = self._values(self.sheet)
        return Request(
            self._title.text(),
            partial(check_run, path, data, stand, seed or 0),
            lambda controller: controller.run(path, data, stand, out, seed, resume),
        )

    def lock(self, locked: bool) -> None:
        for widget in (self.files, self.form):
            widget.setEnabled(not locked)

    def _values(self, sheet: PlanSheet) -> tuple[dict[str, Any], int | None, bool]:
        edits = self.form.edits()
        seed, resume = edits.pop(_SEED.key, None), edits.pop(_RESUME.key, False)
        return with_edits(sheet.data, edits), seed, resume

    def _forget(self) -> None:
        self._show(None)
        self.changed.emit()

    def _show(self, sheet: PlanSheet | None) -> None:
        self.sheet, data = sheet, sheet.data if sheet else {}
        fields = [*sheet.fields, _SEED, _RESUME] if sheet else []
        self.swap(self.form, form := Form(fields, data, partial(overrides, data)))
        self.form = form
        form.edited.connect(self.changed)
        self._title.setText(str(data.get("name", sheet.path.stem)) if sheet else "")
        self._heading.setText("As in the file" if sheet else "")
        rest = {key: value for key, value in data.items() if key != "name"}
        self.kept.setText("\n".join(kept(rest, sheet.fields)) if sheet else "")
        self.save_button.setVisible(sheet is not None)

    def _ask_where(self) -> None:
        assert self.sheet
        try:
            source, data = self.sheet.path, self._values(self.sheet)[0]
        except InputError as error:
            self.said.emit(f"Not saved. {error}")
            return

        def save(path: Path, _: str) -> None:
            try:
                write_copy(data, source.parent, path)
            except OSError as error:
                self.said.emit(f"Not saved. {path}: {error.strerror}")
            else:
                self.said.emit(f"Saved {path}")

        start = Path(f"{source.stem}-copy.toml")
        choose_path(self.window(), "Save a copy", "save", start, save, ["Plan files (*.toml)"])


def write_copy(data: dict[str, Any], folder: Path, path: Path) -> None:
    """No file is replaced. The files that the plan names in `folder` are still found."""
    import tomli_w

    def moved(table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        names = {k: table[k] for k in _NAMING_FILES if isinstance(table.get(k), str)}
        files = {k: folder / name for k, name in names.items() if (folder / name).is_file()}
        return table | {k: _seen_from(path.parent, file) for k, file in files.items()}

    data = moved(data)
    if isinstance(data.get("case"), list):
        data["case"] = list(map(moved, data["case"]))
    text = tomli_w.dumps(data)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.absolute().as_posix()
