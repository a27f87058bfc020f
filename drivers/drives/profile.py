"""A drive family's register map."""

import tomllib
from pathlib import Path
from typing import Annotated

from pydantic import Field

from drivers.config import Config

_PROFILES = Path(__file__).parent / "profiles"

Word = Annotated[int, Field(ge=0, le=0xFFFF)]


class Condition(Config):
    """Holds when the register, masked, is one of `any_of` or lies within `between`."""

    address: Word
    mask: Word = 0xFFFF
    any_of: list[Word] = Field(default_factory=list)
    between: Annotated[list[Word], Field(min_length=2, max_length=2)] | None = None

    def holds(self, value: int) -> bool:
        value &= self.mask
        within = self.between is not None and self.between[0] <= value <= self.between[1]
        return within or value in self.any_of


class Requirement(Condition):
    otherwise: str


class Step(Config):
    write: Word


class Frequency(Config):
    address: Word
    hz_per_count: Annotated[float, Field(gt=0)]


class Reference(Frequency):
    max_hz: Annotated[float, Field(gt=0)]


class DriveProfile(Config):
    name: str
    control_address: Word
    start: list[Step]
    stop: Word
    reference: Reference
    output: Frequency
    running: Condition
    fault_address: Word
    required: list[Requirement]


def profile_names() -> list[str]:
    return sorted(path.stem for path in _PROFILES.glob("*.toml"))


def load_profile(name: str) -> DriveProfile:
    text = (_PROFILES / f"{name}.toml").read_text(encoding="utf-8")
    return DriveProfile.model_validate(tomllib.loads(text))
