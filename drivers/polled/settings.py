"""What a stand file says of a polled module and its inputs, and the packaged profiles."""

import tomllib
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from drivers.config import Config
from drivers.io.scaling import Scaling

_PROFILES = Path(__file__).parent / "profiles"

Address = Annotated[int, Field(ge=0, le=0xFFFE)]
Positive = Annotated[float, Field(gt=0)]
Function = Literal[3, 4]
Kind = Literal["uint16", "int16", "uint32", "int32", "float32"]


class ModuleProfile(Config):
    name: str
    experimental: bool
    function: Function
    type: Kind
    addresses: list[Address]
    alive_address: Address | None = None
    """Bit n - 1 of this register is set while channel n is converting."""


def profile_names() -> list[str]:
    return sorted(path.stem for path in _PROFILES.glob("*.toml"))


class PolledSettings(Config):
    bus: str | None = None
    unit: Annotated[int, Field(ge=1, le=247)]
    profile: str | None = None
    max_rate_hz: Positive = 25.0
    bus_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    max_skew_s: Positive = 0.1
    max_gap_s: Positive = 1.0
    widest_read: Annotated[int, Field(ge=1, le=100)] = 8
    filter_delay_s: Annotated[float, Field(ge=0)] = 0.0

    @field_validator("profile")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name is not None and name not in profile_names():
            raise ValueError(f"choose from {', '.join(profile_names())}, or give addresses")
        return name

    def module(self) -> ModuleProfile | None:
        if self.profile is None:
            return None
        text = (_PROFILES / f"{self.profile}.toml").read_text("utf-8")
        return ModuleProfile.model_validate(tomllib.loads(text))


class PolledInput(Scaling):
    """`function` and `type` default to the profile's for a `channel`, else to 3 and uint16."""

    channel: Annotated[int, Field(ge=1)] | None = None
    address: Address | None = None
    function: Function | None = None
    type: Kind | None = None
    word_order: Literal["high-first", "low-first"] = "high-first"

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.channel is None) == (self.address is None):
            raise ValueError("give either a channel of the profile or an address")
        return self
