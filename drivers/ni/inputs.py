"""What is wired to each input terminal, as a stand file states it."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from drivers.config import Config
from drivers.ni.settings import Positive


def _single(terminal: str, ending: str, example: str) -> str:
    # A range or a whole port would add channels, and so shift every row of a block.
    if not re.fullmatch(rf"/?[^/:,]+/{ending}", terminal, re.IGNORECASE):
        raise ValueError(f'{terminal!r} must name one terminal, such as "{example}"')
    return terminal


def single_line(terminal: str) -> str:
    return _single(terminal, r"(port\d+/)?line\d+", "cDAQ1Mod3/port0/line0")


def _not_zero(value: float) -> float:
    if value == 0:
        raise ValueError("must not be zero; a negative value reverses the sign")
    return value


_Scale = Annotated[float, AfterValidator(_not_zero)]
_NonNegative = Annotated[float, Field(ge=0)]


class Analog(Config):
    terminal: Annotated[str, AfterValidator(lambda t: _single(t, r"ai\d+", "cDAQ1Mod1/ai0"))]
    filter_delay_samples: _NonNegative = 0.0
    filter_delay_s: _NonNegative = 0.0


class Gauge(Analog):
    """A bridge that the module excites itself. The default delay is the NI 9237's."""

    filter_delay_samples: _NonNegative = 40 + 5 / 512
    filter_delay_s: _NonNegative = 4.5e-6
    excitation_v: Positive = 2.5
    resistance_ohm: Positive = 350.0
    null_limit_mv_v: Positive = 5.0
    shunt_ohm: Positive = 100e3
    shunt_arm: Literal["R1", "R2", "R3", "R4"] = "R3"


class Transducer(Gauge):
    bridge: Literal["full", "half", "quarter"] = "full"


class BridgeInput(Transducer):
    kind: Literal["bridge"]
    units_per_mv_v: _Scale


class TorqueInput(Transducer):
    kind: Literal["torque"]
    rated_nm: Positive
    rated_mv_v: _Scale


class ForceInput(Transducer):
    kind: Literal["force"]
    rated_n: Positive
    rated_mv_v: _Scale


class StrainInput(Gauge):
    kind: Literal["strain"]
    bridge: Literal["full-1", "full-2", "full-3", "half-1", "half-2", "quarter-1", "quarter-2"]
    gauge_factor: Positive
    units_per_strain: _Scale = 1.0
    poisson_ratio: Annotated[float, Field(ge=0, le=0.5)] = 0.3
    lead_ohm: _NonNegative = 0.0


class Volts(Analog):
    range_v: Positive = 10.0
    wiring: Literal["default", "differential", "rse", "nrse", "pseudodifferential"] = "default"


class VoltageInput(Volts):
    kind: Literal["voltage"]
    units_per_volt: _Scale
    offset_v: float = 0.0


class ThresholdInput(Volts):
    kind: Literal["threshold"]
    threshold_v: float = 2.5
    inverted: bool = False


class EncoderInput(Config):
    kind: Literal["encoder"]
    terminal: Annotated[str, AfterValidator(lambda t: _single(t, r"ctr\d+", "cDAQ1Mod3/ctr0"))]
    pulses_per_rev: Annotated[int, Field(gt=0, lt=2**30)]
    ratio: _Scale = 1.0
    smoothing_s: Annotated[float, Field(gt=0, le=0.2)] = 0.004
    a_terminal: str | None = None
    b_terminal: str | None = None


class LineInput(Config):
    kind: Literal["line"]
    terminal: Annotated[str, AfterValidator(single_line)]
    inverted: bool = False


AnalogInput = BridgeInput | TorqueInput | ForceInput | StrainInput | VoltageInput | ThresholdInput
NiInput = Annotated[AnalogInput | EncoderInput | LineInput, Field(discriminator="kind")]
