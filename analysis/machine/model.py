"""A whole machine file, and the checks that span its tables."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from analysis.errors import InputError
from analysis.machine.elements import (
    FRAME,
    Brake,
    Clutch,
    ExtraMotor,
    Friction,
    Link,
    Mass,
    Motor,
)
from analysis.machine.layout import layout_of
from analysis.machine.mechanisms import FABRIC, TAKEUP_LINK, Carriage, Takeup
from analysis.machine.outputs import outputs_of
from analysis.machine.parts import Cylinder, Needle, Tolerance, Yarn
from analysis.userfiles import Name, Positive, Section, flattened, require_unique, suggestion


class Machine(Section):
    """A network of inertias and springs with its motors and frictions, and the knitting parts."""

    name: Name
    source: str = ""
    speed_rad_s: Positive
    driven_mass: Name | None = None
    motor: Motor
    extra_motor: list[ExtraMotor] = Field(default_factory=list)
    mass: Annotated[list[Mass], Field(min_length=2, max_length=40)]
    link: Annotated[list[Link], Field(min_length=1, max_length=80)]
    clutch: Clutch | None = None
    brake: Brake | None = None
    friction: list[Friction] = Field(default_factory=list)
    carriage: list[Carriage] = Field(default_factory=list)
    takeup: Takeup | None = None
    cylinder: Cylinder | None = None
    yarn: Yarn | None = None
    needle: Needle | None = None
    tolerance: Tolerance = Tolerance()
    assumed: list[str] = Field(default_factory=list)
    fitted_to: list[str] = Field(default_factory=list)

    @property
    def motors(self) -> list[ExtraMotor]:
        """The main motor, named "motor", and then the others."""
        main = ExtraMotor.model_construct(**dict(self.motor), name="motor")
        return [main, *self.extra_motor]

    @property
    def frictions(self) -> list[Friction]:
        """With `[clutch]` and `[brake]` as the friction elements that they stand for."""
        found = []
        if self.clutch:
            found.append(Friction(**dict(self.clutch), name="clutch", law="commanded"))
        if self.brake:
            keys = self.brake.model_dump(exclude={"torque_nm"})
            found.append(
                Friction(**keys, capacity_nm=self.brake.torque_nm, name="brake", law="brake")
            )
        return found + self.friction

    @property
    def torque_names(self) -> list[str]:
        """What a torque gauge can be on."""
        return [link.name for link in self.link] + [TAKEUP_LINK] * bool(self.takeup)

    @property
    def force_names(self) -> list[str]:
        """What a force gauge can be on: a carriage's pin, or the fabric."""
        return [carriage.name for carriage in self.carriage] + [FABRIC] * bool(self.takeup)

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        require_unique("mass", [mass.name for mass in self.mass])
        require_unique("link or carriage", self.torque_names + self.force_names)
        require_unique("motor", [motor.name for motor in self.motors])
        require_unique("friction element", [friction.name for friction in self.frictions])
        for key, name, choices in self._references():
            if name is not None and name not in choices:
                raise ValueError(f"{key}: there is no {name!r}; {suggestion(name, choices)}")
        outputs_of(self, layout_of(self))
        return self

    def _references(self) -> Iterator[tuple[str, str | None, list[str]]]:
        masses, links = [mass.name for mass in self.mass], [link.name for link in self.link]
        yield "driven_mass", self.driven_mass, masses
        for motor in self.motors:
            table = "motor" if motor.name == "motor" else f"extra_motor.{motor.name}"
            yield from ((f"{table}.{k}", getattr(motor, k), masses) for k in ("mass", "stator"))
        for link in self.link:
            yield from ((f"link.{link.name}.between", x, [*masses, FRAME]) for x in link.between)
        for friction in self.frictions:
            table = f"friction.{friction.name}" if friction in self.friction else friction.name
            yield f"{table}.mass", friction.mass, masses
            yield f"{table}.link", friction.link, links
        yield from ((f"carriage.{x.name}.mass", x.mass, masses) for x in self.carriage)
        yield "takeup.mass", self.takeup.mass if self.takeup else None, masses
        if self.assumed:
            keys = [key for key, _ in flattened(self.model_dump())]
            yield from (("assumed", key, keys) for key in self.assumed)

    def require_cylinder(self) -> Cylinder:
        if self.cylinder is None:
            raise self._lacks("[cylinder]")
        return self.cylinder

    def require_needle(self) -> Needle:
        if self.needle is None:
            raise self._lacks("[needle]")
        return self.needle

    def require_yarn(self) -> Yarn:
        if self.yarn is None:
            raise self._lacks("[yarn]")
        return self.yarn

    def require_takeup(self) -> Takeup:
        if self.takeup is None:
            raise self._lacks("[takeup]")
        return self.takeup

    def require_carriages(self) -> list[Carriage]:
        if not self.carriage:
            raise self._lacks("[[carriage]]")
        return self.carriage

    def shaft_speed_rad_s(self, surface_speed_m_s: float | None) -> float:
        """The motor-shaft speed for a cylinder's or carriage's speed; the working one for None."""
        if surface_speed_m_s is None:
            return self.speed_rad_s
        if not 0 < surface_speed_m_s < 100:
            raise InputError(f"a speed must lie between 0 and 100 m/s, not {surface_speed_m_s:g}")
        return self.speed_rad_s * surface_speed_m_s / self._working_m_s()

    def surface_speed_m_s(self, shaft_speed_rad_s: float) -> float:
        return self._working_m_s() * shaft_speed_rad_s / self.speed_rad_s

    def _working_m_s(self) -> float:
        if self.carriage and not self.cylinder:
            return self.carriage[0].speed_m_s
        return self.require_cylinder().speed_m_s

    def _lacks(self, table: str) -> InputError:
        return InputError(f"machine {self.name!r} has no {table} table, which this needs; add it")
