"""Two brakes, one on each side of a link: how to split them, and what the link then carries."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.machine import Machine, Train, train_of
from analysis.machine.elements import Friction
from analysis.machine.layout import Joint, reached
from analysis.theory.drive import brake_loads
from analysis.theory.formula import formula
from analysis.theory.mechanisms.scope import Warnings, for_stop
from analysis.theory.staged import require_closed_form
from analysis.userfiles import Name, NonNegative, Positive, suggestion


@dataclass(frozen=True)
class TwoBrakes:
    """Each torque is at its own shaft. The first brake is on the motor's side of the link."""

    link: str
    first_mass: str
    second_mass: str
    first_brake_nm: float
    second_brake_nm: float
    matching_second_brake_nm: float
    stopping_time_s: float
    running_nm: float
    mean_nm: float
    peak_nm: dict[str, float]
    one_brake_peak_nm: dict[str, float]
    warnings: Warnings


@formula
def two_brakes(
    machine: Machine,
    *,
    between: Name | None = None,
    first_brake_nm: NonNegative | None = None,
    second_brake_nm: NonNegative | None = None,
    speed_m_s: Positive | None = None,
) -> TwoBrakes:
    """The split of two brakes, and the load in the link between them.

    A file with two brakes gives their masses and torques. Otherwise they go on the two ends of
    the link, in place of any single brake: the first as strong as the link's running torque, and
    the second to match it. A matching brake keeps the link at its running torque.
    `one_brake_peak_nm` is for the same stopping time with the first brake alone.

    between: the link between the brakes; by default the softest.
    """
    speed_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    machine, warnings = for_stop(machine)
    train = train_of(machine, ideal=True)
    require_closed_form(train)
    brakes = [friction for friction in machine.frictions if friction.mass]
    if len(brakes) > 2:
        raise InputError(
            f"machine {machine.name!r} has {len(brakes)} brakes; `knitrig theory brake` takes "
            "any number"
        )
    pair = brakes if len(brakes) == 2 else []
    joint = _link_between(train, between, {brake.mass for brake in pair})
    far_side = _far_side(train, joint)
    pair.sort(key=lambda brake: brake.mass in far_side)
    places = [brake.mass or "" for brake in pair] or [joint.up or "", joint.down or ""]

    joints = [j for k, j in enumerate(train.layout.joints) if k != train.clutch_link]
    coupled = reached(places[:1], joints)
    if machine.clutch and places[1] not in coupled:
        warnings += (f"the clutch in {machine.clutch.link} is taken as staying closed",)
        machine, coupled = machine.model_copy(update={"clutch": None}), set(train.mass_names)
    sides = np.array(
        [[x in side for x in train.mass_names] for side in (coupled - far_side, coupled & far_side)]
    )
    near_kg_m2, far_kg_m2 = (sides @ train.inertia_kg_m2).tolist()
    near_nm, far_nm = (sides @ train.resistance_nm).tolist()
    first_share, second_share = (train.layout.share[name] for name in places)
    running_nm = float(train.running_torque_nm[train.layout.joints.index(joint)])
    held_nm = running_nm * joint.down_factor

    if first_brake_nm is None:
        first_brake_nm = pair[0].full_nm if pair else held_nm / first_share
    near_nm += first_brake_nm * first_share
    matching_nm = (far_kg_m2 * (near_nm + held_nm) / near_kg_m2 + held_nm - far_nm) / second_share
    if second_brake_nm is None:
        second_brake_nm = pair[1].full_nm if pair else matching_nm
    far_nm += second_brake_nm * second_share
    deceleration = (near_nm + far_nm) / (near_kg_m2 + far_kg_m2)
    lone_nm = first_brake_nm + second_brake_nm * second_share / first_share

    def peaks_nm(*torques_nm: float) -> dict[str, float]:
        frictions = [
            Friction(name=f"brake {i}", law="brake", output="brake", mass=mass, capacity_nm=nm)
            for i, (mass, nm) in enumerate(zip(places, torques_nm, strict=True))
            if nm
        ]
        changes = {"brake": None, "friction": frictions, "speed_rad_s": speed_rad_s}
        loads = brake_loads(machine.model_copy(update=changes))
        return {name: link.peak_nm for name, link in loads.links.items()}

    peak_nm = peaks_nm(first_brake_nm, second_brake_nm)
    return TwoBrakes(
        link=joint.link.name,
        first_mass=places[0],
        second_mass=places[1],
        first_brake_nm=first_brake_nm,
        second_brake_nm=second_brake_nm,
        matching_second_brake_nm=matching_nm,
        stopping_time_s=speed_rad_s / deceleration,
        running_nm=running_nm,
        mean_nm=(near_kg_m2 * deceleration - near_nm) / joint.down_factor,
        peak_nm=peak_nm,
        one_brake_peak_nm=peaks_nm(lone_nm, 0.0),
        warnings=warnings,
    )


def _far_side(train: Train, joint: Joint) -> set[str]:
    return reached([joint.down or ""], [other for other in train.layout.joints if other != joint])


def _link_between(train: Train, name: str | None, braked: set[str | None]) -> Joint:
    """A link whose removal parts the machine, and the braked masses if there are any."""
    parting = {
        joint.link.name: joint
        for joint in train.layout.joints
        if joint.up not in (far := _far_side(train, joint))
        and (not braked or (braked & far and braked - far))
    }
    if not parting:
        raise InputError(
            f"machine {train.name!r}: no single link lies between two brakes; "
            "`knitrig theory brake` gives its loads"
        )
    if name is None:
        return min(
            parting.values(), key=lambda j: (j.link.stiffness_nm_rad or 0) * j.down_factor**2
        )
    if name not in parting:
        raise InputError(
            f"between: {name!r} is no link that alone parts the two brakes; "
            f"{suggestion(name, list(parting))}"
        )
    return parting[name]
