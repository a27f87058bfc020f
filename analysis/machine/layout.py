"""How a machine's masses are joined: which way each link points, and how fast each shaft turns."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from analysis.machine.elements import FRAME, Friction, Link

if TYPE_CHECKING:
    from analysis.machine.model import Machine


@dataclass(frozen=True)
class Joint:
    """A link from its driving to its driven mass, where None is the frame.

    With speeds W referred to the motor shaft, it twists at `up_factor` W_up - `down_factor` W_down.
    """

    link: Link
    friction: Friction | None
    up: str | None
    down: str | None
    up_factor: float
    down_factor: float

    @property
    def in_step(self) -> bool:
        """Whether it can turn with the running machine without winding up or slipping."""
        turns = None not in (self.up, self.down)
        return turns and math.isclose(self.up_factor, self.down_factor, rel_tol=1e-9)


@dataclass(frozen=True)
class Layout:
    """`share` is a mass's own speed over the motor's. `turning` masses move in steady running."""

    joints: tuple[Joint, ...]
    share: dict[str, float]
    depth: dict[str, int]
    turning: frozenset[str]

    @property
    def carrying(self) -> list[Joint]:
        """The joints that take part in steady running."""
        return [j for j in self.joints if j.in_step and {j.up, j.down} <= self.turning]


def reached(starts: Iterable[str], joints: Collection[Joint], *, driving: bool = False) -> set[str]:
    """The masses joined to `starts`. `driving` passes a freewheel only in its own direction."""
    found = list(starts)
    for name in found:
        for joint in joints:
            backwards = joint.down == name and not (driving and joint.link.freewheel)
            other = joint.down if joint.up == name else joint.up if backwards else None
            if other is not None and other not in found:
                found.append(other)
    return set(found)


def layout_of(machine: "Machine") -> Layout:
    """Raises ValueError for a network that could not turn."""
    share, depth = _walk(machine)
    frictions: dict[str, Friction] = {}
    for friction in machine.frictions:
        if friction.link and frictions.setdefault(friction.link, friction) is not friction:
            raise ValueError(f"link.{friction.link} has two friction elements; it can take one")
    joints = tuple(_joint(link, frictions.get(link.name), share, depth) for link in machine.link)
    _check_rigid_meshes(joints)
    driven_by = [motor.mass for motor in machine.motors if motor.fed_by == "motor"]
    turning = reached(driven_by, [joint for joint in joints if joint.in_step], driving=True)
    return Layout(joints, share, depth, frozenset(turning))


def _walk(machine: "Machine") -> tuple[dict[str, float], dict[str, int]]:
    """Each mass's share of the motor's speed, and the number of links from the motor to it."""
    masses = [mass.name for mass in machine.mass]
    share, depth, order = {machine.motor.mass: 1.0}, {machine.motor.mass: 0}, [machine.motor.mass]
    for name in order:
        for link in machine.link:
            first, second = link.between
            other = second if first == name else first
            if name in link.between and other in masses and other not in share:
                if link.reversing:
                    continue
                ratio = link.ratio or 1.0
                share[other] = share[name] / ratio if first == name else share[name] * ratio
                depth[other] = depth[name] + 1
                order.append(other)
    for motor in machine.motors:
        if motor.stator and motor.mass in order:
            if motor.stator in order:
                raise ValueError(f"mass.{motor.stator} is a stator; link it to {FRAME!r} alone")
            if all(motor.stator not in link.between for link in machine.link):
                raise ValueError(f"mass.{motor.stator} is a stator; link it to {FRAME!r}")
            share[motor.stator], depth[motor.stator] = share[motor.mass], 0
    for name in masses:
        if name not in share:
            raise ValueError(f"mass.{name} is not joined to the motor; add a [[link]]")
    return share, depth


def _joint(
    link: Link, friction: Friction | None, share: dict[str, float], depth: dict[str, int]
) -> Joint:
    first, second = (name if name in share else None for name in link.between)
    key = f"link.{link.name}"
    if first is None or second is None:
        if link.ratio or link.idle_ratio or link.reversing or link.is_worm:
            raise ValueError(f"{key} ends on the frame, so it can be no gear")
        factor = share[first or second or ""]
        if first and not link.directed:
            first, second = second, first
        return Joint(link, friction, first, second, factor, factor)
    factors = [share[first] / (link.ratio or 1.0) * (-1 if link.reversing else 1), share[second]]
    if math.isclose(*factors, rel_tol=1e-4):  # ratios are typed with a few digits
        factors[0] = factors[1]
    elif friction is None and not (link.freewheel and not link.reversing):
        raise ValueError(
            f"{key} closes a loop whose ratios differ, so it would wind up without end; "
            "give it the ratio of the other path, or a [[friction]] to slip in"
        )
    if depth[first] <= depth[second] or link.directed:
        return Joint(link, friction, first, second, *factors)
    if link.idle_ratio or link.reversing:
        raise ValueError(f"{key}.between: name the driving mass first")
    return Joint(link, friction, second, first, factors[1], factors[0])


def _check_rigid_meshes(joints: tuple[Joint, ...]) -> None:
    rigid = [joint for joint in joints if joint.link.stiffness_nm_rad is None]
    ends = [name for joint in rigid for name in joint.link.between]
    for joint in rigid:
        looped = joint.down in reached([joint.up or ""], [j for j in joints if j is not joint])
        if joint.friction or looped or any(ends.count(name) > 1 for name in joint.link.between):
            raise ValueError(
                f"link.{joint.link.name}: a rigid mesh cannot slip, lie in a loop or share a mass "
                "with another; give it a stiffness_nm_rad"
            )
