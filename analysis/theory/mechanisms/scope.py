"""A machine as the staged solution can take it, and warnings for what that leaves out."""

from analysis.machine import Machine, Train
from analysis.machine.elements import Clutch
from analysis.machine.layout import layout_of
from analysis.machine.train import Vector

Warnings = tuple[str, ...]


def by_link(train: Train, values: Vector) -> dict[str, float]:
    return dict(zip(train.link_names, values.tolist(), strict=True))


def left_out(elements: list[str] | Warnings) -> Warnings:
    if not elements:
        return ()
    return (f"this model leaves out {', '.join(elements)}; `knitrig simulate` does not",)


def backlash(machine: Machine) -> list[str]:
    return [f"backlash in {link.name}" for link in machine.link if link.backlash_rad]


def motor_curve(machine: Machine) -> list[str]:
    parts = {
        "the motor's Kloss curve": machine.motor.breakdown_torque_nm,
        "the frequency ramp": machine.motor.ramp_s,
    }
    return [name for name, value in parts.items() if value]


def for_stop(machine: Machine) -> tuple[Machine, Warnings]:
    """Each carriage becomes inertia and resistance of the mass that moves it."""
    share, masses = layout_of(machine).share, {mass.name: mass for mass in machine.mass}
    for carriage in machine.carriage:
        mass = masses[carriage.mass]
        arm_m = carriage.speed_m_s / (machine.speed_rad_s * share[mass.name])
        masses[mass.name] = mass.model_copy(
            update={
                "inertia_kg_m2": mass.inertia_kg_m2 + carriage.mass_kg * arm_m**2,
                "resistance_nm": mass.resistance_nm + carriage.friction_n * arm_m,
            }
        )
    lumped = tuple(
        f"the carriage {carriage.name} counts as a rigid part of {carriage.mass}, with no turns"
        for carriage in machine.carriage
    )
    plain = machine.model_copy(update={"mass": list(masses.values()), "carriage": []})
    return plain, lumped + left_out(backlash(machine))


def for_start(machine: Machine) -> tuple[Machine, Warnings]:
    """Besides, brakes are off, and a lone clutch of constant capacity becomes the `[clutch]`."""
    plain, warnings = for_stop(machine)
    frictions, clutch = [f for f in machine.friction if f.law != "brake"], machine.clutch
    if clutch is None and len(frictions) == 1 and frictions[0].law in ("fixed", "commanded"):
        lone = frictions.pop()
        clutch = Clutch(link=lone.link or "", capacity_nm=lone.full_nm)
    plain = plain.model_copy(update={"clutch": clutch, "friction": frictions, "brake": None})
    return plain, warnings + left_out(motor_curve(machine))
