"""A drive family's register map."""

import tomllib
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from drivers.config import Config

_PROFILES = Path(__file__).parent / "profiles"

Word = Annotated[int, Field(ge=0, le=0xFFFF)]
Positive = Annotated[float, Field(gt=0)]


class Condition(Config):
    """Holds when the register, masked, is one of `any_of` or lies within `between`."""

    address: Word
    mask: Word = 0xFFFF
    any_of: list[Word] = Field(default_factory=list)
    between: Annotated[list[Word], Field(min_length=2, max_length=2)] | None = None

    @model_validator(mode="after")
    def _can_hold(self) -> Self:
        # A fault or running condition that never holds would pass for a healthy, stopped drive.
        if not self.any_of and self.between is None:
            raise ValueError("give any_of or between")
        if any(value & ~self.mask for value in self.any_of):
            raise ValueError("a value of any_of has bits outside mask, so it can never match")
        if self.between and self.between[0] > min(self.between[1], self.mask):
            raise ValueError("between must be [lowest, highest], and reachable under mask")
        return self

    def holds(self, value: int) -> bool:
        value &= self.mask
        within = self.between is not None and self.between[0] <= value <= self.between[1]
        return within or value in self.any_of


class Requirement(Condition):
    otherwise: str
    before_start: bool = False
    """Checked again by every start, as the control words mean something else without it."""


class State(Condition):
    name: str


class Step(Config):
    write: Word
    until: State | None = None


class Frequency(Config):
    address: Word
    hz_per_count: Positive


class Output(Frequency):
    signed: bool = False


class Limit(Frequency):
    """A drive parameter that holds a frequency."""

    name: str


class FullScale(Limit):
    counts: Annotated[int, Field(gt=0, le=0xFFFF)]
    """The reference that asks for the parameter's frequency."""


class Reference(Config):
    address: Word
    max_hz: Positive
    hz_per_count: Positive | None = None
    full_scale: FullScale | None = None
    lowest: Limit | None = None
    highest: Limit | None = None

    @model_validator(mode="after")
    def _has_one_scale(self) -> Self:
        if (self.hz_per_count is None) == (self.full_scale is None):
            raise ValueError("give either hz_per_count or full_scale")
        if self.hz_per_count and round(self.max_hz / self.hz_per_count) > 0xFFFF:
            raise ValueError("max_hz is more than 65535 counts; lower it or check hz_per_count")
        return self


class DriveProfile(Config):
    name: str
    control_address: Word
    start: Annotated[list[Step], Field(min_length=1)]
    stop: Word
    reset_mask: Word = 0
    state_timeout_s: Annotated[float, Field(gt=0, le=10)] = 0.3
    widest_read: Annotated[int, Field(ge=1, le=100)] = 8
    reference: Reference
    output: Output
    running: Condition
    faulted: Condition | None = None
    """Without it, any code but 0 at `fault_address` is a present fault."""
    fault_address: Word
    fault_names: dict[Annotated[str, Field(pattern=r"^[1-9][0-9]*$")], str] = Field(
        default_factory=dict
    )
    required: list[Requirement]

    @model_validator(mode="after")
    def _words_are_safe(self) -> Self:
        if any(word & self.reset_mask for word in (self.stop, *(s.write for s in self.start))):
            raise ValueError("a start or stop word has a bit of reset_mask; faults are never reset")
        if self.stop == self.start[-1].write:
            raise ValueError("stop is the word that starts the drive")
        return self


def profile_names() -> list[str]:
    return sorted(path.stem for path in _PROFILES.glob("*.toml"))


def profile_path(name: str) -> Path:
    if name not in profile_names():
        raise ValueError(f"no drive profile {name!r}; choose from {', '.join(profile_names())}")
    return _PROFILES / f"{name}.toml"


def load_profile(name: str) -> DriveProfile:
    return DriveProfile.model_validate(tomllib.loads(profile_path(name).read_text("utf-8")))
