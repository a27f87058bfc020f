"""What is physically connected to an input terminal."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Terminal:
    """`sensitivity` is the transducer's true one: SI per V/V for a bridge, SI per volt for a
    voltage, pulses per revolution for an encoder. A line has none.

    `offset` is the output at no load, in V/V or volts. `ratio` is the simulated channel's speed
    over the encoder's own. A line that is `inverted` is low while its channel is 1; on an analog
    terminal it gives 0 or 5 V. `lead_gain` is the share of a bridge's signal that its leads let
    through, which a shunt calibration finds.
    """

    channel: str
    kind: Literal["bridge", "voltage", "encoder", "line"]
    sensitivity: float = 1.0
    offset: float = 0.0
    ratio: float = 1.0
    inverted: bool = False
    resistance_ohm: float = 350.0
    lead_gain: float = 1.0
    shunt_wired: bool = True

    def __post_init__(self) -> None:
        if 0 in (self.sensitivity, self.ratio, self.lead_gain):
            raise ValueError(f"{self.channel}: sensitivity, ratio and lead_gain must not be zero")
