"""The guided calibration. Its steps come as prompts."""

from functools import partial
from pathlib import Path

from analysis.errors import InputError
from rig.gui.stand.form import Form
from rig.gui.stand.preflight import MACHINE, analog_units, check_weighing
from rig.gui.stand.schema import Field, Key
from rig.gui.stand.work import Reading, Request, WorkTab
from rig.gui.widgets import label

_ABOUT = (
    "You are asked to put each load on, up and then down. Nothing moves. "
    "Later runs with this stand file use the result."
)
_FIELDS = (
    Field(("loads",), {"type": "number"}, many=True),
    Field(("reference_percent",), {"type": "number", "minimum": 0}),
    Field(("shunt",), {"type": "boolean"}, False),
    Field(("degree",), {"type": "integer", "minimum": 1, "maximum": 5}, 1),
    Field(("valid_days",), {"type": "integer", "minimum": 1}, 365),
)
_REMARKS: dict[Key, list[str]] = {
    ("reference_percent",): ["The loads' 95 % uncertainty"],
    ("shunt",): ["The one load is what a shunt stands for"],
}


class CalibrationTab(WorkTab):
    verb = "Calibrate"

    def __init__(self) -> None:
        super().__init__()
        self.machine_form, self.channel_form = Form([MACHINE], {}), Form([], {})
        self.form = Form(_FIELDS, {}, lambda key: _REMARKS.get(key, ()), warn=False)
        self._listed_for: object = None
        self._units: dict[str, str] = {}
        self._channel = ""
        self.column.addWidget(label(_ABOUT, "muted", wrap=True))
        for form in (self.machine_form, self.channel_form, self.form):
            form.edited.connect(self.changed)
            self.column.addWidget(form)
        self.column.addStretch()

    def forget_channels(self) -> None:
        self._listed_for = None

    def prepare(self, stand: Path | None, out: Path) -> Request | Reading:
        machine = self.machine_form.edits().get(MACHINE.key) or MACHINE.default
        if self._listed_for != machine:
            return Reading(partial(analog_units, machine, stand), partial(self._list, machine))
        from rig.commissioning.calibration import Weighing

        values = {key[0]: x for key, x in self.form.edits().items() if x is not None}
        if not self._units:
            raise InputError("The stand has no analog channel.")
        channel = self._channel = list(self._units)[self._index()]
        if not {"loads", "reference_percent"} <= set(values):
            raise InputError(f"Give the loads in {self._units[channel]}, and their uncertainty.")
        weighing = Weighing(channel, machine=machine, **values)
        return Request(
            f"Calibration of {channel}",
            partial(check_weighing, weighing, stand),
            lambda controller: controller.calibrate(weighing, stand, out),
        )

    def lock(self, locked: bool) -> None:
        for form in (self.machine_form, self.channel_form, self.form):
            form.setEnabled(not locked)

    def _index(self) -> int:
        return int(self.channel_form.editors["channel"].currentIndex())

    def _list(self, machine: str, units: dict[str, str]) -> None:
        self._listed_for, self._units = machine, units
        names = {name: f"{name}, {unit}" for name, unit in units.items()}
        chosen = names.get(self._channel) or next(iter(names.values()), "")
        field = Field(("channel",), {"type": "string"}, chosen, choices=list(names.values()))
        self.swap(self.channel_form, form := Form([field], {}))
        self.channel_form = form
        form.edited.connect(self.changed)
