"""The elements that a drive is composed of. Each value is that at the element's own shaft."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from analysis.userfiles import Name, NonNegative, Positive, Section

FRAME = "frame"
# A common ratio for cage motors, used when the file gives no rated torque.
_START_OVER_RATED_TORQUE = 2.2


def require_together(table: Section, key: str, *needed: str) -> None:
    if getattr(table, key) and (lacking := [k for k in needed if getattr(table, k) is None]):
        raise ValueError(f"{key} needs {' and '.join(lacking)} too")


class Mass(Section):
    name: Name
    inertia_kg_m2: Positive
    resistance_nm: NonNegative = 0.0


class Link(Section):
    """A gear of `ratio`, then a spring with a dashpot on the shaft of the second mass."""

    name: Name
    between: Annotated[list[Name], Field(min_length=2, max_length=2)]
    stiffness_nm_rad: Positive | None = None
    damping_nm_s_rad: NonNegative = 0.0
    ratio: Annotated[float, Field(ge=1e-4, le=1e4)] | None = None
    reversing: bool = False
    idle_ratio: Annotated[float, Field(ge=1e-4, le=1e4)] | None = None
    shift_output: Name | None = None
    shift_s: NonNegative = 0.0
    backlash_rad: NonNegative = 0.0
    preload_nm: NonNegative = 0.0
    pretension_nm: NonNegative = 0.0
    stop_rad: Positive | None = None
    stop_stiffness_nm_rad: Positive | None = None
    freewheel: bool = False
    shear_nm: Positive | None = None
    ratchet_nm: Positive | None = None
    ratchet_teeth: Annotated[int, Field(ge=1, le=1000)] | None = None
    worm_locking_factor: Annotated[float, Field(ge=-1, le=100)] | None = None
    worm_efficiency: Annotated[float, Field(gt=0, le=1)] | None = None

    @property
    def is_worm(self) -> bool:
        return self.worm_locking_factor is not None

    @property
    def directed(self) -> bool:
        """Whether it matters that the first of `between` is the driving mass."""
        return self.freewheel or self.is_worm

    @model_validator(mode="after")
    def _check_completeness(self) -> Self:
        if self.between[0] == self.between[1]:
            raise ValueError("between must name two different masses")
        if self.stiffness_nm_rad is None:
            self._check_rigid_mesh()
        for key in ("stop_rad", "pretension_nm"):
            require_together(self, key, "stop_stiffness_nm_rad")
        for pair in (("idle_ratio", "shift_output"), ("ratchet_nm", "ratchet_teeth")):
            require_together(self, *pair)
            require_together(self, *reversed(pair))
        require_together(self, "worm_efficiency", "worm_locking_factor")
        if stop_nm_rad := self.stop_stiffness_nm_rad:
            if not (self.stop_rad or self.pretension_nm):
                raise ValueError("stop_stiffness_nm_rad needs stop_rad or pretension_nm too")
            if stop_nm_rad <= (self.stiffness_nm_rad or 0):
                raise ValueError("stop_stiffness_nm_rad must be above stiffness_nm_rad")
        if self.preload_nm >= min(self.shear_nm or math.inf, self.ratchet_nm or math.inf):
            raise ValueError("preload_nm must be below the torque at which the coupling lets go")
        return self

    def _check_rigid_mesh(self) -> None:
        if not self.is_worm:
            raise ValueError("stiffness_nm_rad is required; add it")
        allowed = {"name", "between", "ratio", "worm_locking_factor", "worm_efficiency"}
        if others := [key for key, value in self if value and key not in allowed]:
            raise ValueError(f"{others[0]} needs an elastic mesh; add stiffness_nm_rad")


class Actuator(Section):
    """After `delay_s` the torque ramps up over `rise_s`, or down over `release_s`."""

    delay_s: NonNegative = 0.0
    rise_s: NonNegative = 0.0
    release_s: NonNegative = 0.0


class Motor(Actuator):
    """Gives its starting torque until the slip line, which falls to zero at the field's speed.
    With a breakdown torque it follows a Kloss curve through the same points instead."""

    mass: Name
    start_torque_nm: Positive
    rated_torque_nm: Positive | None = None
    breakdown_torque_nm: Positive | None = None
    slip_percent: Annotated[float, Field(ge=0.1, le=50)] = 5.0
    supply_hz: Positive = 50.0
    ramp_s: NonNegative = 0.0
    coast_drag_nm: NonNegative = 0.0
    stator: Name | None = None

    @property
    def rated_nm(self) -> float:
        return self.rated_torque_nm or self.start_torque_nm / _START_OVER_RATED_TORQUE

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if (self.breakdown_torque_nm or math.inf) <= max(self.start_torque_nm, self.rated_nm):
            raise ValueError("breakdown_torque_nm must be above the starting and rated torques")
        return self


class ExtraMotor(Motor):
    """A twin on the main drive (`output = "motor"`), or a motor or winding on its own contactor.

    One that `brakes` has its phases swapped, and a relay that cuts it off at standstill.
    """

    name: Name
    output: Name | None = None
    speed_rad_s: Positive | None = None
    direction: Literal["forward", "reverse", "brakes"] = "forward"

    @property
    def fed_by(self) -> str:
        return self.output or self.name


class Clutch(Actuator):
    """A friction clutch in series with a link: the link carries no more than its capacity."""

    link: Name
    capacity_nm: Positive


class Brake(Actuator):
    mass: Name
    torque_nm: Positive


Law = Literal["fixed", "commanded", "two-stage", "centrifugal", "saturating", "belt", "brake"]

# The keys that each law must have, and those that it may have.
_LAW_KEYS: dict[Law, tuple[set[str], set[str]]] = {
    "fixed": ({"capacity_nm"}, set()),
    "commanded": ({"capacity_nm"}, {"output"}),
    "two-stage": ({"capacity_nm", "first_nm"}, {"output", "first_output"}),
    "centrifugal": ({"capacity_nm", "at_rad_s"}, {"engage_rad_s"}),
    "saturating": ({"capacity_nm", "at_rad_s"}, {"engage_rad_s"}),
    "belt": (
        {"tension_n", "radius_m", "wrap_deg", "friction_coefficient"},
        {"output", "release_output"},
    ),
    "brake": ({"capacity_nm"}, {"output", "normally"}),
}


class Friction(Actuator):
    """Dry friction up to a capacity: in series with a `link`, or between a `mass` and the frame."""

    name: Name
    law: Law
    link: Name | None = None
    mass: Name | None = None
    capacity_nm: Positive | None = None
    output: Name | None = None
    first_nm: Positive | None = None
    first_output: Name | None = None
    at_rad_s: Positive | None = None
    engage_rad_s: NonNegative | None = None
    tension_n: Positive | None = None
    radius_m: Positive | None = None
    wrap_deg: Annotated[float, Field(gt=0, le=360)] | None = None
    friction_coefficient: Annotated[float, Field(gt=0, le=5)] | None = None
    release_output: Name | None = None
    normally: Literal["open", "closed"] | None = None

    @property
    def fed_by(self) -> str | None:
        """The output that switches it, which by default has the element's own name."""
        switched = self.law in ("commanded", "two-stage", "brake")
        return self.output or (self.name if switched else None)

    @property
    def full_nm(self) -> float:
        """The capacity when fully on. A belt's follows from Euler's rope formula, with the sum of
        the tensions in its two runs held at twice `tension_n`."""
        if self.capacity_nm:
            return self.capacity_nm
        grip = (self.friction_coefficient or 0) * math.radians(self.wrap_deg or 0)
        return 2 * (self.tension_n or 0) * (self.radius_m or 0) * math.tanh(grip / 2)

    @model_validator(mode="after")
    def _check_law(self) -> Self:
        place = "mass" if self.law == "brake" else "link"
        needed, optional = _LAW_KEYS[self.law]
        common = {"name", "law", *Actuator.model_fields}
        given = {key for key, value in self if value is not None} - common
        if lacking := sorted((needed | {place}) - given):
            raise ValueError(f"law {self.law!r} needs {', '.join(lacking)}")
        if unused := sorted(given - needed - optional - {place}):
            raise ValueError(f"law {self.law!r} has no use for {', '.join(unused)}")
        require_together(self, "release_output", "output")
        if (self.first_nm or 0) >= self.full_nm:
            raise ValueError("first_nm must be below capacity_nm")
        if (self.engage_rad_s or 0) >= (self.at_rad_s or math.inf):
            raise ValueError("engage_rad_s must be below at_rad_s")
        return self
