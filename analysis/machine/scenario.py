"""A machine's state at time zero, what is switched after it, and how it responds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from analysis.machine.model import Machine
from analysis.machine.train import Vector

FIELD = "field"


@dataclass(frozen=True)
class Switch:
    """An output goes to a level from 0 to 1. For FIELD, the level is the field's speed in rad/s."""

    time_s: float
    output: str
    level: float


@dataclass(frozen=True)
class Scenario:
    """The machine runs steadily, or rests with its links at their preload or at `wound_nm`.

    An output that `first_levels` leaves out is off. `carriages` has, by name, a carriage's place
    in m and whether it is heading forward; by default it is in mid-stroke, and is.
    """

    speed_rad_s: float
    field_speed_rad_s: float
    first_levels: Mapping[str, float]
    switches: tuple[Switch, ...]
    wound_nm: tuple[float, ...] | None = None
    carriages: Mapping[str, tuple[float, bool]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Response:
    """By name: the load in each link, carriage pin and fabric, and the speed of each mass."""

    times_s: Vector
    loads: dict[str, Vector]
    speeds_rad_s: dict[str, Vector]


Replay = Callable[[Machine, Scenario, float], Response]
"""Gives a machine's response to a scenario, for so many seconds. `simulator.replay` is one."""
