"""What a channel measures on the machine, and the measuring chain that it does so through."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from analysis.errors import InputError
from analysis.machine.model import Machine
from analysis.userfiles import Name, NonNegative, Percent, Positive, Section, suggestion

Measured = Literal[
    "torque",
    "speed",
    "force_x",
    "force_y",
    "contact",
    "motor_on",
    "clutch_on",
    "brake_on",
    "yarn_break",
    "guard_closed",
    "emergency_stop_clear",
]

_ANALOG_UNITS = {"torque": "N·m", "speed": "rad/s", "force_x": "N", "force_y": "N"}


class ChannelSpec(Section):
    """`of` names the link of a torque or the mass of a speed. `full_scale` is in the channel's
    unit. The chain is a resonant sensor, a second-order Butterworth filter and a pure delay.
    A channel without `accuracy_percent` (95 %, of the reading) counts as not calibrated."""

    name: Name
    measures: Measured
    of: Name | None = None
    full_scale: Positive | None = None
    resonance_hz: Positive | None = None
    damping_ratio: Annotated[float, Field(gt=0, le=5)] = 0.02
    bandwidth_hz: Positive | None = None
    delay_s: Annotated[NonNegative, Field(le=1)] = 0.0
    accuracy_percent: Percent | None = None

    @property
    def unit(self) -> str | None:
        """None for a digital input."""
        return _ANALOG_UNITS.get(self.measures)

    @property
    def clip_level(self) -> float:
        """A magnitude from here up counts as the converter's rail."""
        return 0.999 * (self.full_scale or math.inf)

    @model_validator(mode="after")
    def _check_completeness(self) -> Self:
        if self.measures in ("torque", "speed") and self.of is None:
            part = "link" if self.measures == "torque" else "mass"
            raise ValueError(f"a {self.measures} channel needs `of`, the name of its {part}")
        if self.unit and self.full_scale is None:
            raise ValueError(f"an analog channel needs full_scale, in {self.unit}")
        return self


def check_parts(specs: Sequence[ChannelSpec], machine: Machine, source: str) -> None:
    """Refuse channels on a link or mass that the machine does not have."""
    parts = {"torque": [x.name for x in machine.link], "speed": [x.name for x in machine.mass]}
    for spec in specs:
        if (names := parts.get(spec.measures)) and spec.of not in names:
            raise InputError(
                f"{source}: channel.{spec.name}.of: machine {machine.name!r} has no "
                f"{spec.of!r}; {suggestion(spec.of or '', names)}"
            )
