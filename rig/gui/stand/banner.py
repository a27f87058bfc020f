"""The header's word on which stand is meant and what it is doing, seen from every page."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from rig.gui.stand.stands import Kind
from rig.gui.widgets import ElidedLabel, label, set_role

_KINDS: dict[Kind, tuple[str, str]] = {
    "in-process": ("SIMULATED", "info"),
    "served": ("SIMULATED, SERVED", "info"),
    "real": ("REAL STAND", "warning"),
    "unknown": ("UNREADABLE STAND", "warning"),
}


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.kind, self.text, self.call = label(), ElidedLabel(role="title"), label()
        self.kind.setStyleSheet("font-size: 17px; padding: 3px 14px")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 2, 0, 2)
        row.setSpacing(12)
        row.addWidget(self.kind)
        row.addWidget(self.text, 1)
        row.addWidget(self.call)

    def tell(self, kind: Kind, stand: str, task: str | None, call: tuple[str, str] | None) -> None:
        """`call` is the word and the role of what needs the operator."""
        words, role = _KINDS[kind]
        self.kind.setText(words)
        set_role(self.kind, role)
        self.text.setText(f"{task} on {stand}" if task else stand)
        self.call.setVisible(call is not None)
        if call:
            self.call.setText(call[0])
            set_role(self.call, call[1])
        # Qt takes "[*]" in a title for its mark of unsaved changes.
        self.window().setWindowTitle(f"{words}: {self.text.text()} – knitrig".replace("[*]", "[ ]"))
