"""What a channel measures on the machine, and the measuring chain that it does so through."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from analysis.errors import InputError
from analysis.machine.model import Machine
from analysis.machine.outputs import outputs_of
from analysis.userfiles import Name, NonNegative, Percent, Positive, Section, suggestion

Measured = Literal[
    "torque",
    "speed",
    "force",
    "position",
    "diameter",
    "force_x",
    "force_y",
    "deflection",
    "level",
    "frequency",
    "contact",
    "output_on",
    "motor_on",
    "clutch_on",
    "brake_on",
    "yarn_break",
    "needle_break",
    "guard_closed",
    "emergency_stop_clear",
]

SWITCHING: tuple[Measured, ...] = (
    *("motor_on", "clutch_on", "brake_on", "output_on", "level", "frequency"),
)
GAUGES: tuple[Measured, ...] = ("torque", "force", "force_x", "force_y")

_ANALOG_UNITS = {"torque": "N·m", "speed": "rad/s", "level": "%", "frequency": "Hz"}
_ANALOG_UNITS |= {"force": "N", "force_x": "N", "force_y": "N", "position": "m", "diameter": "m"}
_ANALOG_UNITS |= {"deflection": "m"}
_PARTS = {"torque": "link", "speed": "mass", "force": "carriage, or fabric", "position": "carriage"}
_PARTS |= {"level": "output", "output_on": "output"}


class ChannelSpec(Section):
    """`of` names the link, mass, carriage or output that it is on. `full_scale` is in the channel's
    unit. The chain is a resonant sensor, a second-order Butterworth filter and a pure delay.
    `accuracy_percent` (95 %, of the reading) stands in for a calibration file. `zero` says whether
    its reading at rest is taken as no load; if not, its zero may be off by `zero_percent` of full
    scale."""

    name: Name
    measures: Measured
    of: Name | None = None
    full_scale: Positive | None = None
    resonance_hz: Positive | None = None
    damping_ratio: Annotated[float, Field(gt=0, le=5)] = 0.02
    bandwidth_hz: Positive | None = None
    delay_s: Annotated[NonNegative, Field(le=1)] = 0.0
    accuracy_percent: Percent | None = None
    bits: Annotated[int, Field(ge=8, le=32)] = 16
    zero: bool | None = None
    zero_percent: Percent = 0.1

    @property
    def unit(self) -> str | None:
        """None for a digital input."""
        return _ANALOG_UNITS.get(self.measures)

    @property
    def output(self) -> str | None:
        """The output whose switching it shows."""
        if self.measures in ("level", "output_on"):
            return self.of
        return self.measures.removesuffix("_on") if self.measures.endswith("_on") else None

    @property
    def clip_level(self) -> float:
        """A magnitude from here up counts as the converter's rail."""
        return 0.999 * (self.full_scale or math.inf)

    @model_validator(mode="after")
    def _check_completeness(self) -> Self:
        if (part := _PARTS.get(self.measures)) and self.of is None:
            raise ValueError(f"a {self.measures} channel needs `of`, the name of its {part}")
        if self.unit and self.full_scale is None:
            raise ValueError(f"an analog channel needs full_scale, in {self.unit}")
        return self


def check_parts(specs: Sequence[ChannelSpec], machine: Machine, source: str) -> None:
    """Refuse channels on a part that the machine does not have."""
    outputs = list(outputs_of(machine))
    parts = {"torque": machine.torque_names, "force": machine.force_names}
    parts |= {
        "speed": [x.name for x in machine.mass],
        "position": [x.name for x in machine.carriage],
    }
    parts |= {"level": outputs, "output_on": outputs}
    for spec in specs:
        if (names := parts.get(spec.measures)) is not None and spec.of not in names:
            raise InputError(
                f"{source}: channel.{spec.name}.of: machine {machine.name!r} has no "
                f"{spec.of!r}; {suggestion(spec.of or '', names)}"
            )
        if spec.measures == "diameter" and not machine.takeup:
            raise InputError(f"{source}: channel.{spec.name}: {machine.name!r} has no [takeup]")
