"""Dialogs. None is modal or native, so STOP can be clicked and Esc is seen while one is open."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

_BELOW_HEADER_PX = 110


def show_dialog(dialog: QDialog) -> None:
    """Clear of the header, so that it does not cover STOP. It is deleted once closed."""
    dialog.setModal(False)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if not dialog.testAttribute(Qt.WidgetAttribute.WA_Resized):
        dialog.adjustSize()
    if parent := dialog.parentWidget():
        window = parent.window()
        left = max(0, (window.width() - dialog.width()) // 2)
        dialog.move(window.mapToGlobal(QPoint(left, _BELOW_HEADER_PX)))
    dialog.show()


def choose_path(
    parent: QWidget,
    title: str,
    kind: Literal["open", "save", "folder"],
    start: Path,
    chosen: Callable[[Path, str], object],
    filters: Sequence[str] = (),
) -> QFileDialog:
    """`chosen` gets the path and the filter in use, such as "Plans (*.toml)".

    A name to save under gets its filter's ending, if it has none of the filters' endings. Whether
    a file may be replaced is for its writer to say.
    """
    dialog = QFileDialog(parent, title)
    options = QFileDialog.Option
    dialog.setOptions(options.DontUseNativeDialog | options.DontConfirmOverwrite)
    if kind == "folder":
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOption(options.ShowDirsOnly)
    elif kind == "open":
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    else:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    if filters:
        dialog.setNameFilters(filters)
    start = start.absolute()
    dialog.setDirectory(str(next((p for p in (start, *start.parents) if p.is_dir()), Path.cwd())))
    if kind == "save" and not start.is_dir():
        dialog.selectFile(start.name)

    def accept() -> None:
        path, used = Path(dialog.selectedFiles()[0]), dialog.selectedNameFilter()
        if kind == "save" and filters and path.suffix.lower() not in map(_ending, filters):
            path = path.with_name(path.name + _ending(used))
        chosen(path, used)

    dialog.accepted.connect(accept)
    dialog.resize(760, 460)
    show_dialog(dialog)
    return dialog


def _ending(name_filter: str) -> str:
    return name_filter.rpartition("*")[2].rstrip(")")
