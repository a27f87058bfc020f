"""The strips above the scope: what is open, what to do with it, and the latest message."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QWidget

from rig.gui.desk.scope import Scope
from rig.gui.desk.sources import Source
from rig.gui.widgets import ElidedLabel, NumberEdit, as_markup, button, label, set_role

_MOUSE_HELP = (
    "Wheel or +/−: zoom.  Drag or ←/→: pan.  Home: whole record.\n"
    "Click: cursor 1.  Right click: cursor 2.  Right drag or Shift+drag: both."
)
_LONGEST_MESSAGE = 600


class TitleBar(QWidget):
    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self.title, self.origin = ElidedLabel("Nothing is open", "title"), label()
        self.outcome = label(role="danger")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.title, self.origin, self.outcome):
            row.addWidget(widget, alignment=Qt.AlignmentFlag.AlignVCenter)
        row.addStretch()
        for each in buttons:
            row.addWidget(each)
        self.origin.hide()
        self.outcome.hide()

    def describe(self, sources: Sequence[Source]) -> None:
        first, *others = (source.title for source in sources)
        study = first.partition(": ")[0] + ": "
        self.title.setText("  vs  ".join([first, *(title.removeprefix(study) for title in others)]))
        self.title.setToolTip(as_markup("\n".join(str(source.path) for source in sources)))
        records = [record for source in sources for record in source.records]
        simulated = [record.title for record in records if record.simulated]
        if simulated:
            text = "SIMULATED" if len(simulated) == len(records) else "PARTLY SIMULATED"
        else:
            text = "REAL STAND" if all(record.run for record in records) else "FILE"
        self.origin.setText(text)
        self.origin.setToolTip(
            as_markup("\n".join(["Simulated:", *simulated])) if simulated else ""
        )
        set_role(self.origin, "info" if simulated else "good")  # blue is simulated on every page
        self.origin.show()
        outcomes = {r.run.manifest.outcome for r in records if r.run} - {"completed"}
        self.outcome.setText(", ".join(sorted(outcomes)).upper())
        self.outcome.setVisible(bool(outcomes))


class ViewBar(QWidget):
    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self.whole = button("Whole record", scope.show_whole, _MOUSE_HELP)
        self.zoom = button("Zoom to cursors", scope.zoom_to_cursors, _MOUSE_HELP)
        self.fetch = button("Cursors to view", scope.cursors_to_view, _MOUSE_HELP)
        self.fit = button(
            "Fit height",
            lambda: scope.set_fit_height(self.fit.isChecked()),
            "Scale each plot to what is in view, not to the whole record",
        )
        self.prediction = button("Prediction", lambda: None)
        self.shift, self._shift_label = NumberEdit(placeholder="0"), label(role="muted")
        self.shift.setFixedWidth(80)
        self.remove = button("Remove overlay", lambda: None)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.whole, self.zoom, self.fetch):
            row.addWidget(widget)
        row.addSpacing(12)
        for switch in (self.fit, self.prediction):
            switch.setCheckable(True)
            switch.setChecked(True)
            row.addWidget(switch)
        row.addStretch()
        for part in (self._shift_label, self.shift, self.remove):
            row.addWidget(part)

    def describe(self, sources: Sequence[Source]) -> None:
        records = [record for source in sources for record in source.records]
        possible = any(record.predictions != [] for record in records)
        self.prediction.setEnabled(possible)
        methods = {t.channel.group or "" for record in records for t in record.predictions or ()}
        self.prediction.setToolTip(
            f"White and dashed. Method: {', '.join(sorted(methods)) or 'not yet known'}"
            if possible
            else "Only a run with a start or a stop has a predicted time history"
        )
        self._shift_label.setText(f"Shift overlay, {'s' if sources[0].timed else 'samples'}")
        for part in (self._shift_label, self.shift, self.remove):
            part.setVisible(len(sources) > 1)


class Message(QFrame):
    """Stays until it is dismissed or replaced."""

    def __init__(self) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.text.setMinimumWidth(1)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 4, 4, 4)
        row.addWidget(self.text, 1)
        row.addWidget(button("Dismiss", self.hide, role="small"))
        self.hide()

    def say(self, text: str, role: str) -> None:
        self.text.setText(text[:_LONGEST_MESSAGE] + "…" * (len(text) > _LONGEST_MESSAGE))
        set_role(self, role)
        self.show()
