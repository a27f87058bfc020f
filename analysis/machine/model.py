"""A whole machine file, and the checks that span its tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from analysis.errors import InputError
from analysis.machine.parts import (
    Brake,
    Clutch,
    Cylinder,
    Link,
    Mass,
    Motor,
    Needle,
    Tolerance,
    Yarn,
)
from analysis.userfiles import Name, Positive, Section, flattened, require_unique, suggestion


class Machine(Section):
    """A tree of inertias and springs driven by one motor, with optional knitting parts."""

    name: Name
    source: str = ""
    speed_rad_s: Positive
    motor: Motor
    mass: Annotated[list[Mass], Field(min_length=2, max_length=40)]
    link: Annotated[list[Link], Field(min_length=1)]
    clutch: Clutch | None = None
    brake: Brake | None = None
    cylinder: Cylinder | None = None
    yarn: Yarn | None = None
    needle: Needle | None = None
    tolerance: Tolerance = Tolerance()
    assumed: list[str] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        masses, links = [mass.name for mass in self.mass], [link.name for link in self.link]
        require_unique("mass", masses)
        require_unique("link", links)
        references = [("motor.mass", self.motor.mass, masses)]
        references += [
            (f"link.{link.name}.between", end, masses) for link in self.link for end in link.between
        ]
        if self.brake:
            references.append(("brake.mass", self.brake.mass, masses))
        if self.clutch:
            references.append(("clutch.link", self.clutch.link, links))
        keys = [key for key, _ in flattened(self.model_dump())]
        references += [("assumed", key, keys) for key in self.assumed]
        for key, name, choices in references:
            if name not in choices:
                raise ValueError(f"{key}: there is no {name!r}; {suggestion(name, choices)}")
        self.feeding_links()
        return self

    def feeding_links(self) -> dict[str, Link]:
        """For each mass but the motor's, the link that drives it; nearest the motor first."""
        feeding: dict[str, Link] = {}
        reached, unused = [self.motor.mass], list(self.link)
        for name in reached:
            for link in [link for link in unused if name in link.between]:
                unused.remove(link)
                other = link.between[1] if link.between[0] == name else link.between[0]
                if other in reached:
                    raise ValueError(f"link.{link.name} closes a loop; links must form a tree")
                reached.append(other)
                feeding[other] = link
        for mass in self.mass:
            if mass.name not in reached:
                raise ValueError(f"mass.{mass.name} is not joined to the motor; add a [[link]]")
        return feeding

    def require_cylinder(self) -> Cylinder:
        if self.cylinder is None:
            raise self._lacks("cylinder")
        return self.cylinder

    def require_needle(self) -> Needle:
        if self.needle is None:
            raise self._lacks("needle")
        return self.needle

    def require_yarn(self) -> Yarn:
        if self.yarn is None:
            raise self._lacks("yarn")
        return self.yarn

    def shaft_speed_rad_s(self, surface_speed_m_s: float | None) -> float:
        """The motor-shaft speed for a cylinder surface speed; the working speed for None."""
        if surface_speed_m_s is None:
            return self.speed_rad_s
        if not 0 < surface_speed_m_s < 100:
            raise InputError(f"a speed must lie between 0 and 100 m/s, not {surface_speed_m_s:g}")
        return self.speed_rad_s * surface_speed_m_s / self.require_cylinder().speed_m_s

    def surface_speed_m_s(self, shaft_speed_rad_s: float) -> float:
        return self.require_cylinder().speed_m_s * shaft_speed_rad_s / self.speed_rad_s

    def _lacks(self, table: str) -> InputError:
        return InputError(f"machine {self.name!r} has no [{table}] table, which this needs; add it")
