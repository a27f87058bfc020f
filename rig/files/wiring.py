"""The tables of a stand file that say which device does what."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from analysis.machine import ChannelSpec
from analysis.userfiles import Name, Positive, Section

Unit = Annotated[int, Field(ge=1, le=247)]
Terminal = Annotated[int, Field(ge=1, le=64)]

InputName = Literal["guard_closed", "emergency_stop_clear", "yarn_break"]


class Bus(Section):
    name: Name = "bus"
    port: Name
    baud: Annotated[int, Field(ge=1200, le=1_000_000)] = 19_200
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: Literal[1, 2] = 2
    timeout_s: Annotated[float, Field(ge=0.02, le=0.25)] = 0.1


class Drive(Section):
    """`profile` is a built-in one or a file; `set` changes single entries of it."""

    bus: Name | None = None
    unit: Unit = 1
    profile: str
    set: dict[str, Any] = Field(default_factory=dict)


class _Wired(Section):
    """Something on a Modbus module's `unit` and `channel`, or on an NI `terminal`."""

    driver: str
    bus: Name | None = None
    unit: Unit | None = None
    channel: Terminal | None = None
    terminal: Name | None = None

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        needed = {"terminal"} if self.driver == "ni" else {"unit", "channel"}
        given = {key for key in ("unit", "channel", "terminal") if getattr(self, key) is not None}
        if given != needed:
            raise ValueError(f"driver {self.driver!r} takes {' and '.join(sorted(needed))}")
        return self

    @property
    def place(self) -> tuple[object, ...]:
        return self.bus, self.unit, self.channel, self.terminal


class Output(_Wired):
    """`inverted`: the output is off, or at 0 V, when the thing is fully applied. A stop sets
    it to `safe_level`, which "clutch" (0) and "brake" (1) need not state."""

    driver: Literal["relay", "analog", "ni"]
    inverted: bool = False
    full_v: Annotated[float, Field(gt=0, le=10)] = 10.0
    safe_level: Literal[0, 1] | None = None


class Input(_Wired):
    driver: Literal["modbus"] = "modbus"
    inverted: bool = False


class DeadMan(_Wired):
    """For the NI watchdog, `terminal` names the chassis or board."""

    driver: Literal["relay", "ni"]
    hold_s: Annotated[float, Field(ge=0.3, le=1.0)] = 0.5


class Limits(Section):
    speed_rad_s: Positive
    rate_hz: Positive | None = None
    stale_s: Annotated[float, Field(ge=0.1, le=2)] = 0.5
    procedure_s: Annotated[float, Field(ge=0.1, le=60)] = 3.0
    block_s: Annotated[float, Field(ge=0.001, le=0.1)] = 0.004


class StandChannel(ChannelSpec):
    """A magnitude above `limit` trips the stand. `input` is for the DAQ's driver to read."""

    limit: Positive | None = None
    input: dict[str, Any] | None = None
    null_offset: bool = False
    shunt: bool = False

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        if self.limit and self.limit > (self.full_scale or 0):
            raise ValueError("limit is above full_scale, so it could never be seen")
        return self

    @property
    def trip_level(self) -> float:
        return self.limit or self.clip_level

    def spec(self, converter_delay_s: float = 0.0) -> ChannelSpec:
        data = self.model_dump(include=set(ChannelSpec.model_fields))
        return ChannelSpec.model_validate(data | {"delay_s": self.delay_s + converter_delay_s})
